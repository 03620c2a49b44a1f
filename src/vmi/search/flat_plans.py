"""Plans and deliveries to the compiled search's rows of numbers, and back."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from vmi.errors import InputError
from vmi.model.arrays import ProblemArrays
from vmi.model.held_routes import free_routes
from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Lot, Plan, Route, Stop, Trip
from vmi.model.records import trusted
from vmi.model.stage_data import Delivery
from vmi.search._engine import FlatPlan

NONE = -1

Position = tuple[int, int]
"""A route's index, and a trip's index in that route."""


def flatten_plan(arrays: ProblemArrays, plan: Plan, pins: Pins = NO_PINS) -> FlatPlan:
    """The plan must deliver the pinned quantities: the search only keeps what it is given."""
    routes = free_routes(arrays, plan.routes, pins)
    rows = _Rows(arrays, pins, routes)
    for index, route in enumerate(routes, len(pins.routes)):
        rows.add_route(index, route)
    flat = rows.finish()
    depots, products = arrays.depots.index, arrays.products.index
    flat.lots = [
        (depots[lot.depot], lot.period - 1, products[lot.product], lot.quantity)
        for lot in plan.production
    ]
    return flat


def flatten_deliveries(
    arrays: ProblemArrays, deliveries: Iterable[Delivery], start: Sequence[Route], pins: Pins
) -> FlatPlan:
    """Each delivery takes the place of its customer's stop on a held route or in `start`."""
    waiting: dict[tuple[int, str], list[Delivery]] = {}
    for delivery in deliveries:
        waiting.setdefault((delivery.period, delivery.customer), []).append(delivery)
    for route in pins.routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            if candidates := waiting.get((route.period, stop.customer)):
                _take_for(stop, candidates)
    routes = free_routes(arrays, start, pins)
    rows = _Rows(arrays, pins, routes)
    for index, route in enumerate(routes, len(pins.routes)):
        for number, trip in enumerate(route.trips):
            for stop in trip.stops:
                if candidates := waiting.get((route.period, stop.customer)):
                    rows.add_delivery((index, number), _take_for(stop, candidates))
    for candidates in waiting.values():
        for delivery in candidates:
            rows.add_delivery((NONE, 0), delivery)
    return rows.finish()


def _take_for(stop: Stop, candidates: list[Delivery]) -> Delivery:
    same = (index for index, delivery in enumerate(candidates) if delivery.deliver == stop.deliver)
    return candidates.pop(next(same, 0))


def _check_goods(arrays: ProblemArrays, delivery: Delivery) -> None:
    """The search has no place for these, and would silently cut them."""
    listed, products = arrays.customers.listed, arrays.products
    customer = arrays.customers.index[delivery.customer]
    for id, quantity in delivery.deliver.items():
        product = products.index[id]
        if quantity > 1e-6 and not listed[customer, product]:
            raise InputError(f'"{delivery.customer}" does not stock "{id}".', "deliveries")
        if abs(quantity - round(quantity)) > 1e-6 and not products.divisible[product]:
            raise InputError(f'"{id}" comes in whole units, not {quantity}.', "deliveries")


class _Rows:
    """The held routes come first, with their stops; the others' stops are still to be added."""

    def __init__(self, arrays: ProblemArrays, pins: Pins, others: Iterable[Route]) -> None:
        self._arrays, self._held = arrays, len(pins.routes)
        vehicles = arrays.vehicles.index
        self._routes = [(r.period - 1, vehicles[r.vehicle], 0.0) for r in (*pins.routes, *others)]
        self._stops: list[tuple[int, int, int, int, int, int]] = []
        self._drops: list[tuple[int, int, float]] = []
        for index, route in enumerate(pins.routes):
            self.add_route(index, route)

    def add_route(self, index: int, route: Route) -> None:
        for number, trip in enumerate(route.trips):
            for stop in trip.stops:
                self.add((index, number), route.period, stop.customer, stop.deliver)

    def add(
        self,
        position: Position,
        period: int,
        customer: str,
        deliver: Mapping[str, float],
        only: tuple[int, int] = (NONE, NONE),
    ) -> None:
        products, stop = self._arrays.products.index, len(self._stops)
        self._drops += [(stop, products[id], quantity) for id, quantity in deliver.items()]
        self._stops.append((*position, self._arrays.customers.index[customer], period - 1, *only))

    def add_delivery(self, position: Position, delivery: Delivery) -> None:
        _check_goods(self._arrays, delivery)
        depot = NONE if delivery.depot is None else self._arrays.depots.index[delivery.depot]
        vehicle = (
            NONE if delivery.vehicle is None else self._arrays.vehicles.index[delivery.vehicle]
        )
        self.add(position, delivery.period, delivery.customer, delivery.deliver, (depot, vehicle))

    def finish(self) -> FlatPlan:
        flat = FlatPlan()
        flat.routes, flat.stops, flat.drops = self._routes, self._stops, self._drops
        flat.held = self._held
        return flat


def unflatten(arrays: ProblemArrays, flat: FlatPlan, pins: Pins = NO_PINS) -> Plan:
    products, customers = arrays.products.ids, arrays.customers.ids
    stop_rows, route_rows = flat.stops, flat.routes
    goods: list[dict[str, float]] = [{} for _ in stop_rows]
    drops = flat.drops
    for (stop, product, _), amount in zip(drops, _tidy([drop[2] for drop in drops]), strict=True):
        if amount:
            goods[stop][products[product]] = amount
    trips: list[dict[int, list[Stop]]] = [{} for _ in route_rows]
    for (route, trip, customer, *_), deliver in zip(stop_rows, goods, strict=True):
        visit = trusted(Stop, customer=customers[customer], deliver=deliver)
        trips[route].setdefault(trip, []).append(visit)
    starts = _tidy([row[2] for row in route_rows])
    routes = [
        trusted(
            Route,
            period=period + 1,
            vehicle=arrays.vehicles.ids[vehicle],
            start=start,
            trips=[trusted(Trip, stops=stops) for stops in own.values()],
        )
        for (period, vehicle, _), start, own in zip(route_rows, starts, trips, strict=True)
    ]
    lots = [
        Lot(period=t + 1, depot=arrays.depots.ids[d], product=products[p], quantity=made)
        for (d, t, p, _), made in zip(flat.lots, _tidy([lot[3] for lot in flat.lots]), strict=True)
        if made or arrays.depots.small_bucket[d]
    ]
    routes = sorted([*pins.routes, *routes], key=lambda route: route.period)
    return trusted(Plan, routes=routes, production=[*pins.production, *lots])


def _tidy(values: list[float]) -> list[float]:
    """Without the noise that sums of floats leave, and whole where they can be."""
    whole = np.round(values)
    rounded: list[float] = np.where(
        abs(values - whole) < 1e-9, whole, np.round(values, 10)
    ).tolist()
    return [int(value) if value.is_integer() else value for value in rounded]
