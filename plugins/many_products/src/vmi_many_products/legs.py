"""The minutes and cost of each leg, as finite numbers."""

import numpy as np

from vmi import Problem, mip
from vmi_many_products.arrays import Floats

NO_ROAD = 1e9
"""Stands for the cost and time of a missing road, so that differences stay numbers."""


def leg_minutes(problem: Problem) -> Floats:
    return np.minimum(problem.arrays.roads.durations, NO_ROAD)


def leg_and_stop_costs(problem: Problem, vehicle: int) -> Floats:
    """`[site, site]`: what a vehicle type pays for a leg and for the stop at its end."""
    customers, sites = problem.arrays.customers, np.arange(len(problem.arrays.sites))
    costs = mip.leg_costs(problem, vehicle, sites[:, None], sites)
    costs[:, customers.site] += customers.stop_cost
    costs[np.isinf(costs)] = NO_ROAD
    np.fill_diagonal(costs, 0)
    return costs


def round_trip_costs(problem: Problem) -> Floats:
    """`[vehicle, customer]`: the cost of a route straight there and back."""
    vehicles, sites = problem.arrays.vehicles, problem.arrays.customers.site
    costs = np.empty((len(vehicles), len(sites)))
    for vehicle, depot in enumerate(vehicles.depot):
        legs = leg_and_stop_costs(problem, vehicle)
        costs[vehicle] = legs[depot, sites] + legs[sites, depot] + vehicles.fixed_cost[vehicle]
    return costs
