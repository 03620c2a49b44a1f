"""The figures of a plan, chief of them the thesis's volume for each kilometre."""

from itertools import pairwise

import numpy as np

from vmi import Plan, Problem
from vmi_many_products.arrays import TINY, Floats
from vmi_many_products.deliveries import delivered_by
from vmi_many_products.estimate import estimated_best_ratio
from vmi_many_products.fleet import largest_capacity


def figures(problem: Problem, plan: Plan) -> dict[str, float]:
    """The measures of a plan by name. A ratio is left out where nothing is driven."""
    units = delivered_by(problem, plan)
    volumes = units.sum(axis=2) @ problem.arrays.products.size
    found = {
        "volume": float(volumes.sum()),
        "distance": distance_of(problem, plan),
        "delivery_days": float((units > TINY).any(axis=1).sum()),
        "full_truck_distance": full_truck_distance(problem, volumes),
    }
    if found["distance"] > 0:
        found["volume_per_distance"] = found["volume"] / found["distance"]
    if estimate := estimated_best_ratio(problem):
        found["estimated_best_volume_per_distance"] = estimate
    return {name: value for name, value in found.items() if np.isfinite(value)}


def distance_of(problem: Problem, plan: Plan) -> float:
    arrays = problem.arrays
    legs: list[tuple[int, int]] = []
    for route in plan.routes:
        depot = int(arrays.vehicles.depot[arrays.vehicles.index[route.vehicle]])
        for trip in route.trips:
            legs += pairwise([depot, *(arrays.sites.index[s.customer] for s in trip.stops), depot])
    return float(arrays.roads.distance([a for a, _ in legs], [b for _, b in legs]).sum())


def full_truck_distance(problem: Problem, volumes: Floats) -> float:
    """What the largest trucks would drive, straight there and back, if every one left full."""
    arrays, capacity = problem.arrays, largest_capacity(problem)
    if not capacity:
        return 0.0
    depot, sites = 0, arrays.customers.site[volumes > 0]
    there_and_back = arrays.roads.distance(depot, sites) + arrays.roads.distance(sites, depot)
    return float(there_and_back @ volumes[volumes > 0] / capacity)
