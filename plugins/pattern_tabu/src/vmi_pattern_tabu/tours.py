"""One vehicle's day, as the sites that it passes, and what driving it costs."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import attrs
import numpy as np

from vmi import Problem
from vmi_pattern_tabu.numerics import TOLERANCE, Flags, Floats

Sites: TypeAlias = tuple[int, ...]

# Lighter than a stockout: smaller loads can often mend a late or overfull tour afterwards.
_EXCESS_WEIGHT = 0.02


class Cargo:
    """One day's goods by site: `units`, `space`, `weight`, and the vehicle types each `admits`."""

    def __init__(self, problem: Problem, delivered: Floats, admits: Flags) -> None:
        """`delivered` is by `[customer, product]`, and `admits` by `[customer, vehicle]`."""
        products, depots = problem.arrays.products, len(problem.arrays.depots)
        measures = np.stack([np.ones(len(products)), products.size, products.weight])
        self.delivered = delivered
        self.table: Floats = np.concatenate([np.zeros((3, depots)), measures @ delivered.T], axis=1)
        self.units, self.space, self.weight = self.table.tolist()
        self.admits = np.concatenate([np.ones((depots, admits.shape[1]), np.bool_), admits])


@attrs.define(eq=False, slots=False)
class Tour:
    """`sites` start and end at the depot, which also parts the trips; an idle vehicle has one.

    `cost` includes the penalty for any rule broken. `cargo` is right for its own stops; for
    other sites it may be out of date.
    """

    driver: "Driver"
    cargo: Cargo
    vehicle: int
    sites: Sites
    cost: float = 0.0
    feasible: bool = True
    start: float = 0.0

    @property
    def trips(self) -> list[Sites]:
        return _trips(self.sites)

    def along(self, sites: Sequence[int], cargo: Cargo) -> "Tour":
        """The same vehicle on another way."""
        return self.driver.drive(self.vehicle, sites, cargo)

    def without(self, site: int) -> "Tour":
        return self.along([other for other in self.sites if other != site], self.cargo)

    @cached_property
    def savings(self) -> dict[int, float]:
        """What leaving out each of its stops would save."""
        depot = self.sites[0]
        return {site: self.cost - self.without(site).cost for site in self.sites if site != depot}

    @cached_property
    def legs(self) -> Floats:
        """By leg: position, tail, head, earliest start, latest end, the trip's space and weight."""
        (leave, latest), sites, cargo = self._timetable, self.sites, self.cargo
        rows: list[tuple[float, ...]] = []
        for trip in self.trips:
            load = sum([cargo.space[s] for s in trip]), sum([cargo.weight[s] for s in trip])
            rows += [
                (at, sites[at], sites[at + 1], leave[at], latest[at + 1], *load)
                for at in range(len(rows), len(rows) + len(trip) + 1)
            ]
        return np.array(rows, float).reshape(-1, 7)

    @cached_property
    def openings(self) -> Floats:
        """The same for each call at the depot, as an empty trip, if another trip is allowed."""
        arrays, depot = self.driver.arrays, self.sites[0]
        calls = [at for at, site in enumerate(self.sites) if site == depot]
        if len(calls) > arrays.vehicles.max_trips[self.vehicle]:
            return np.empty((0, 7))
        (leave, latest), stays = self._timetable, self.driver.stays(self.sites, self.cargo)
        setup = arrays.sites.service_time[depot]
        return np.array(
            [(at, depot, depot, leave[at] - stays[at] + setup, latest[at], 0, 0) for at in calls]
        )

    @cached_property
    def _timetable(self) -> tuple[list[float], list[float]]:
        """By position: the earliest departure, and the latest arrival that makes nobody late."""
        driver, sites = self.driver, self.sites
        stays = driver.stays(sites, self.cargo)
        leave = [driver.opens[sites[0]] + stays[0]]
        for here, there, stay in zip(sites, sites[1:], stays[1:], strict=False):
            leave.append(max(leave[-1] + driver.minute[here][there], driver.opens[there]) + stay)
        latest = [driver.closes[sites[0]]]
        for position in reversed(range(len(sites) - 1)):
            here, there = sites[position : position + 2]
            in_time = latest[-1] - driver.minute[here][there] - stays[position]
            latest.append(min(driver.closes[here], in_time))
        return leave, latest[::-1]


class Driver:
    """Prices tours. A missing road takes no time and costs `penalty`.

    Attributes
    ----------
    legs
        `[vehicle, site, site]`: the cost of a leg, with the stop at its end.
    """

    def __init__(self, problem: Problem, penalty: float) -> None:
        self.arrays = arrays = problem.arrays
        self.penalty = penalty
        sites, vehicles = arrays.sites, arrays.vehicles
        missing = np.isinf(arrays.roads.distances)
        self.distances = np.where(missing, 0, arrays.roads.distances)
        self.minutes = np.where(missing, 0, arrays.roads.durations)
        self.legs: Floats = np.multiply.outer(vehicles.cost_per_distance, self.distances)
        self.legs += np.multiply.outer(vehicles.cost_per_minute, self.minutes)
        self.legs[:, :, len(arrays.depots) :] += arrays.customers.stop_cost
        self.legs[:, missing] = penalty
        # Plain floats are several times faster than NumPy's, and these views copy nothing.
        self.minute: list[Sequence[float]] = [row.data for row in self.minutes]
        self._leg: list[list[Sequence[float]]] = [[row.data for row in m] for m in self.legs]
        self.opens: list[float] = sites.opens.tolist()
        self.closes: list[float] = sites.closes.tolist()
        self._setup: list[float] = sites.service_time.tolist()
        self._per_unit: list[float] = sites.service_time_per_unit.tolist()
        limits = vehicles.capacity, vehicles.max_weight, vehicles.max_trips, vehicles.max_duration
        self._limits: list[list[float]] = np.column_stack([*limits, vehicles.fixed_cost]).tolist()

    def idle(
        self, tours: Sequence[Tour], types: Iterable[int], day: int, cargo: Cargo
    ) -> list[Tour]:
        """An empty tour for each of the vehicle `types` that `tours` have not used up."""
        vehicles = self.arrays.vehicles
        return [
            Tour(self, cargo, vehicle, (int(vehicles.depot[vehicle]),))
            for vehicle in types
            if sum(tour.vehicle == vehicle for tour in tours) + 1 <= vehicles.count[vehicle, day]
        ]

    def drive(self, vehicle: int, way: Sequence[int], cargo: Cargo) -> Tour:
        """The tour along `way`, less its empty trips."""
        sites = (way[0], *(b for a, b in pairwise(way) if a != b))
        if len(sites) == 1:
            return Tour(self, cargo, vehicle, sites)
        capacity, max_weight, max_trips, max_duration, fixed_cost = self._limits[vehicle]
        leg = self._leg[vehicle]
        fares = [leg[a][b] for a, b in pairwise(sites)]
        trips = _trips(sites)
        excess = max(len(trips) - max_trips, 0) + fares.count(self.penalty)
        for trip in trips:
            excess += max(sum([cargo.space[site] for site in trip]) - capacity, 0)
            excess += max(sum([cargo.weight[site] for site in trip]) - max_weight, 0)
            excess += sum([not cargo.admits[site, vehicle] for site in trip])
        late, start, end = self._clock(sites, cargo)
        excess += late + max(end - start - max_duration, 0)
        feasible = excess <= TOLERANCE
        cost = (
            fixed_cost
            + sum(fares)
            + (0 if feasible else self.penalty * (1 + excess * _EXCESS_WEIGHT))
        )
        return Tour(self, cargo, vehicle, sites, cost, feasible, start)

    def stays(self, sites: Sites, cargo: Cargo) -> list[float]:
        """By position: the minutes of unloading, or at the depot of loading the next trip."""
        depot, aboard, stays = sites[0], 0.0, [0.0]
        for site in sites[-2::-1]:
            if site == depot:
                handled, aboard = aboard, 0.0
            else:
                handled = cargo.units[site]
                aboard += handled
            stays.append(self._setup[site] + self._per_unit[site] * handled)
        return stays[::-1]

    def _clock(self, sites: Sites, cargo: Cargo) -> tuple[float, float, float]:
        """The minutes late in all, the start that leaves least waiting, and the last return."""
        opens, closes, minute = self.opens, self.closes, self.minute
        now, late, waited, slack = opens[sites[0]], 0.0, 0.0, math.inf
        for here, there, stay in zip(sites, sites[1:], self.stays(sites, cargo), strict=False):
            now += stay + minute[here][there]
            if now > closes[there]:
                late += now - closes[there]
                now = closes[there]
            slack = min(slack, waited + closes[there] - now)
            if now < opens[there]:
                waited += opens[there] - now
                now = opens[there]
        return late, opens[sites[0]] + min(waited, slack), now


def _trips(sites: Sites) -> list[Sites]:
    trips, start = [], 1
    while start < len(sites):
        end = sites.index(sites[0], start)
        trips.append(sites[start:end])
        start = end + 1
    return trips
