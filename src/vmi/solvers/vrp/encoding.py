"""Writes drops as PyVRP's integer data, and reads its solutions back as routes.

Needs are rounded up, on a scale so fine that the errors of a hundred stops fit inside the margin
that limits are given. So what PyVRP accepts is true, and an exactly full load is accepted.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray

from vmi.model.arrays import ProblemArrays
from vmi.model.plan import Route, Stop, Trip
from vmi.model.roads import Floats
from vmi.solvers.vrp.drops import ROUNDING, Drop, load_limits

Integers = NDArray[np.int64]
Load = dict[int, Floats]
"""A trip's goods by customer, in the order of its stops."""

_LIMIT = 1e9  # what the largest limit on load or time is scaled to
_COST = 1e8  # what the dearest leg and fixed cost together are scaled to
_MOST = 4e9  # a need beyond every limit is cut to this
_AMPLE = 1e15


class Encoding:
    """PyVRP's `data` for one period. Each vehicle type gets a depot and a cost matrix of its own.

    PyVRP's loading time cannot depend on the load. If `cautious`, every trip is given the time
    that the largest load needs. Otherwise each drop's loading is counted at its stop, which
    keeps durations exact but may make a vehicle late for a customer's window.
    """

    def __init__(
        self, arrays: ProblemArrays, period: int, drops: Sequence[Drop], cautious: bool
    ) -> None:
        self.arrays, self.period, self.drops = arrays, period, drops
        allowed = np.array([drop.vehicles for drop in drops])
        self.types = np.flatnonzero(allowed.any(axis=0))
        self.allowed = allowed[:, self.types]
        self.goods = np.array([drop.goods for drop in drops])
        self.customers = np.array([drop.customer for drop in drops])
        self.bases = arrays.vehicles.depot[self.types]
        self.sites = np.concatenate([self.bases, arrays.customers.site[self.customers]])
        self._set_clock()
        needs, room = self._loads()
        loading, service, minutes = self._times(cautious)
        costs, fixed, longest = self._costs()
        bases, vehicles = len(self.types), arrays.vehicles
        opens = self._up(arrays.sites.opens[self.sites])
        closes = np.maximum(self._down(arrays.sites.closes[self.sites]), opens)
        windows = list(zip(opens.tolist(), closes.tolist(), strict=True))
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0)] * len(self.sites),
            clients=[
                pyvrp.Client(bases + n, needs[n].tolist(), [], int(service[n]), *windows[bases + n])
                for n in range(len(drops))
            ],
            depots=[pyvrp.Depot(n, *windows[n], int(loading[n])) for n in range(bases)],
            vehicle_types=[
                pyvrp.VehicleType(
                    num_available=int(min(vehicles.count[v, period], self.allowed[:, n].sum())),
                    capacity=room[n].tolist(),
                    start_depot=n,
                    end_depot=n,
                    fixed_cost=int(fixed[n]),
                    tw_early=windows[n][0],
                    tw_late=windows[n][1],
                    shift_duration=int(self._down(vehicles.max_duration[v])),
                    max_distance=longest,
                    profile=n,
                    reload_depots=[n] if vehicles.max_trips[v] > 1 else [],
                    max_reloads=int(vehicles.max_trips[v]) - 1,
                )
                for n, v in enumerate(self.types)
            ],
            distance_matrices=cast(Any, costs),  # PyVRP's stubs give arrays a shape of `int`
            duration_matrices=cast(Any, minutes),
        )

    def routes(self, solution: pyvrp.Solution) -> list[Route]:
        routes = []
        for route in solution.routes():
            trips: dict[int, Load] = {}
            for activity in route:
                if activity.is_client():
                    drop, load = self.drops[activity.idx], trips.setdefault(activity.trip, {})
                    load[drop.customer] = load.get(drop.customer, 0) + drop.goods
            routes.append(self._route(int(self.types[route.vehicle_type()]), list(trips.values())))
        return routes

    def _set_clock(self) -> None:
        arrays = self.arrays
        limits = [*arrays.sites.closes[self.sites], *arrays.vehicles.max_duration[self.types]]
        finite = [limit for limit in limits if limit < np.inf]
        self.ticks = _LIMIT / max(1, *finite) if finite else 0

    def _up(self, minutes: ArrayLike) -> Integers:
        return _whole(np.ceil(np.multiply(minutes, self.ticks)))

    def _down(self, limit: ArrayLike) -> Integers:
        unlimited = np.isinf(limit)
        ticks = _whole(np.where(unlimited, 0, limit) * self.ticks * (1 + ROUNDING))
        return np.where(unlimited, np.iinfo(np.int64).max, ticks)

    def _loads(self) -> tuple[Integers, Integers]:
        """Needs by `[drop, dimension]`, and room by `[type, dimension]`."""
        usage, limits = load_limits(self.arrays)
        needs, limits = self.goods @ usage.T, limits[self.types]
        binds = limits < needs.sum(axis=0)
        scale = _LIMIT / np.where(binds & (limits > 0), limits, 0).max(axis=0).clip(1e-6)
        kept = binds.any(axis=0)
        needs = _whole(np.ceil(needs * scale))[:, kept]
        room = np.where(binds, limits * scale * (1 + ROUNDING), _AMPLE)[:, kept]
        # A type has no room at all for what it may not bring.
        barred = ~self.allowed.all(axis=0)
        closed = np.eye(len(self.types), dtype=bool)[:, barred]
        return (
            np.hstack([needs, _whole(~self.allowed[:, barred] * _LIMIT)]),
            np.hstack([room, ~closed * _AMPLE]).astype(np.int64),
        )

    def _times(self, cautious: bool) -> tuple[Integers, Integers, list[Integers]]:
        """Loading by type, service by drop, and for each type the driving between sites."""
        sites, units, bases = self.arrays.sites, self.goods.sum(axis=1), len(self.types)
        stops, rates = self.sites[bases:], sites.service_time_per_unit[self.bases]
        service = sites.service_time[stops] + sites.service_time_per_unit[stops] * units
        loading = sites.service_time[self.bases] + (rates * self._most_units() if cautious else 0)
        driving = self.arrays.roads.duration(self.sites[:, None], self.sites)
        driving = np.where(np.isinf(driving), 0, driving)
        on_arrival = np.concatenate([np.zeros(bases), units * (not cautious)])
        minutes = {rate: self._up(driving + rate * on_arrival) for rate in set(rates)}
        for matrix in minutes.values():
            np.fill_diagonal(matrix, 0)
        return self._up(loading), self._up(service), [minutes[rate] for rate in rates]

    def _most_units(self) -> Floats:
        """By type, a bound on the units of one trip: fill it with the least bulky drops."""
        units, space = self.goods.sum(axis=1), self.goods @ self.arrays.products.size
        order = np.argsort(space / np.maximum(units, 1e-9))
        filled = np.cumsum(space[order, None] * self.allowed[order], axis=0)
        counted = np.cumsum(units[order, None] * self.allowed[order], axis=0)
        capacity = self.arrays.vehicles.capacity[self.types]
        return np.array(
            [np.interp(most, filled[:, n], counted[:, n]) for n, most in enumerate(capacity)]
        )

    def _costs(self) -> tuple[list[Integers], Integers, int]:
        """Leg costs and fixed costs by type, and a route cost that only a barred leg passes."""
        vehicles, ends = self.arrays.vehicles, (self.sites[:, None], self.sites)
        distance, minutes = self.arrays.roads.distance(*ends), self.arrays.roads.duration(*ends)
        barred, bases = np.isinf(distance), len(self.types)
        distance, minutes = np.where(barred, 0, distance), np.where(barred, 0, minutes)
        # A full load leaves no room for another stop, except for one that takes no space.
        alone = self.arrays.customers.full_truckload[self.customers]
        stowaway = alone[:, None] & (self.goods @ self.arrays.products.size == 0)
        barred[bases:, bases:] |= stowaway | stowaway.T
        np.fill_diagonal(barred, False)
        legs = [
            distance * vehicles.cost_per_distance[v] + minutes * vehicles.cost_per_minute[v]
            for v in self.types
        ]
        fixed = vehicles.fixed_cost[self.types]
        scale = _COST / (max(leg.max() for leg in legs) + fixed.max() or 1)
        longest = int(2 * len(self.drops) * _COST)
        costs = [np.where(barred, 2 * longest, _whole(np.rint(leg * scale))) for leg in legs]
        return costs, _whole(fixed * scale), longest if barred.any() else np.iinfo(np.int64).max

    def _route(self, vehicle: int, trips: list[Load]) -> Route:
        arrays = self.arrays

        def stop(customer: int, goods: Floats) -> Stop:
            deliver = {arrays.products.ids[p]: float(goods[p]) for p in np.flatnonzero(goods)}
            return Stop(customer=arrays.customers.ids[customer], deliver=deliver)

        return Route(
            period=self.period + 1,
            vehicle=arrays.vehicles.ids[vehicle],
            start=self._start(int(arrays.vehicles.depot[vehicle]), trips),
            trips=[Trip(stops=[stop(*item) for item in load.items()]) for load in trips],
        )

    def _start(self, depot: int, trips: list[Load]) -> float | None:
        """The start that saves all the waiting it can without missing a window."""
        sites, roads = self.arrays.sites, self.arrays.roads
        calls: list[tuple[int, float]] = []
        for load in trips:
            stops = [(int(self.arrays.customers.site[c]), q.sum()) for c, q in load.items()]
            calls += [(depot, sum(units for _, units in stops)), *stops]
        now, waited, slack = sites.opens[depot], 0.0, np.inf
        for (here, units), (there, _) in pairwise([*calls, (depot, 0)]):
            now += sites.service_time[here] + sites.service_time_per_unit[here] * units
            now += np.nan_to_num(roads.duration(here, there), posinf=0)
            slack = min(slack, waited + sites.closes[there] - now)
            waited += max(0, sites.opens[there] - now)
            now = max(now, sites.opens[there])
        delay = min(waited, slack)
        return float(sites.opens[depot] + delay) if delay > 0 else None


def _whole(values: Floats) -> Integers:
    return np.asarray(np.minimum(values, _MOST), dtype=np.int64)
