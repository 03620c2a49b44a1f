"""A bound on driving from moats: rings round sets of customers, which trips must cross.

If no leg is shorter than the moats that it crosses, all driving costs at least each moat's width
times its crossings. That needs neither symmetry nor the triangle inequality.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.reach import shortest_from
from vmi.formulations.arithmetic import ratio, whole_trips
from vmi.model.roads import Floats
from vmi.solvers.mip.expressions import Ints

_FIRST_STEP = 0.5  # in typical shortest legs
_COOLING = 0.93


class Graph:
    """All vehicles and depots as one. Node 0 is the depots; node k + 1 is `customers[k]`.

    Full-load customers have trips of their own, and are left out.

    Attributes
    ----------
    driving, costs
        `[node, node]`: a leg's cost the cheaper way, at the fleet's lowest rates; and the same
        with half of `trip_cost`, a trip's least share of a fixed cost, on each leg at the depot.
    stops, loads
        `[node]`, `[node, limit]`: the least stops, and the least load in the largest trips.
    """

    def __init__(self, needs: Needs, stops: Floats, load: Floats) -> None:
        arrays, serves = needs.arrays, needs.reach.serves
        vehicles = arrays.vehicles
        self.customers: Ints = np.flatnonzero(~arrays.customers.full_truckload & serves.any(axis=1))
        room = needs.largest_trip[self.customers].max(axis=0, initial=0)
        self.stops: Floats = np.append(0, stops[self.customers])
        shares = np.where(room > 0, ratio(load[self.customers], room), 0)
        self.loads: Floats = np.pad(shares, ((1, 0), (0, 0)))

        sites, serves = arrays.customers.site[self.customers], serves[self.customers]
        legs = _leg_costs(needs, needs.reach.lowest_rates)
        self.driving: Floats = np.zeros((len(sites) + 1,) * 2)
        self.driving[1:, 1:] = legs[np.ix_(sites, sites)]
        if not serves.all():
            self.driving[1:, 1:][serves.astype(np.float32) @ serves.T == 0] = np.inf
        to_depots = legs[np.ix_(sites, vehicles.depot)]
        self.driving[0, 1:] = to_depots.min(axis=1, initial=np.inf, where=serves)
        self.driving[:, 0] = self.driving[0]
        np.fill_diagonal(self.driving, np.inf)
        self.trip_cost = float(min(vehicles.fixed_cost / vehicles.max_trips, default=0))
        self.costs = self.driving.copy()
        self.costs[0] = self.costs[:, 0] = self.driving[0] + self.trip_cost / 2

    @functools.cached_property
    def closed(self) -> tuple[Floats, Floats]:
        """`costs` with the dearest leg for each missing one, and each node's way from the depot."""
        costs = np.minimum(self.costs, self.costs.max(initial=0, where=self.costs < np.inf))
        return costs, shortest_from(np.append(0, costs[0, 1:]), costs, np.ones(len(costs), bool))

    @functools.cached_property
    def rings(self) -> tuple[Ints, Floats]:
        """The nodes, farthest first and the depot last, and the trips that each prefix takes."""
        order = np.argsort(self.closed[1], kind="stable")[::-1]
        stops = np.maximum.accumulate(self.stops[order])
        return order, least_entries(stops, self.loads[order].cumsum(axis=0))

    def moats(self, radial: float) -> Iterator[tuple[float, Floats]]:
        """Pairs of a cost and a price by customer for each stop: no plan drives for less in all.

        The share `radial` of each leg's progress from the depot goes to rings round the depot.
        The rest goes to rings round the clusters of a shortest spanning tree. Later pairs move
        cost between stops and their legs, towards a tree with two legs for each stop, as Held and
        Karp do; they tend to be better, and never end.
        """
        costs, depth = self.closed
        order, trips = self.rings
        rings = float(2 * radial * -np.diff(depth[order]) @ trips[:-1])
        rest = np.maximum(costs - radial * np.abs(depth[:, None] - depth), 0) if radial else costs
        shift, heading = np.zeros((2, len(rest)))
        step = _FIRST_STEP * float(np.median(rest.min(axis=1)))
        while True:
            clusters, prices, degree = self._cluster_moats(rest - shift[:, None] - shift)
            prices += 2 * shift
            # Nothing limits the stops and trips from above, so neither may earn money.
            if prices.min() >= -1e-9 and (rest[0] - shift).min() >= -1e-9:
                yield rings + clusters, prices[1:].clip(min=0)
            else:
                yield 0.0, np.zeros(len(rest) - 1)
            heading = 0.5 * heading + 0.5 * (2 * self.stops - degree) / np.maximum(self.stops, 1)
            shift = np.maximum(shift + step * heading, -0.5 * rest[0])
            shift[0], step = 0, step * _COOLING
            shift = shortest_from(shift, rest, np.ones(len(rest), np.bool_))
            shift[0] = 0

    def _cluster_moats(self, costs: Floats) -> tuple[float, Floats, Floats]:
        """What the rings round clusters cost, each node's own ring, and the tree's legs at it."""
        count = len(costs)
        order, joins = spanning_order(costs)
        # Each cluster is a run of `order`. Joining neighbours, the shortest link first, gives all.
        other_end, height = list(range(count)), [0.0] * count
        runs, places = [], np.argsort(joins[1:], kind="stable") + 1
        for place, level in zip(places.tolist(), joins[places].tolist(), strict=True):
            first, last = other_end[place - 1], other_end[place]
            runs += [
                (first, place, level - height[first]),
                (place, last + 1, level - height[place]),
            ]
            runs.append((first, last + 1, 0.0))
            other_end[first], other_end[last], height[first] = last, first, level
        prices = np.zeros(count)
        if not runs:
            return 0.0, prices, prices
        table = np.array(runs)
        start, end, twice_width = *table[:, :2].T.astype(np.intp), table[:, 2]
        at_depot = start == 0  # then it is the rest that trips must reach
        start, end = np.where(at_depot, end, start), np.where(at_depot, count, end)
        loads = np.pad(self.loads[order].cumsum(axis=0), ((1, 0), (0, 0)))
        ends = np.column_stack([start, end]).ravel()
        stops = np.maximum.reduceat(np.append(self.stops[order], 0), ends)[::2]
        entries = least_entries(stops, loads[end] - loads[start])
        alone = end - start == 1
        np.add.at(prices, order[start[alone]], twice_width[alone])

        joined, position = order[places], np.argsort(order)
        parent = np.where(position < places[:, None], costs[joined], np.inf).argmin(axis=1)
        driven = entries.reshape(-1, 3) @ [1, 1, -1]
        degree = np.bincount(joined, driven, count) + np.bincount(parent, driven, count)
        return float((twice_width * ~alone) @ entries), prices, degree.astype(float)


def spanning_order(costs: Floats) -> tuple[Ints, Floats]:
    """The nodes as Prim's method adds them from node 0, and the cost at which each joins."""
    count = len(costs)
    order, joins = np.zeros(count, np.intp), np.zeros(count)
    nearest, taken, node = np.full(count, np.inf), np.zeros(count), 0
    for place in range(1, count):
        taken[node] = nearest[node] = np.inf
        np.minimum(nearest, costs[node] + taken, out=nearest)
        order[place] = node = int(nearest.argmin())
        joins[place] = nearest[node]
    return order, joins


def least_entries(stops: Floats, loads: Floats) -> Floats:
    """The trips into each set, given its busiest customer's stops and `loads[set, limit]`."""
    return np.asarray(np.maximum(stops, whole_trips(loads.max(axis=1))))


def _leg_costs(needs: Needs, rate: Floats) -> Floats:
    roads = needs.arrays.roads
    has_road = np.isfinite(roads.distances)
    costs = np.where(has_road, roads.distances, 0) * rate[0]
    if rate[1]:
        costs += np.where(has_road, roads.durations, 0) * rate[1]
    costs[~has_road] = np.inf
    return np.asarray(np.minimum(costs, costs.T))
