"""The thesis's measure of a plan, volume for each kilometre, and its estimate of the best (2.4)."""

from itertools import pairwise

import attrs
import numpy as np

from vmi import Customer, Horizon, Plan, Problem, Product, Rules, Vehicle
from vmi.plugin import Delivery
from vmi_many_products.arrays import TINY, Floats, delivered_by
from vmi_many_products.limits import least_totals
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.day import route_day
from vmi_many_products.routing.network import Network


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


def least_volumes(problem: Problem) -> Floats:
    """`[customer]`: the optimum of model (2.5), which is the sum of LL in the last period."""
    return least_totals(problem)[:, :, -1] @ problem.arrays.products.size


def full_truck_distance(problem: Problem, volumes: Floats) -> float:
    """What the largest trucks would drive, straight there and back, if every one left full."""
    arrays = problem.arrays
    capacity = arrays.vehicles.capacity.max(initial=0)
    if not capacity:
        return 0.0
    depot, sites = 0, arrays.customers.site[volumes > 0]
    there_and_back = arrays.roads.distance(depot, sites) + arrays.roads.distance(sites, depot)
    return float(there_and_back @ volumes[volumes > 0] / capacity)


def estimated_best_ratio(problem: Problem) -> float | None:
    """The least volumes over the distance of routing them all on one day, without windows.

    The thesis calls this an upper bound, but a plan can beat it: the routes are heuristic.
    """
    volumes, arrays = least_volumes(problem), problem.arrays
    capacity = arrays.vehicles.capacity.max(initial=0)
    if not (capacity and (volumes > TINY).any()):
        return None
    # All but each customer's last full truck go straight there and back, and need no routing.
    trucks = np.maximum(volumes // capacity - 1, 0)
    rest = volumes - trucks * capacity if trucks.any() else volumes
    deliveries = [
        Delivery(period=1, customer=id, deliver={"volume": volume})
        for id, volume in zip(arrays.customers.ids, rest.tolist(), strict=True)
        if volume > TINY
    ]
    network = Network(_one_free_day(problem))
    distance = route_day(network, 0, deliveries, InsertionOptions(), lambda: False).cost
    distance += network.round_trips[0] @ trucks
    return float(volumes.sum() / distance) if distance > 0 else None


def _one_free_day(problem: Problem) -> Problem:
    """The same roads with one product, no clock, and any number of the largest trucks."""
    network = problem.network
    capacity = problem.arrays.vehicles.capacity.max()
    customers = [Customer(id=c.id, x=c.x, y=c.y, lat=c.lat, lon=c.lon) for c in network.customers]
    depots = [attrs.evolve(d, window=None, stock=None, production=None) for d in network.depots]
    return Problem(
        horizon=Horizon(periods=1),
        products=[Product(id="volume", divisible=True)],
        network=attrs.evolve(network, depots=depots, customers=customers),
        vehicles=[Vehicle(id="truck", capacity=capacity if np.isfinite(capacity) else None)],
        rules=Rules(split_deliveries=True),
    )
