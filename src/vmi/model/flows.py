"""The goods that a plan moves, for showing it. The checker keeps its own account."""

import numpy as np

from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats


def flows(problem: Problem, plan: Plan) -> tuple[Floats, Floats]:
    """`[site, product, period]`: all that arrives at each site, and all that is shipped or used."""
    arrays = problem.arrays
    sites, products = arrays.sites.index, arrays.products.index
    arrives, leaves = np.zeros((2, len(sites), len(products), arrays.periods))
    for lot in plan.production:
        arrives[sites[lot.depot], products[lot.product], lot.period - 1] += lot.quantity
    for route in plan.routes:
        depot = arrays.vehicles.depot[arrays.vehicles.index[route.vehicle]]
        for stop in (stop for trip in route.trips for stop in trip.stops):
            for id, quantity in stop.deliver.items():
                arrives[sites[stop.customer], products[id], route.period - 1] += quantity
                leaves[depot, products[id], route.period - 1] += quantity
    arrives[: len(arrays.depots)] += arrays.depots.receipts
    leaves[len(arrays.depots) :] += arrays.customers.demand[:, :, : arrays.periods]
    return arrives, leaves
