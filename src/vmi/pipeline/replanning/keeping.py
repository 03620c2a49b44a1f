"""Judges whether a plan keeps the pins, and marks them in the one that is returned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from vmi.checking import Verdict, Violation, check
from vmi.model.pins import Pins, changed
from vmi.model.plan import Lot, Pin, Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.pipeline.replanning import wording
from vmi.pipeline.replanning.changes import delivered, stops_of

if TYPE_CHECKING:
    from vmi.pipeline.replanning.start import Start

PIN = "pin"


def check_with_pins(problem: Problem, plan: Plan, pins: Pins) -> Verdict:
    """The checker's verdict on the plan as `marked` would return it, with the pins it breaks."""
    if not pins:
        return check(problem, plan)
    places = held_places(problem, plan, pins)
    plan = _with_held(plan, pins, places)
    verdict = check(problem, plan)
    broken = (*_broken_routes(plan, pins, places), *_broken_quantities(plan, pins))
    return attrs.evolve(verdict, violations=broken + verdict.violations)


def held_places(problem: Problem, plan: Plan, pins: Pins) -> dict[int, int]:
    """For each route of the plan that is a held one, by index, its index in `pins.routes`."""
    waiting = defaultdict(list)
    for index, route in enumerate(pins.routes):
        waiting[_course(route)].append(index)
    places = {}
    for place, route in enumerate(plan.routes):
        candidates = waiting.get(_course(route), [])
        alike = (i for i in candidates if _is_alike(problem, route, pins.routes[i]))
        if (found := next(alike, None)) is not None:
            places[place] = found
            candidates.remove(found)
    return places


def free_routes(problem: Problem, plan: Plan, pins: Pins) -> list[Route]:
    """The plan's routes that are not held, and that lie after the kept periods."""
    held = held_places(problem, plan, pins)
    return [r for i, r in enumerate(plan.routes) if i not in held and r.period > pins.periods]


def marked(problem: Problem, plan: Plan, start: Start) -> Plan:
    """The plan with the start's own held routes and lots, and its pinned quantities marked."""
    if not start.pins:
        return plan
    places = held_places(problem, plan, start.pins)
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


def differs(value: float, pinned: float) -> bool:
    """By the checker's tolerance."""
    return abs(value - pinned) > 1e-6 * max(1, abs(pinned))


def _with_held(plan: Plan, pins: Pins, places: Mapping[int, int]) -> Plan:
    """The plan with the originals in place of copies, which may be off by rounding."""
    routes = [pins.routes[places[i]] if i in places else r for i, r in enumerate(plan.routes)]
    lots = list(plan.production)
    if not _changed_lots(lots, pins):
        lots = [*pins.production, *(lot for lot in lots if lot.period > pins.periods)]
    return changed(plan, routes=routes, production=lots)


def _course(route: Route) -> Hashable:
    calls = tuple(tuple(s.customer for s in trip.stops) for trip in route.trips if trip.stops)
    return route.period, route.vehicle, calls


def _is_alike(problem: Problem, route: Route, held: Route) -> bool:
    """Whether two routes of one course start together and leave the same goods."""
    vehicle = problem.vehicles[problem.arrays.vehicles.index[held.vehicle]]
    depot = problem.network.depots[problem.arrays.depots.index.get(vehicle.depot or "", 0)]
    opens = depot.window[0] if depot.window else 0
    return not differs(*(opens if r.start is None else r.start for r in (route, held))) and not any(
        differs(stop.deliver.get(product, 0), original.deliver.get(product, 0))
        for stop, original in zip(stops_of(route), stops_of(held), strict=True)
        for product in (*stop.deliver, *original.deliver)
    )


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
