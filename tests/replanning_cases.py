"""Random pins and damage for a plan, and a judge of pins that shares no code with the library's."""

import random
from collections import Counter

import attrs
import pytest

import vmi


def with_stops(route, change):
    """The route with `change(stop)` in place of each stop; None drops it."""
    trips = [[new for stop in trip.stops if (new := change(stop))] for trip in route.trips]
    return attrs.evolve(route, trips=[vmi.Trip(stops=stops) for stops in trips if stops])


def with_random_pins(plan, problem, seed):
    """The plan with some routes and quantities pinned, and a number of periods to keep."""
    draw = random.Random(seed)
    stocked = {customer.id: list(customer.stock) for customer in problem.network.customers}

    def pin(stop):
        choices = [False, False, False, True, stocked[stop.customer][:1]]
        return attrs.evolve(stop, pinned=draw.choice(choices))

    routes = [attrs.evolve(with_stops(r, pin), pinned=draw.random() < 0.25) for r in plan.routes]
    return attrs.evolve(plan, routes=routes), draw.choice([0, 0, 1, problem.horizon.periods // 2])


def without_the_free_routes(plan, kept):
    """Only the routes that carry a pin: a partial plan, which can be completed."""
    routes = [
        route
        for route in plan.routes
        if route.pinned or route.period <= kept or any(s.pinned for s in stops_of(route))
    ]
    touched = {(r.period, s.customer) for r in routes for s in stops_of(r) if s.pinned}
    routes = [
        route
        for route in plan.routes
        if any(route is other for other in routes)
        or any((route.period, stop.customer) in touched for stop in stops_of(route))
    ]
    return vmi.Plan(routes=routes, production=[x for x in plan.production if x.period <= kept])


def damaged(plan, seed):
    """The plan as a careless edit leaves it: stops gone, doubled or unknown, and other amounts."""
    draw = random.Random(seed)

    def edit(stop):
        scaled = {id: quantity * draw.choice([0, 0.5, 3]) for id, quantity in stop.deliver.items()}
        gone = attrs.evolve(stop, customer="gone")
        return draw.choice([stop, stop, None, gone, attrs.evolve(stop, deliver=scaled)])

    routes = [with_stops(route, edit) for route in [*plan.routes, *plan.routes[:1]]]
    return attrs.evolve(plan, routes=routes)


def stops_of(route):
    return [stop for trip in route.trips for stop in trip.stops]


def total(plan, period, customer, product):
    stops = [stop for route in plan.routes if route.period == period for stop in stops_of(route)]
    return sum(stop.deliver.get(product, 0) for stop in stops if stop.customer == customer)


def pinned_totals(problem, plan, kept):
    stocked = {customer.id: list(customer.stock) for customer in problem.network.customers}
    cells = [
        (route.period, stop.customer, product)
        for route in plan.routes
        for stop in stops_of(route)
        for product in (stocked[stop.customer] if stop.pinned is True else stop.pinned or ())
    ]
    cells += [(pin.period, pin.customer, product) for pin in plan.pins for product in pin.deliver]
    return {cell: total(plan, *cell) for cell in cells if cell[0] > kept}


def assert_pins_held(problem, start, kept, result):
    """Held routes and lots are the same objects' equals, and quantities are kept and marked."""

    def held(plan):
        routes = [route for route in plan.routes if route.pinned or route.period <= kept]
        return Counter([*routes, *(lot for lot in plan.production if lot.period <= kept)])

    assert held(result.plan) == held(start)
    before, after = (pinned_totals(problem, plan, kept) for plan in (start, result.plan))
    assert after == pytest.approx(before)
    assert vmi.check(problem, result.plan).violations == result.violations
