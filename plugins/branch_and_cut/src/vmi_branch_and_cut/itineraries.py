"""Trips without their quantities, so that identical ones can be counted."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

import vmi
from vmi import mip
from vmi_branch_and_cut.array_types import Floats


class Itinerary(NamedTuple):
    """A vehicle type, a period and customers in order, numbered as in `problem.arrays`."""

    vehicle: int
    period: int
    stops: tuple[int, ...]


def itineraries_of(problem: vmi.Problem, plan: vmi.Plan) -> Counter[Itinerary]:
    """How often the plan drives each itinerary."""
    arrays = problem.arrays
    return Counter(
        Itinerary(
            arrays.vehicles.index[route.vehicle],
            route.period - 1,
            tuple(dict.fromkeys(arrays.customers.index[stop.customer] for stop in trip.stops)),
        )
        for route in plan.routes
        for trip in route.trips
        if trip.stops
    )


def driving_costs(problem: vmi.Problem, itineraries: Sequence[Itinerary]) -> Floats:
    """The legs and the fixed cost of one trip on each; `inf` where a road is missing."""
    vehicles, site = problem.arrays.vehicles, problem.arrays.customers.site.tolist()
    costs = np.zeros(len(itineraries))
    for vehicle, depot in enumerate(vehicles.depot.tolist()):
        legs: list[tuple[int, int, int]] = []
        for row, itinerary in enumerate(itineraries):
            if itinerary.vehicle == vehicle:
                path = [depot, *(site[stop] for stop in itinerary.stops), depot]
                legs += [(row, path[k], path[k + 1]) for k in range(len(path) - 1)]
                costs[row] = vehicles.fixed_cost[vehicle]
        rows, tail, head = np.array(legs, np.intp).reshape(-1, 3).T
        np.add.at(costs, rows, mip.leg_costs(problem, vehicle, tail, head))
    return costs


def drivable(problem: vmi.Problem, itineraries: Iterable[Itinerary]) -> list[Itinerary]:
    """Those that the roads, the calendar, access rules and full loads permit, each once."""
    customers, count = problem.arrays.customers, problem.arrays.vehicles.count
    allowed = [
        Itinerary(vehicle, period, stops)
        for vehicle, period, stops in dict.fromkeys(itineraries)
        if count[vehicle, period] > 0
        and all(customers.allows[c, vehicle] and customers.open[c, period] for c in stops)
        and (len(stops) == 1 or not any(customers.full_truckload[c] for c in stops))
    ]
    costs = driving_costs(problem, allowed)
    return [itinerary for itinerary, cost in zip(allowed, costs, strict=True) if cost < np.inf]


def direct_itineraries(problem: vmi.Problem, customers: Iterable[int]) -> list[Itinerary]:
    """Every way to drive to one of the customers and straight back."""
    fleets = np.argwhere(problem.arrays.vehicles.count > 0).tolist()
    return drivable(problem, (Itinerary(v, t, (c,)) for c in customers for v, t in fleets))
