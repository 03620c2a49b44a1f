"""Routing with no routes to speak of: each delivery is driven out and back on its own."""

import numpy as np

import vmi
from vmi.plugin import Allocation
from vmi_branch_and_cut.array_types import Floats
from vmi_branch_and_cut.dealing import deal, routes_on
from vmi_branch_and_cut.itineraries import Itinerary
from vmi_branch_and_cut.needs import largest_load, round_up


def route_directly(problem: vmi.Problem, allocation: Allocation) -> vmi.Plan:
    """One trip for each delivery, or several where it is too large and may be split."""
    arrays = problem.arrays
    routes: list[vmi.Route] = []
    for delivery in allocation.deliveries:
        units = np.array([[delivery.deliver.get(id, 0.0) for id in arrays.products.ids]], float)
        trips = _trips_for(problem, units) if problem.rules.split_deliveries else 1
        itinerary = Itinerary(0, delivery.period - 1, (arrays.customers.index[delivery.customer],))
        routes += routes_on(problem, itinerary, trips, units)
    return vmi.Plan(routes=routes)


def _trips_for(problem: vmi.Problem, units: Floats) -> int:
    """Whole units may leave up to half of each truck empty, so their space alone does not tell."""
    share = problem.arrays.products.size / largest_load(problem)
    fewest = max(int(round_up((units @ share).sum())), 1)
    if fewest == 1:
        return 1
    for trips in range(fewest, 2 * fewest + 1):
        if round_up(deal(problem, units, trips) @ share).max() <= 1:
            return trips
    return fewest
