"""Routes one period, a vehicle at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from vmi import Plan, Problem, Route, Stop, Trip
from vmi.plugin import Allocation, Delivery
from vmi_many_products.arrays import TINY, Floats, Ints, by_product_id
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.backlog import Backlog, Piece
from vmi_many_products.routing.network import Clock, Network
from vmi_many_products.routing.trip import OpenTrip

_HALVINGS = 6


class Tactic(NamedTuple):
    first_stop: Literal["deadline", "farthest", "hardest"]
    packing: bool = False


_TACTICS = (Tactic("farthest"), Tactic("deadline"))
_LAST_RESORTS = (Tactic("hardest"), Tactic("deadline", True), Tactic("hardest", True))


def route_allocation(
    problem: Problem, allocation: Allocation, options: InsertionOptions, hurry: Callable[[], bool]
) -> Plan:
    """Route every delivery. One that no vehicle can bring gets a route that breaks a rule."""
    network = Network(problem)
    by_period: dict[int, list[Delivery]] = {}
    for delivery in allocation.deliveries if problem.vehicles else ():
        by_period.setdefault(delivery.period - 1, []).append(delivery)
    routes: list[Route] = []
    for period, deliveries in sorted(by_period.items()):
        routes += route_day(network, period, deliveries, options, hurry).routes()
    return Plan(routes=routes, production=allocation.production)


def route_day(
    network: Network,
    period: int,
    deliveries: Sequence[Delivery],
    options: InsertionOptions,
    hurry: Callable[[], bool],
) -> "Day":
    """The best of a few passes, which differ in how they choose a trip's first stop."""
    backlog = Backlog(network, deliveries)
    best = Day(network, period, backlog, options, _TACTICS[0])
    for tactic in (*_TACTICS[1:], *_LAST_RESORTS):
        if hurry() or (tactic in _LAST_RESORTS and not best.faults):
            break
        day = Day(network, period, backlog, options, tactic)
        best = min(best, day, key=lambda day: (day.faults, day.cost))
    return best


class Day:
    """One pass of the heuristic over a period's deliveries."""

    def __init__(
        self,
        network: Network,
        period: int,
        backlog: Backlog,
        options: InsertionOptions,
        tactic: Tactic,
    ) -> None:
        self._network, self._period, self._backlog = network, period, backlog
        self._options, self._packing = options, tactic.packing
        self._free: Floats = network.arrays.vehicles.count[:, period].copy()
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
        problem, sites = self._network.problem, self._network.arrays.sites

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
        network, backlog = self._network, self._backlog
        near = -network.round_trips[:, backlog.customer].min(axis=0)
        if tactic.first_stop == "farthest":
            return np.argsort(near, kind="stable")
        if tactic.first_stop == "deadline":
            return np.lexsort((near, network.closes[backlog.site]))
        return np.lexsort((-backlog.load[:, 0], backlog.suits.sum(axis=1)))

    def _waiting(self) -> list[int]:
        return [int(job) for job in self._order[self._backlog.waiting[self._order]]]

    def _send_vehicle(self, job: int, beyond_fleet: bool) -> bool:
        """Start a route with this job and give it all the work it can take, if any vehicle can."""
        for vehicle in self._vehicles_for(job):
            if not (beyond_fleet or self._free[vehicle] > 0):
                continue
            if trip := self._make_trip(job, vehicle, self._network.opening(vehicle)):
                trips = [trip]
                most = self._network.arrays.vehicles.max_trips[vehicle]
                while len(trips) < most and (trip := self._next_trip(trips[-1])):
                    trips.append(trip)
                self._book(trips)
                return True
        return False

    def _vehicles_for(self, job: int) -> list[int]:
        """The types that suit a job, from the cheapest for each unit of space that it may use."""
        network, backlog = self._network, self._backlog
        suited = np.flatnonzero(backlog.suits[job])
        if len(suited) > 1:
            capacity, volume = np.maximum(network.room[suited, 0], TINY), backlog.load[job, 0]
            usable = np.clip(backlog.load[backlog.waiting, 0].sum(), TINY, capacity)
            price = network.round_trips[suited, backlog.customer[job]] / usable
            leaves_part_load = backlog.alone[job] & (np.mod(volume + TINY, capacity) > 100 * TINY)
            suited = suited[np.lexsort((price, leaves_part_load))]
        return [int(vehicle) for vehicle in suited]

    def _next_trip(self, last: OpenTrip) -> OpenTrip | None:
        suited = (job for job in self._waiting() if self._backlog.suits[job, last.vehicle])
        trips = (self._make_trip(job, last.vehicle, last.after) for job in suited)
        return next(filter(None, trips), None)

    def _make_trip(self, job: int, vehicle: int, clock: Clock) -> OpenTrip | None:
        network, backlog = self._network, self._backlog
        room = network.room[vehicle]
        # Where handling takes time by the unit, a smaller load may meet a window that this misses.
        may_shrink = network.arrays.sites.service_time_per_unit.any() and not backlog.alone[job]
        for _ in range(_HALVINGS if may_shrink else 1):
            piece = backlog.piece(job, vehicle, room)
            if piece is None or (backlog.alone[job] and not np.isclose(piece.load[0], room[0])):
                break
            after = network.drive(vehicle, clock, [piece.site], [piece.units])
            trip = OpenTrip(network, vehicle, clock, after or clock, [piece])
            # A customer with no direct road, or none fast enough, may be reached by way of another.
            if after or (clock == network.opening(vehicle) and trip.insert(backlog, self._options)):
                backlog.remove(piece)
                trip.fill(backlog, self._options, self._packing)
                return trip
            room = np.append(piece.load[0] / 2, room[1:])
        return None

    def _force(self, job: int) -> None:
        vehicle = next(iter(self._vehicles_for(job)), 0)
        piece, clock = self._backlog.rest(job), self._network.opening(vehicle)
        self._backlog.remove(piece)
        self._book([OpenTrip(self._network, vehicle, clock, clock, [piece])])
        self.faults += 1

    def _book(self, trips: list[OpenTrip]) -> None:
        vehicle = trips[0].vehicle
        self.journeys.append(trips)
        self._free[vehicle] -= 1
        self.cost += self._network.arrays.vehicles.fixed_cost[vehicle]
        self.cost += sum(trip.cost for trip in trips)
