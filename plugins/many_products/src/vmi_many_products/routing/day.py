"""Routes one period, a vehicle at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from vmi import Plan, Problem, Route, Stop, Trip
from vmi.plugin import Allocation, Delivery
from vmi_many_products.arrays import TINY, Floats, Ints
from vmi_many_products.deliveries import by_product_id
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.backlog import Backlog, Piece
from vmi_many_products.routing.transport import Clock, Transport
from vmi_many_products.routing.trip import OpenTrip

_HALVINGS = 6  # of a first stop's load, should it take too long to handle


class Tactic(NamedTuple):
    first_stop: Literal["deadline", "farthest", "hardest"]
    packing: bool = False
    """Whether a full vehicle comes before a short route."""


_TACTICS = (Tactic("farthest"), Tactic("deadline"))
_LAST_RESORTS = (Tactic("hardest"), Tactic("deadline", True), Tactic("hardest", True))


def route_allocation(
    problem: Problem,
    allocation: Allocation,
    options: InsertionOptions,
    should_stop: Callable[[], bool],
) -> Plan:
    """Route every delivery. One that no vehicle can bring gets a route that breaks a rule."""
    transport = Transport(problem)
    by_period: dict[int, list[Delivery]] = {}
    for delivery in allocation.deliveries if problem.vehicles else ():
        by_period.setdefault(delivery.period - 1, []).append(delivery)
    routes: list[Route] = []
    for period, deliveries in sorted(by_period.items()):
        routes += route_day(transport, period, deliveries, options, should_stop).routes()
    return Plan(routes=routes, production=allocation.production)


def route_day(
    transport: Transport,
    period: int,
    deliveries: Sequence[Delivery],
    options: InsertionOptions,
    should_stop: Callable[[], bool],
) -> "Day":
    """The best of a few passes, which differ in how they choose a trip's first stop."""
    backlog = Backlog(transport, deliveries)
    best = Day(transport, period, backlog, options, _TACTICS[0])
    for tactic in (*_TACTICS[1:], *_LAST_RESORTS):
        if should_stop() or (tactic in _LAST_RESORTS and not best.faults):
            break
        day = Day(transport, period, backlog, options, tactic)
        best = min(best, day, key=lambda day: (day.faults, day.cost))
    return best


class Day:
    """One pass of the heuristic over a period's deliveries."""

    def __init__(
        self,
        transport: Transport,
        period: int,
        backlog: Backlog,
        options: InsertionOptions,
        tactic: Tactic,
    ) -> None:
        self._transport, self._period, self._backlog = transport, period, backlog
        self._options, self._packing = options, tactic.packing
        self._free: Floats = transport.arrays.vehicles.count[:, period].copy()
        self.journeys: list[list[OpenTrip]] = []
        self.faults, self.cost = 0, 0.0
        backlog.restart()
        self._order = self._first_stops(tactic)
        for beyond_fleet in (False, True):
            for job in self._waiting():
                while backlog.waiting[job] and self._send_vehicle(job, beyond_fleet):
                    self.faults += beyond_fleet
        for job in self._waiting():
            self._force(job)

    def routes(self) -> Iterator[Route]:
        problem, sites = self._transport.problem, self._transport.arrays.sites

        def stop(piece: Piece) -> Stop:
            goods = by_product_id(problem, piece.products, piece.amounts)
            return Stop(customer=sites.ids[piece.site], deliver=goods)

        for trips in self.journeys:
            delay = trips[-1].after.delay
            yield Route(
                period=self._period + 1,
                vehicle=problem.vehicles[trips[0].vehicle].id,
                start=trips[0].before.now + delay if delay else None,
                trips=[Trip(stops=[stop(piece) for piece in trip.stops]) for trip in trips],
            )

    def _first_stops(self, tactic: Tactic) -> Ints:
        transport, backlog = self._transport, self._backlog
        near = -transport.round_trips[:, backlog.customer].min(axis=0)
        if tactic.first_stop == "farthest":
            return np.argsort(near, kind="stable")
        if tactic.first_stop == "deadline":
            return np.lexsort((near, transport.closes[backlog.site]))
        return np.lexsort((-backlog.load[:, 0], backlog.suits.sum(axis=1)))

    def _waiting(self) -> list[int]:
        return [int(job) for job in self._order[self._backlog.waiting[self._order]]]

    def _send_vehicle(self, job: int, beyond_fleet: bool) -> bool:
        """Start a route with this job and give it all the work it can take, if any vehicle can."""
        for vehicle in self._vehicles_for(job):
            if not (beyond_fleet or self._free[vehicle] > 0):
                continue
            if trip := self._make_trip(job, vehicle, self._transport.opening(vehicle)):
                trips = [trip]
                most = self._transport.arrays.vehicles.max_trips[vehicle]
                while len(trips) < most and (trip := self._next_trip(trips[-1])):
                    trips.append(trip)
                self._book(trips)
                return True
        return False

    def _vehicles_for(self, job: int) -> list[int]:
        """The types that suit a job, from the cheapest for each unit of space that it may use."""
        transport, backlog = self._transport, self._backlog
        suited = np.flatnonzero(backlog.suits[job])
        if len(suited) > 1:
            capacity, volume = np.maximum(transport.room[suited, 0], TINY), backlog.load[job, 0]
            usable = np.clip(backlog.load[backlog.waiting, 0].sum(), TINY, capacity)
            price = transport.round_trips[suited, backlog.customer[job]] / usable
            leaves_part_load = backlog.alone[job] & (np.mod(volume + TINY, capacity) > 100 * TINY)
            suited = suited[np.lexsort((price, leaves_part_load))]
        return [int(vehicle) for vehicle in suited]

    def _next_trip(self, last: OpenTrip) -> OpenTrip | None:
        suited = (job for job in self._waiting() if self._backlog.suits[job, last.vehicle])
        trips = (self._make_trip(job, last.vehicle, last.after) for job in suited)
        return next(filter(None, trips), None)

    def _make_trip(self, job: int, vehicle: int, clock: Clock) -> OpenTrip | None:
        transport, backlog = self._transport, self._backlog
        room = transport.room[vehicle]
        # Where handling takes time by the unit, a smaller load may meet a window that this misses.
        may_shrink = transport.arrays.sites.service_time_per_unit.any() and not backlog.alone[job]
        for _ in range(_HALVINGS if may_shrink else 1):
            piece = backlog.piece(job, vehicle, room)
            if piece is None or (backlog.alone[job] and not np.isclose(piece.load[0], room[0])):
                break
            after = transport.drive(vehicle, clock, [piece.site], [piece.units])
            trip = OpenTrip(transport, vehicle, clock, after or clock, [piece])
            # A customer with no direct road, or none fast enough, may be reached by way of another.
            if after or (
                clock == transport.opening(vehicle) and trip.insert(backlog, self._options)
            ):
                backlog.remove(piece)
                trip.fill(backlog, self._options, self._packing)
                return trip
            room = np.append(piece.load[0] / 2, room[1:])
        return None

    def _force(self, job: int) -> None:
        vehicle = next(iter(self._vehicles_for(job)), 0)
        piece, clock = self._backlog.rest(job), self._transport.opening(vehicle)
        self._backlog.remove(piece)
        self._book([OpenTrip(self._transport, vehicle, clock, clock, [piece])])
        self.faults += 1

    def _book(self, trips: list[OpenTrip]) -> None:
        vehicle = trips[0].vehicle
        self.journeys.append(trips)
        self._free[vehicle] -= 1
        self.cost += self._transport.arrays.vehicles.fixed_cost[vehicle]
        self.cost += sum(trip.cost for trip in trips)
