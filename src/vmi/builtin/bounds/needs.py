"""What every plan must deliver, and the most that vehicles can bring."""

from __future__ import annotations

import functools

import numpy as np

from vmi.builtin.bounds.reach import Reach
from vmi.formulations.arithmetic import ratio, times, whole_trips
from vmi.model.arrays import Flags, Stores
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.solvers.mip.expressions import Ints


def floors(stores: Stores, binds: Flags, periods: int) -> Floats:
    """`[site, product, period]`: the least closing stock; `-inf` where any will do."""
    floor = np.repeat(np.where(binds, stores.min, -np.inf)[:, :, None], periods, axis=2)
    floor[:, :, -1] = np.maximum(floor[:, :, -1], stores.final_min)
    return floor


class Needs:
    """Facts that hold for every plan. Arrays are numbered as in `Problem.arrays`.

    A trip's *limits* are its space, its weight, and then its space in each zone.

    Attributes
    ----------
    firm
        `[customer, product]`: it may not run short.
    floor, unserved, due
        `[customer, product, period]`: the least closing stock, the closing stock if nothing were
        delivered, and the least that has been delivered by then.
    usage, room
        `[limit, product]`, `[vehicle, limit]`: what a unit takes of a limit, and what a trip has.
    trips
        `[vehicle, period]`: the most trips.
    can_visit
        `[customer, period]`: it is open, and a vehicle that can reach it drives.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.reach = problem, Reach(problem)
        self.arrays = arrays = problem.arrays
        customers, vehicles, products = arrays.customers, arrays.vehicles, arrays.products
        self.demand = customers.demand[:, :, : arrays.periods]
        self.firm: Flags = ~(customers.backorders | customers.loses_sales)
        self.floor = floors(customers, self.firm, arrays.periods)
        self.unserved: Floats = customers.initial[:, :, None] - self.demand.cumsum(axis=2)
        self.due = self._due()

        self.usage: Floats = np.vstack([products.size, products.weight, products.zone_size])
        in_zones = np.minimum(vehicles.zone_capacity, vehicles.capacity[:, None])
        self.room: Floats = np.column_stack([vehicles.capacity, vehicles.max_weight, in_zones])
        self.room = times(vehicles.carries @ (self.usage.T > 0), self.room)
        self.trips: Floats = vehicles.count * vehicles.max_trips[:, None]
        self.can_visit: Flags = customers.open & (self.reach.serves @ (self.trips > 0))

    @functools.cached_property
    def units_aboard(self) -> Floats:
        """`[vehicle, product]`: the most units on one trip."""
        most = ratio(self.room[:, :, None], self.usage).min(axis=1)
        most = np.where(self.arrays.products.divisible, most, np.floor(most * (1 + 1e-5) + 1e-5))
        return times(self.arrays.vehicles.carries, most)

    @functools.cached_property
    def patterns(self) -> tuple[Ints, Flags, Floats]:
        """For each pattern of each customer: the customer, its visits by period, its penalty."""
        customers = self.arrays.customers
        numbers: dict[tuple[int, ...], int] = {}
        kinds = [numbers.setdefault(p, len(numbers)) for own in customers.patterns for p in own]
        calendars = np.zeros((len(numbers), self.arrays.periods), np.bool_)
        for calendar, pattern in zip(calendars, numbers, strict=True):
            calendar[list(pattern)] = True
        counts = np.array([len(own) for own in customers.patterns], np.intp)
        penalties = [penalty for own in customers.patterns for penalty in own.values()]
        owners = np.repeat(np.arange(len(customers)), counts)
        return owners, calendars[np.array(kinds, np.intp)], np.array(penalties, float)

    def most_brought(self, per_trip: Floats) -> Floats:
        """`[customer, k, period]`: the most that can arrive, given `per_trip[vehicle, k]`."""
        fleets, fleet_of = self.fleets
        most = np.zeros((len(fleets), per_trip.shape[1], self.arrays.periods))
        for serving, loads, trips in zip(fleets.T, per_trip, self.trips, strict=True):
            if self.problem.rules.split_deliveries:
                most[serving] += times(trips, loads[:, None])
            else:
                most[serving] = np.maximum(most[serving], times(trips > 0, loads[:, None]))
        return np.where(self.arrays.customers.open[:, None], most[fleet_of], 0)

    @functools.cached_property
    def fleets(self) -> tuple[Flags, Ints]:
        """The distinct rows of `reach.serves`, and which of them each customer has."""
        serves, numbers = self.reach.serves, dict[bytes, int]()
        fleet_of = np.array(
            [numbers.setdefault(r.tobytes(), len(numbers)) for r in serves], np.intp
        )
        return serves[np.unique(fleet_of, return_index=True)[1]], fleet_of

    @functools.cached_property
    def largest_trip(self) -> Floats:
        """`[customer, limit]`: the most room of any vehicle that serves it."""
        fleets, fleet_of = self.fleets
        return np.asarray(times(fleets[:, :, None], self.room).max(axis=1, initial=0)[fleet_of])

    def least_stops(self, units: Floats) -> Floats:
        """`[customer]`: the stops that it takes to bring `units[customer, product]`."""
        load, room = units @ self.usage.T, self.largest_trip
        shares = np.where(room > 0, ratio(load, room), 0).max(axis=1)
        return np.maximum(whole_trips(shares), (units > 1e-4).any(axis=1))

    def rounded_up(self, units: Floats) -> Floats:
        """Whole units where `units[..., product, period]` must be, forgiving the tolerance."""
        whole = np.ceil(units - 2e-6 * np.maximum(self._highest_floor, 1))
        return np.where(self.arrays.products.divisible[:, None], units, whole).clip(min=0)

    @functools.cached_property
    def _highest_floor(self) -> Floats:
        customers = self.arrays.customers
        highest = np.maximum(customers.min, customers.final_min).max(axis=0, initial=0)
        return np.asarray(highest[:, None])

    def _due(self) -> Floats:
        customers, due = self.arrays.customers, np.zeros_like(self.demand)
        if self.problem.horizon.cyclic:
            due[:, :, -1] = self.demand.sum(axis=2)
            return due
        due = self.floor - self.unserved
        # Where sales may be lost, only the last period's demand stands in the way of `final_min`.
        last = self.demand[:, :, -1]
        left = np.maximum(self.unserved[:, :, -1] + last, 0)
        wanted = np.where(customers.final_min > 1e-4, customers.final_min + last - left, 0)
        due[:, :, -1] = np.where(customers.loses_sales, wanted, due[:, :, -1])
        return self.rounded_up(due)
