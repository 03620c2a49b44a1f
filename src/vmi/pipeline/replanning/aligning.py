"""Moves an earlier plan to today's periods, and drops what the problem no longer has."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import TypeVar

from vmi.errors import InputError
from vmi.model.kinds import Number, Place
from vmi.model.plan import Lot, Pin, Plan, Route, Stop
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.pipeline.replanning import wording
from vmi.pipeline.replanning.changes import stops_of

Dated = TypeVar("Dated", Route, Lot, Pin)


def whole_number(name: str, value: object, least: float) -> int:
    place = Place([])
    number: int = Number(least, whole=True).parse(value, place.key(name))
    if place.mistakes:
        raise InputError(place.mistakes)
    return number


def periods_passed(problem: Problem, plan: Plan, shift: int | None) -> int:
    """The user's shift, or else the days from the plan's date to the problem's, or else 0."""
    if shift is not None:
        return whole_number("shift", shift, least=-1e6)
    then, now = plan.start_date, problem.horizon.start_date
    return (now - then).days if then and now else 0


def shifted(problem: Problem, plan: Plan, shift: int) -> Plan:
    """The plan without the periods that have passed; in a cycle, they come round again."""
    horizon = problem.horizon

    def moved(items: Sequence[Dated]) -> list[Dated]:
        def period(old: int) -> int:
            turns = horizon.cyclic and old <= horizon.periods
            return (old - 1 - shift) % horizon.periods + 1 if turns else old - shift

        return [changed(i, period=period(i.period)) for i in items if period(i.period) >= 1]

    return changed(
        plan,
        routes=moved(plan.routes),
        production=moved(plan.production),
        pins=moved(plan.pins),
        start_date=horizon.start_date,
    )


class Cleaner:
    """Drops what the problem does not have, and remembers what that was."""

    def __init__(self, problem: Problem, kept: int) -> None:
        self._arrays, self._kept = problem.arrays, kept
        self._gone: dict[str, list[str]] = defaultdict(list)
        self._lost_pins: list[str] = []

    @property
    def warnings(self) -> list[str]:
        found = [
            f"The start names a {noun} that the problem does not have, and that part of it was "
            f"dropped: {wording.some(names)}."
            for noun, names in self._gone.items()
        ]
        return found + [wording.sentence(text) for text in dict.fromkeys(self._lost_pins)]

    def clean(self, plan: Plan) -> Plan:
        routes = [self._route(route) for route in plan.routes]
        pins = [self._pin(pin) for pin in plan.pins]
        return changed(
            plan,
            routes=[route for route in routes if route],
            production=[lot for lot in plan.production if self._has_lot(lot)],
            pins=[pin for pin in pins if pin],
        )

    def _lacks(self, noun: str, id: str, known: Container[str], pin: str | None) -> bool:
        return id not in known and self._note(noun, f'"{id}"', pin)

    def _is_late(self, period: int, pin: str | None) -> bool:
        return period > self._arrays.periods and self._note("period", str(period), pin)

    def _note(self, noun: str, name: str, pin: str | None) -> bool:
        self._gone[noun].append(name)
        if pin:
            self._lost_pins.append(f"{pin} cannot be held in full: there is no {noun} {name}")
        return True

    def _route(self, route: Route) -> Route | None:
        pin = wording.pinned_route(route) if route.pinned else None
        if route.period <= self._kept:
            pin = f"the kept period {route.period}"
        if self._is_late(route.period, pin):
            for stop in stops_of(route):
                self._is_late(route.period, _stop_pin(route.period, stop))
            return None
        if self._lacks("vehicle", route.vehicle, self._arrays.vehicles.index, pin):
            return None
        trips = []
        for trip in route.trips:
            stops = [self._stop(s, pin or _stop_pin(route.period, s)) for s in trip.stops]
            if any(stops):
                trips.append(changed(trip, stops=[stop for stop in stops if stop]))
        return changed(route, trips=trips) if trips else None

    def _stop(self, stop: Stop, pin: str | None) -> Stop | None:
        if self._lacks("customer", stop.customer, self._arrays.customers.index, pin):
            return None
        pinned = stop.pinned
        if not isinstance(pinned, bool):
            pinned = list(self._goods(dict.fromkeys(pinned, 0), pin)) or False
        return changed(stop, deliver=self._goods(stop.deliver, pin), pinned=pinned)

    def _goods(self, goods: Mapping[str, float], pin: str | None) -> dict[str, float]:
        known = self._arrays.products.index
        return {id: q for id, q in goods.items() if not self._lacks("product", id, known, pin)}

    def _pin(self, pin: Pin) -> Pin | None:
        name = _delivery_name(pin.period, pin.customer)
        known = self._arrays.customers.index
        if self._is_late(pin.period, name) or self._lacks("customer", pin.customer, known, name):
            return None
        return changed(pin, deliver=self._goods(pin.deliver, name))

    def _has_lot(self, lot: Lot) -> bool:
        pin = f"the kept period {lot.period}" if lot.period <= self._kept else None
        return not (
            self._is_late(lot.period, pin)
            or self._lacks("depot", lot.depot, self._arrays.depots.index, pin)
            or self._lacks("product", lot.product, self._arrays.products.index, pin)
        )


def _stop_pin(period: int, stop: Stop) -> str | None:
    return _delivery_name(period, stop.customer) if stop.pinned else None


def _delivery_name(period: int, customer: str) -> str:
    return f'the pinned delivery to "{customer}" in period {period}'
