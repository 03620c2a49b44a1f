"""The thesis's estimate of the best volume for each kilometre (section 2.4)."""

import attrs
import numpy as np

from vmi import Customer, Depot, Horizon, Problem, Product, Rules, Vehicle
from vmi.plugin import Delivery
from vmi_many_products.arrays import TINY
from vmi_many_products.fleet import largest_capacity
from vmi_many_products.limits import least_volumes
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.day import route_day
from vmi_many_products.routing.transport import Transport


def estimated_best_ratio(problem: Problem) -> float | None:
    """The least volumes over the distance of routing them all on one day, without windows.

    The thesis calls this an upper bound, but a plan can beat it: the routes are heuristic.
    """
    volumes, arrays = least_volumes(problem), problem.arrays
    capacity = largest_capacity(problem)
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
    transport = Transport(_one_free_day(problem, capacity))
    distance = route_day(transport, 0, deliveries, InsertionOptions(), lambda: False).cost
    distance += transport.round_trips[0] @ trucks
    return float(volumes.sum() / distance) if distance > 0 else None


def _one_free_day(problem: Problem, capacity: float) -> Problem:
    """The same roads with one product, no clock, and any number of trucks of this capacity."""
    network = problem.network
    customers = [Customer(id=c.id, x=c.x, y=c.y, lat=c.lat, lon=c.lon) for c in network.customers]
    depots = [Depot(id=d.id, x=d.x, y=d.y, lat=d.lat, lon=d.lon) for d in network.depots]
    return Problem(
        horizon=Horizon(periods=1),
        products=[Product(id="volume", divisible=True)],
        network=attrs.evolve(network, depots=depots, customers=customers),
        vehicles=[Vehicle(id="truck", capacity=capacity if np.isfinite(capacity) else None)],
        rules=Rules(split_deliveries=True),
    )
