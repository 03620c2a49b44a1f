"""Routing with no routes to speak of: each delivery is driven out and back on its own."""

import numpy as np

import vmi
from vmi.plugin import Allocation
from vmi_branch_and_cut.itineraries import Itinerary, routes_on
from vmi_branch_and_cut.needs import round_up


def route_directly(problem: vmi.Problem, allocation: Allocation) -> vmi.Plan:
    """One trip for each delivery, or several where it is too large and may be split."""
    arrays = problem.arrays
    capacity = arrays.vehicles.capacity.max(initial=0) or np.inf
    routes: list[vmi.Route] = []
    for delivery in allocation.deliveries:
        units = np.array([delivery.deliver.get(id, 0.0) for id in arrays.products.ids], float)
        loads = round_up(units @ arrays.products.size / capacity)
        trips = max(int(loads), 1) if problem.rules.split_deliveries else 1
        itinerary = Itinerary(0, delivery.period - 1, (arrays.customers.index[delivery.customer],))
        routes += routes_on(problem, itinerary, trips, units[None])
    return vmi.Plan(routes=routes, production=allocation.production)
