"""For a few customers: the cheapest trip through each set of them."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vmi.formulations.blocks.arcs import leg_costs
from vmi.model.problem import Problem

_LATE = 1 + 1e-6


class Tour(NamedTuple):
    cost: float
    customers: tuple[int, ...]


class _Path(NamedTuple):
    cost: float
    leaves: float  # the earliest time
    busy: float  # minutes of driving and service
    nodes: tuple[int, ...]


def cheapest_tours(problem: Problem, vehicle: int, customers: list[int]) -> list[Tour]:
    """For each set, the cheapest order among those that could be on time, if there is one.

    Service by the unit is left out, and waiting does not count towards the longest duration. So
    no true trip is cheaper than its set's tour, but a tour may turn out too slow.
    """
    arrays = problem.arrays
    sites = np.append(arrays.vehicles.depot[vehicle], arrays.customers.site[customers])
    cost = leg_costs(problem, vehicle, sites[:, None], sites)
    alone = np.append(False, arrays.customers.full_truckload[customers])
    cost[1:, 1:][alone[1:, None] | alone[1:]] = np.inf
    costs, minutes = cost.tolist(), arrays.roads.duration(sites[:, None], sites).tolist()
    opens, closes = arrays.sites.opens[sites].tolist(), arrays.sites.closes[sites].tolist()
    service = arrays.sites.service_time[sites].tolist()
    longest = float(arrays.vehicles.max_duration[vehicle])
    timed = min(longest, *closes) < np.inf

    def extend(path: _Path, node: int) -> _Path | None:
        here = path.nodes[-1]
        arrival, busy = path.leaves + minutes[here][node], path.busy + minutes[here][node]
        on_time = arrival <= closes[node] * _LATE + 1e-6 and busy <= longest * _LATE + 1e-6
        if costs[here][node] == np.inf or not on_time:
            return None
        clock = (
            (max(arrival, opens[node]) + service[node], busy + service[node]) if timed else (0, 0)
        )
        return _Path(path.cost + costs[here][node], clock[0], clock[1], (*path.nodes, node))

    best: dict[int, Tour] = {}
    layer = {(0, 0): [_Path(0.0, opens[0] + service[0], service[0], (0,))]}
    while layer:
        longer: dict[tuple[int, int], list[_Path]] = defaultdict(list)
        for (members, _), paths in layer.items():
            for path in _undominated(paths):
                home = extend(path, 0) if members else None
                if home and (members not in best or home.cost < best[members].cost):
                    best[members] = Tour(home.cost, tuple(customers[n - 1] for n in path.nodes[1:]))
                for node in range(1, len(sites)):
                    if not members >> node & 1 and (further := extend(path, node)):
                        longer[members | 1 << node, node].append(further)
        layer = longer
    return list(best.values())


def _undominated(paths: list[_Path]) -> list[_Path]:
    kept: list[_Path] = []
    for path in sorted(paths):
        if not any(other.leaves <= path.leaves and other.busy <= path.busy for other in kept):
            kept.append(path)
    return kept
