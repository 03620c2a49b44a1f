"""Judges whether a plan keeps the pins, and marks them in the one that is returned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from vmi.checking import Verdict, Violation, check
from vmi.model.held_routes import differs, held_places
from vmi.model.pins import Pins
from vmi.model.plan import Lot, Pin, Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.pipeline.replanning import wording
from vmi.pipeline.replanning.changes import delivered, stops_of

if TYPE_CHECKING:
    from vmi.pipeline.replanning.start import Start

PIN = "pin"


def check_with_pins(problem: Problem, plan: Plan, pins: Pins) -> Verdict:
    """The checker's verdict on the plan as `marked` would return it, with the pins it breaks."""
    if not pins:
        return check(problem, plan, briefly=True)
    places = held_places(problem.arrays, plan.routes, pins)
    plan = _with_held(plan, pins, places)
    verdict = check(problem, plan, briefly=True)
    broken = (*_broken_routes(plan, pins, places), *_broken_quantities(plan, pins))
    return attrs.evolve(verdict, violations=broken + verdict.violations)


def marked(problem: Problem, plan: Plan, start: Start) -> Plan:
    """The plan with the start's own held routes and lots, and its pinned quantities marked."""
    if not start.pins:
        return plan
    places = held_places(problem.arrays, plan.routes, start.pins)
    plan = _with_held(plan, start.pins, places)
    wanted: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    for (period, customer, product), quantity in start.pins.deliveries.items():
        wanted[period, customer][product] = quantity
    stocked = {customer.id: customer.stock.keys() for customer in problem.network.customers}
    unmarked = dict(wanted)

    def mark(period: int, stop: Stop) -> Stop:
        products = wanted.get((period, stop.customer), {})
        unmarked.pop((period, stop.customer), None)
        is_whole = bool(products) and products.keys() == stocked[stop.customer]
        return changed(stop, pinned=is_whole or list(products) or False)

    def marked_route(route: Route) -> Route:
        trips: list[Trip] = [
            changed(trip, stops=[mark(route.period, stop) for stop in trip.stops])
            for trip in route.trips
        ]
        return changed(route, trips=trips, pinned=False)

    routes = [r if place in places else marked_route(r) for place, r in enumerate(plan.routes)]
    for route in (routes[place] for place in places):
        for stop in stops_of(route):
            if mark_covers(stop, unmarked.get((route.period, stop.customer), {})):
                unmarked.pop((route.period, stop.customer), None)
    loose = [Pin(period=t, customer=c, deliver=goods) for (t, c), goods in unmarked.items()]
    return changed(plan, routes=routes, pins=loose)


def mark_covers(stop: Stop, products: Mapping[str, float]) -> bool:
    return stop.pinned if isinstance(stop.pinned, bool) else products.keys() <= set(stop.pinned)


def _with_held(plan: Plan, pins: Pins, places: Mapping[int, int]) -> Plan:
    """The plan with the originals in place of copies, which may be off by rounding."""
    routes = [pins.routes[places[i]] if i in places else r for i, r in enumerate(plan.routes)]
    lots = list(plan.production)
    if not _changed_lots(lots, pins):
        lots = [*pins.production, *(lot for lot in lots if lot.period > pins.periods)]
    return changed(plan, routes=routes, production=lots)


def _changed_lots(lots: Sequence[Lot], pins: Pins) -> list[tuple[int, str, str]]:
    made: dict[tuple[int, str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, listed in enumerate((lots, pins.production)):
        for lot in listed:
            if lot.period <= pins.periods:
                made[lot.period, lot.depot, lot.product][side] += lot.quantity
    return [key for key, (now, before) in made.items() if differs(now, before)]


def _broken_routes(plan: Plan, pins: Pins, places: Mapping[int, int]) -> Iterator[Violation]:
    def broken(message: str, route: Route, index: int | None = None) -> Violation:
        at: dict[str, Any] = {"period": route.period, "vehicle": route.vehicle, "route": index}
        return Violation(code=PIN, message=wording.sentence(message), amount=1, **at)

    for index in sorted(set(range(len(pins.routes))) - set(places.values())):
        yield broken(
            f"the plan lacks {wording.pinned_route(pins.routes[index])}", pins.routes[index]
        )
    for index, route in enumerate(plan.routes):
        if route.period <= pins.periods and index not in places:
            yield broken(f"the plan adds a route to the kept period {route.period}", route, index)


def _broken_quantities(plan: Plan, pins: Pins) -> Iterator[Violation]:
    def broken(message: str, amount: float, key: tuple[int, str, str]) -> Violation:
        at: dict[str, Any] = dict(zip(("period", "site", "product"), key, strict=True))
        return Violation(code=PIN, message=wording.sentence(message), amount=amount, **at)

    for key in _changed_lots(plan.production, pins):
        yield broken(f'the plan changes the lot of "{key[2]}" in the kept period {key[0]}', 1, key)
    totals = delivered(plan) if pins.deliveries else {}
    for cell, quantity in pins.deliveries.items():
        if differs(total := totals.get(cell, 0), quantity):
            message = f"the plan changes {wording.pinned_quantity(cell, quantity)}"
            yield broken(message, abs(total - quantity), cell)
