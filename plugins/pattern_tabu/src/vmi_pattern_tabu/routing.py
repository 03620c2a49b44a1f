"""Routing whole allocations and post-processing whole plans, whichever stage made them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from vmi import Plan, Problem, Route
from vmi.plugin import Allocation, Delivery
from vmi_pattern_tabu.exchanges import post_process
from vmi_pattern_tabu.insertion import build
from vmi_pattern_tabu.penalty import breach_penalty
from vmi_pattern_tabu.plans import route_of, units_of, way_of
from vmi_pattern_tabu.tours import Cargo, Driver


def route_by_windows(problem: Problem, allocation: Allocation, hurry: Callable[[], bool]) -> Plan:
    """Build each day's routes. A delivery that no vehicle may bring is left out."""
    driver = Driver(problem, breach_penalty(problem))
    routes = []
    for day, deliveries in _by_day(problem, allocation):
        stops = sorted({problem.arrays.sites.index[each.customer] for each in deliveries})
        tours = build(driver, stops, day, _cargo(problem, deliveries), hurry)
        routes += [route_of(problem, tour, day) for tour in tours]
    return Plan(routes=routes, production=allocation.production)


def exchange_stops(problem: Problem, plan: Plan, should_stop: Callable[[], bool]) -> Plan:
    """Post-process each depot's routes of each day. Every stop keeps its goods and its depot."""
    driver = Driver(problem, breach_penalty(problem))
    routes: list[Route] = []
    for day, deliveries in _by_day(problem, Allocation.from_plan(problem, plan)):
        given = [route for route in plan.routes if route.period == day + 1]
        if should_stop() or len({each.customer for each in deliveries}) < len(deliveries):
            routes += given
            continue
        cargo = _cargo(problem, deliveries)
        tours = [driver.drive(*way_of(problem, route), cargo) for route in given]
        for depot in range(len(problem.arrays.depots)):
            types = np.flatnonzero(problem.arrays.vehicles.depot == depot).tolist()
            own = [tour for tour in tours if tour.sites[0] == depot and tour.trips]
            own = post_process(own, types, day, cargo, should_stop)
            routes += [route_of(problem, tour, day) for tour in own]
    return Plan(routes=routes, production=plan.production)


def _by_day(problem: Problem, allocation: Allocation) -> Iterator[tuple[int, list[Delivery]]]:
    for day in range(problem.arrays.periods):
        if deliveries := [each for each in allocation.deliveries if each.period == day + 1]:
            yield day, deliveries


def _cargo(problem: Problem, deliveries: Sequence[Delivery]) -> Cargo:
    arrays, units = problem.arrays, units_of(problem, deliveries)
    vehicles = arrays.vehicles
    admits = arrays.customers.allows & ~((units > 0) @ ~vehicles.carries.T)
    for each in deliveries:
        row = admits[arrays.customers.index[each.customer]]
        if each.depot is not None:
            row &= vehicles.depot == arrays.depots.index[each.depot]
        if each.vehicle is not None:
            row &= np.arange(len(vehicles)) == vehicles.index[each.vehicle]
    return Cargo(problem, units, admits)
