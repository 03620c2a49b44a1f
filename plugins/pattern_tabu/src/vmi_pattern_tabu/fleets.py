"""What both relaxations start from: the fleets of each day, and the stocks that they move."""

from typing import NamedTuple

import numpy as np

from vmi import Problem, mip
from vmi_pattern_tabu.numerics import Ints


class Fleet(NamedTuple):
    """A vehicle type on one day: whom it may serve, and the vehicles and trips worth modelling."""

    vehicle: int
    day: int
    customers: Ints
    vehicles: int
    trips: int


def fleets_of(problem: Problem) -> list[Fleet]:
    customers, vehicles = problem.arrays.customers, problem.arrays.vehicles
    found = []
    for vehicle, day in np.argwhere(vehicles.count >= 1).tolist():
        served = np.flatnonzero(customers.allows[:, vehicle] & customers.open[:, day])
        count, trips = vehicles.count[vehicle, day], vehicles.max_trips[vehicle]
        if most := len(served):
            found.append(Fleet(vehicle, day, served, int(min(count, most)), int(min(trips, most))))
    return found


def add_stocks(model: mip.Model, problem: Problem, loads: mip.Loads) -> None:
    """Patterns, and the stock of customers and depots: constraints 1 to 5, 9 and 10."""
    visits = mip.add_visits(model, problem)
    model.add(loads.calls == visits.visited)
    levels = mip.add_customer_stock(model, problem, loads.delivered, visits)
    mip.add_visit_inequalities(model, problem, levels, visits)
    mip.add_depot_stock(model, problem, loads.shipped, mip.add_production(model, problem))
