"""One vehicle type in one period, as the exact model sees it.

Some of its vehicles are slots, which hold every rule. Its other trips come from a pool with one
tour for each set of customers, which is far quicker to solve but may be too kind: it knows little
of time, and lets the repeats of a tour share their room.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from vmi.formulations.exact.slots import Slot
from vmi.formulations.journeys import Journey
from vmi.formulations.tours import Tour
from vmi.model.arrays import Flags
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Ints, total
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


@attrs.frozen(eq=False)
class Shift:
    """A vehicle type in a period, and the `customers` that it may call at.

    `vehicles` slots of `trips` trips each hold any plan; either may be `inf`. Where time does not
    bind, each trip counts as a vehicle. `pool_is_exact` says that the pool alone is never too kind.
    """

    vehicle: int
    period: int
    customers: Ints
    timed: bool
    vehicles: float
    trips: float
    pool_is_exact: bool

    def slots(self, depth: float) -> tuple[int, int]:
        """The slots and their trips, if neither may pass `depth`."""
        return int(min(self.vehicles, depth)), int(min(self.trips, depth))

    def fits(self, depth: float) -> bool:
        return max(self.vehicles, self.trips) <= depth


def shifts_of(problem: Problem, visited: Flags | None = None) -> list[Shift]:
    """`visited[customer, period]` marks the visits that are made by other means."""
    arrays, split = problem.arrays, problem.rules.split_deliveries
    vehicles, customers = arrays.vehicles, arrays.customers
    is_open = customers.open if visited is None or split else customers.open & ~visited
    shifts = []
    for vehicle, period in np.argwhere(vehicles.count > 0).tolist():
        served = np.flatnonzero(customers.allows[:, vehicle] & is_open[:, period])
        closes = arrays.sites.closes[np.append(vehicles.depot[vehicle], customers.site[served])]
        timed = bool(min(closes.min(), vehicles.max_duration[vehicle]) < np.inf)
        count, trips = float(vehicles.count[vehicle, period]), float(vehicles.max_trips[vehicle])
        if not timed:
            count, trips = count * trips, 1
        if not split:
            count, trips = min(count, len(served)), min(trips, len(served))
        shares_evenly = not split or count == 1 or bool(arrays.products.divisible.all())
        if len(served):
            shifts.append(
                Shift(vehicle, period, served, timed, count, trips, shares_evenly and not timed)
            )
    return shifts


class Carrier(NamedTuple):
    """A trip that may be made `trips` times, with its `calls` at each of its `customers`."""

    customers: Sequence[int]
    trips: Expression
    calls: Expression


class Fleet:
    """A shift's variables, with the cost of driving and of vehicles."""

    def __init__(
        self,
        model: Model,
        problem: Problem,
        shift: Shift,
        depth: float,
        tours: Sequence[Tour],
        most_trips: float,
    ) -> None:
        self.shift, vehicles = shift, problem.arrays.vehicles
        self._max_trips = int(vehicles.max_trips[shift.vehicle])
        count, trips = shift.slots(depth)
        self.slots = [
            Slot(model, problem, shift.vehicle, shift.customers, trips) for _ in range(count)
        ]
        served = set(shift.customers.tolist())
        self.tours = (
            [] if shift.fits(depth) else [t for t in tours if served.issuperset(t.customers)]
        )
        repeats = shift.vehicles * shift.trips if problem.rules.split_deliveries else 1
        costs = [tour.cost for tour in self.tours]
        self.repeats = model.variables(len(costs), upper=repeats, cost=costs, integer=True)

        routes = model.variables(
            upper=vehicles.count[shift.vehicle, shift.period],
            cost=vehicles.fixed_cost[shift.vehicle],
            integer=True,
        )
        self.trips = self.repeats.sum() + total(slot.drives.sum() for slot in self.slots)
        model.add(self.trips <= routes * self._max_trips)
        if shift.timed and self.slots:
            in_slots = total(slot.drives[0] for slot in self.slots)
            spare = (routes - in_slots) * self._max_trips if trips == shift.trips else math.inf
            model.add(in_slots <= routes)
            model.add(self.repeats.sum() <= spare)
        self._break_symmetry(model, problem.rules.split_deliveries)
        if self.slots and self.tours:
            full = [self.slots[-1].drives[0]] if count < shift.vehicles else []
            full += [slot.drives[-1] for slot in self.slots if trips < shift.trips]
            model.add(self.repeats <= total(full) * min(repeats, most_trips))

    def carriers(self) -> Iterator[Carrier]:
        """The slots' trips in order, then the pool's tours."""
        for slot in self.slots:
            for trip in range(len(slot.arcs)):
                yield Carrier(slot.customers.tolist(), slot.drives[trip], slot.calls[trip])
        for number, tour in enumerate(self.tours):
            repeats = self.repeats[number]
            yield Carrier(tour.customers, repeats, repeats.broadcast_to((len(tour.customers),)))

    def read(self, solution: Solution) -> list[Journey]:
        """The routes of a solution. Those from the pool may break a limit on time."""
        routes = [
            [trip for arcs in slot.arcs for trip in arcs.read(solution)] for slot in self.slots
        ]
        routes = [route for route in routes if route]
        loose = [] if self.shift.timed else [route[0] for route in routes]
        routes = routes if self.shift.timed else []
        for tour, times in zip(self.tours, solution[self.repeats].tolist(), strict=True):
            loose += [list(tour.customers)] * round(times)
        while len(routes) * self._max_trips < len(loose) + sum(map(len, routes)):
            routes.append([])
        for trip in loose:
            min(routes, key=len).append(trip)
        return [Journey(self.shift.vehicle, self.shift.period, route) for route in routes]

    def _break_symmetry(self, model: Model, split: bool) -> None:
        """Slots fill in order; where each customer has one visit, in order of first customer."""
        for before, after in itertools.pairwise(self.slots):
            model.add(after.drives[0] <= before.drives[0])
            if not split:
                later, earlier = np.tril_indices(len(after.customers), -1)
                seen = before.calls.sum(axis=0)[earlier].sum_by(later, len(after.customers))
                model.add(after.calls.sum(axis=0) <= seen)
