"""What the fleet can carry in a period and what it costs, as the planning phase sees them."""

import numpy as np

from vmi import Problem
from vmi_many_products.arrays import Floats

NO_ROAD = 1e9
"""Stands for the length and time of a missing road, so that differences stay numbers."""


def leg_minutes(problem: Problem) -> Floats:
    return np.minimum(problem.arrays.roads.durations, NO_ROAD)


def leg_costs(problem: Problem, vehicle: int) -> Floats:
    """`[site, site]`: what a vehicle type pays for a leg and for the stop at its end."""
    arrays = problem.arrays
    distances = arrays.roads.distances
    costs: Floats = (
        np.minimum(distances, NO_ROAD) * arrays.vehicles.cost_per_distance[vehicle]
        + leg_minutes(problem) * arrays.vehicles.cost_per_minute[vehicle]
    )
    costs[:, arrays.customers.site] += arrays.customers.stop_cost
    costs[np.isinf(distances)] = NO_ROAD
    np.fill_diagonal(costs, 0)
    return costs


def round_trip_costs(problem: Problem) -> Floats:
    """`[vehicle, customer]`: the cost of a route straight there and back."""
    vehicles, sites = problem.arrays.vehicles, problem.arrays.customers.site
    costs = np.empty((len(vehicles), len(sites)))
    for vehicle, depot in enumerate(vehicles.depot):
        legs = leg_costs(problem, vehicle)
        costs[vehicle] = legs[depot, sites] + legs[sites, depot] + vehicles.fixed_cost[vehicle]
    return costs


def fleet_room(problem: Problem) -> Floats:
    """`[period]`: the space of all trips that can be made."""
    vehicles = problem.arrays.vehicles
    trips, capacity = vehicles.count * vehicles.max_trips[:, None], vehicles.capacity[:, None]
    usable = (trips > 0) & (capacity > 0)
    room: Floats = np.multiply(trips, capacity, out=np.zeros_like(trips), where=usable).sum(axis=0)
    return room


def customer_room(problem: Problem) -> Floats:
    """`[period]`: the most space that one customer can be brought."""
    if problem.rules.split_deliveries:
        return fleet_room(problem)
    vehicles = problem.arrays.vehicles
    largest: Floats = np.where(vehicles.count > 0, vehicles.capacity[:, None], 0).max(0, initial=0)
    return largest
