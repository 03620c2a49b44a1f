"""Routes as journeys: roads, clocks, the fleet, and what driving costs."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from vmi.checking.ledger import Ledger, above, below
from vmi.checking.loads import check_load
from vmi.checking.verdict import StopTimes, TripTimes
from vmi.errors import figure
from vmi.model.kinds import clock
from vmi.model.network import Site
from vmi.model.plan import Route, Trip

Legs = Iterator[tuple[float, float]]


def check_routes(ledger: Ledger, routes: Sequence[Route]) -> tuple[tuple[TripTimes, ...], ...]:
    """Drive every route, and return the times of its trips."""
    _check_fleet(ledger, routes)
    legs = _measure_legs(ledger, routes)
    return tuple(_Journey(ledger, route, index, legs).drive() for index, route in enumerate(routes))


def _in_tenths(minutes: float) -> str:
    """Rounded up, so that a time past its limit never reads as equal to it."""
    return figure(math.ceil(round(10 * minutes, 6)) / 10 if minutes < 1e12 else minutes)


def _check_fleet(ledger: Ledger, routes: Sequence[Route]) -> None:
    for (period, id), used in Counter((route.period, route.vehicle) for route in routes).items():
        count = ledger.problem.vehicles[ledger.arrays.vehicles.index[id]].count
        available = count[period - 1] if isinstance(count, Sequence) else count
        if available is not None and used > available:
            message = (
                f'Period {period} has {used} routes for "{id}", but only {available} can drive.'
            )
            ledger.report("fleet_size", used - available, message, period=period, vehicle=id)


def _measure_legs(ledger: Ledger, routes: Sequence[Route]) -> Legs:
    """The distance and minutes of every leg, in plan order, looked up all at once."""
    arrays = ledger.arrays
    legs: list[tuple[int, int]] = []
    for route in routes:
        depot = int(arrays.vehicles.depot[arrays.vehicles.index[route.vehicle]])
        for trip in route.trips:
            legs += pairwise([depot, *(arrays.sites.index[s.customer] for s in trip.stops), depot])
    ends = [a for a, _ in legs], [b for _, b in legs]
    distances, durations = arrays.roads.distance(*ends), arrays.roads.duration(*ends)
    return zip(distances.tolist(), durations.tolist(), strict=True)


class _Journey:
    """One route, followed minute by minute."""

    def __init__(self, ledger: Ledger, route: Route, index: int, legs: Legs) -> None:
        self.ledger, self.route, self.legs = ledger, route, legs
        number = ledger.arrays.vehicles.index[route.vehicle]
        self.vehicle = ledger.problem.vehicles[number]
        self.depot = ledger.problem.network.depots[int(ledger.arrays.vehicles.depot[number])]
        self.opens = self.depot.window[0] if self.depot.window else 0
        self.start = self.now = float(self.opens if route.start is None else route.start)
        self.place = {"period": route.period, "vehicle": route.vehicle, "route": index}
        self.name = f'Route {index + 1} ("{route.vehicle}", period {route.period})'

    def complain(self, code: str, amount: float, complaint: str, **place: Any) -> None:
        self.ledger.report(code, amount, f"{self.name} {complaint}.", **self.place, **place)

    def drive(self) -> tuple[TripTimes, ...]:
        route, vehicle = self.route, self.vehicle
        self.ledger.cost["vehicles"] += vehicle.fixed_cost
        if not self.ledger.arrays.delivery_periods[route.period - 1]:
            self.complain("delivery_period", 1, "drives in a period that has no deliveries")
        if (extra := len(route.trips) - vehicle.max_trips) > 0:
            self.complain(
                "trips", extra, f"makes {len(route.trips)} trips; {vehicle.max_trips} is the most"
            )
        if below(self.start, self.opens):
            complaint = (
                f"starts at {clock(self.start)}, before its depot opens at {clock(self.opens)}"
            )
            self.complain("time_window", self.opens - self.start, complaint, site=self.depot.id)
        trips = tuple(self.drive_trip(trip, index) for index, trip in enumerate(route.trips))
        self.check_closing_time(self.depot)
        if vehicle.max_duration is not None and above(self.now - self.start, vehicle.max_duration):
            took, limit = self.now - self.start, vehicle.max_duration
            self.complain(
                "duration",
                took - limit,
                f"takes {_in_tenths(took)} minutes; {figure(limit)} is the most",
            )
        return trips

    def drive_trip(self, trip: Trip, index: int) -> TripTimes:
        load = check_load(self.ledger, self.route, index, self.complain)
        units = [sum(stop.deliver.values()) for stop in trip.stops]
        self.serve(self.depot, sum(units))
        departure, distance, stops = self.now, 0.0, []
        here: Site = self.depot
        for stop, handled in zip(trip.stops, units, strict=True):
            number = self.ledger.arrays.customers.index[stop.customer]
            customer = self.ledger.problem.network.customers[number]
            distance += self.drive_leg(here, customer, index)
            arrival = self.now
            self.check_closing_time(customer, trip=index)
            self.now = max(arrival, customer.window[0] if customer.window else 0)
            self.serve(customer, handled)
            self.ledger.cost["travel"] += customer.stop_cost
            stops.append(StopTimes(arrival=arrival, departure=self.now))
            here = customer
        distance += self.drive_leg(here, self.depot, index)
        return TripTimes(
            departure=departure, end=self.now, distance=distance, load=load, stops=tuple(stops)
        )

    def drive_leg(self, origin: Site, destination: Site, trip: int) -> float:
        distance, minutes = next(self.legs)
        if math.isinf(distance):
            complaint = f'drives from "{origin.id}" to "{destination.id}", where there is no road'
            self.complain("no_road", 1, complaint, site=destination.id, trip=trip)
            return 0.0
        self.now += minutes
        self.ledger.cost["travel"] += (
            distance * self.vehicle.cost_per_distance
            + minutes * self.vehicle.cost_per_driving_hour / 60
        )
        return distance

    def serve(self, site: Site, units: float) -> None:
        self.now += site.service_time + site.service_time_per_unit * units

    def check_closing_time(self, site: Site, **place: Any) -> None:
        if site.window and above(self.now, site.window[1]):
            late = self.now - site.window[1]
            complaint = (
                f'reaches "{site.id}" at {clock(self.now)}, {_in_tenths(late)} minutes after it '
                f"closes at {clock(site.window[1])}"
            )
            self.complain("time_window", late, complaint, site=site.id, **place)
