"""The travelling-salesman problem (section 4.3), for costs that need not be symmetric."""

from collections.abc import Sequence

import numpy as np

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_temperature_zones.goods import Floats

_MOST_FOR_RECURSION = 13
_MOST_IN_A_HURRY = 8


def best_tour(
    problem: Problem, vehicle: int, customers: Sequence[int], context: Context
) -> list[int]:
    """The customers in their cheapest order. If that is not proved in time, the run is warned."""
    arrays = problem.arrays
    sites = np.append(arrays.vehicles.depot[vehicle], arrays.customers.site[list(customers)])
    cost = mip.leg_costs(problem, vehicle, sites[:, None], sites)
    if len(customers) <= (_MOST_IN_A_HURRY if context.should_stop() else _MOST_FOR_RECURSION):
        return [customers[stop] for stop in _by_subsets(cost)]
    tours = [[customers[stop] for stop in _by_insertion(cost)]]
    found = mip.Solution("unknown")
    if not context.should_stop():
        model = mip.Model()
        arcs = mip.add_arcs(model, problem, vehicle, customers, 1, 1)
        found = mip.solve_with_cuts(model, context, lambda s: mip.subtour_cuts(arcs, s), share=0.5)
        tours += arcs.read(found) if found.found else []
    if found.status != "optimal":
        context.warn("A long tour was not proved the shortest within the limits.")
    node = {customer: n for n, customer in enumerate(customers, start=1)}
    paths = [[0, *(node[customer] for customer in tour), 0] for tour in tours]
    return tours[int(np.argmin([cost[path[:-1], path[1:]].sum() for path in paths]))]


def _by_subsets(cost: Floats) -> list[int]:
    """Held and Karp's recursion. Row 0 of `cost` is the depot; stops are numbered from 0."""
    count, legs = len(cost) - 1, cost[1:, 1:]
    sets, bits = np.arange(1 << count), 1 << np.arange(count)
    best = np.full((len(sets), count), np.inf)  # to visit a set, ending at one of its stops
    best[bits, np.arange(count)] = cost[0, 1:]
    sizes = np.bitwise_count(sets)
    for size in range(2, count + 1):
        layer = sets[sizes == size]
        rows, last = np.nonzero(layer[:, None] & bits)
        best[layer[rows], last] = (best[layer[rows] ^ bits[last]] + legs.T[last]).min(axis=1)
    tour, left, onward = list[int](), len(sets) - 1, cost[1:, 0]
    while left:
        tour.append(stop := int((best[left] + onward).argmin()))
        left, onward = left ^ (1 << stop), legs[:, stop]
    return tour[::-1]


def _by_insertion(cost: Floats) -> list[int]:
    """A fair tour at once: each stop, farthest first, goes where it adds least."""
    path = [0, 0]
    for node in (np.argsort(-cost[0, 1:]) + 1).tolist():
        before, after = path[:-1], path[1:]
        detours = cost[before, node] + cost[node, after] - cost[before, after]
        path.insert(int(detours.argmin()) + 1, node)
    return [node - 1 for node in path[1:-1]]
