"""Between this pack's arrays and tours, and the plans and deliveries that stages exchange."""

import math
from collections.abc import Iterable

import numpy as np

from vmi import Plan, Problem, Route, Stop, Trip
from vmi.plugin import Delivery
from vmi_pattern_tabu.numerics import Floats, Ints
from vmi_pattern_tabu.tours import Tour


def delivery(problem: Problem, customer: int, day: int, depot: int, units: Floats) -> Delivery:
    return Delivery(
        period=day + 1,
        customer=problem.arrays.customers.ids[customer],
        deliver=problem.arrays.products.by_id(units),
        depot=problem.arrays.depots.ids[depot],
    )


def route_of(problem: Problem, tour: Tour, day: int) -> Route:
    arrays, first = problem.arrays, len(problem.arrays.depots)

    def stop(site: int) -> Stop:
        deliver = problem.arrays.products.by_id(tour.cargo.delivered[site - first])
        return Stop(customer=arrays.sites.ids[site], deliver=deliver)

    is_timed = math.isfinite(arrays.vehicles.max_duration[tour.vehicle])
    return Route(
        period=day + 1,
        vehicle=arrays.vehicles.ids[tour.vehicle],
        start=tour.start if is_timed else None,
        trips=[Trip(stops=[stop(site) for site in trip]) for trip in tour.trips],
    )


def way_of(problem: Problem, route: Route) -> tuple[int, list[int]]:
    """The route's vehicle type, and its sites with the depot around each trip."""
    arrays = problem.arrays
    vehicle = arrays.vehicles.index[route.vehicle]
    way = [int(arrays.vehicles.depot[vehicle])]
    for trip in route.trips:
        way += [*(arrays.sites.index[stop.customer] for stop in trip.stops), way[0]]
    return vehicle, way


def sources_of(problem: Problem, plan: Plan) -> Ints:
    """`[customer, day]`: the depot that delivers in the plan, or -1."""
    arrays = problem.arrays
    source = np.full((len(arrays.customers), arrays.periods), -1, np.intp)
    for route in plan.routes:
        depot, *sites = way_of(problem, route)[1]
        source[[s - len(arrays.depots) for s in sites if s != depot], route.period - 1] = depot
    return source


def units_of(problem: Problem, deliveries: Iterable[Delivery]) -> Floats:
    """`[customer, product]`: the sum of the deliveries."""
    customers, products = problem.arrays.customers, problem.arrays.products
    units = np.zeros((len(customers), len(products)))
    for each in deliveries:
        for product, amount in each.deliver.items():
            units[customers.index[each.customer], products.index[product]] += amount
    return units
