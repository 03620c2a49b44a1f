"""What the fleet can carry, as the planning phase sees it."""

import numpy as np

from vmi import Problem
from vmi_many_products.arrays import Flags, Floats


def in_service(problem: Problem) -> Flags:
    """`[vehicle]`: the types that can drive in some period."""
    return np.asarray((problem.arrays.vehicles.count > 0).any(axis=1))


def largest_capacity(problem: Problem) -> float:
    """The space of the largest type in service, or 0 if there is none."""
    return float(problem.arrays.vehicles.capacity[in_service(problem)].max(initial=0))


def largest_vehicle(problem: Problem) -> int:
    """The largest type in service. The problem must have a vehicle type."""
    return int(np.where(in_service(problem), problem.arrays.vehicles.capacity, -1).argmax())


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
