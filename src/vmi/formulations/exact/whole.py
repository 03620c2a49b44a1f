"""One MIP for the whole planning model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from vmi.checking import check
from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_setup_inequalities, add_visit_inequalities
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.loads import Loads, add_loads
from vmi.formulations.blocks.separation import subtour_cut, subtour_sets
from vmi.formulations.blocks.trip_counts import trip_count_cuts
from vmi.formulations.blocks.visits import add_visits_of
from vmi.formulations.exact.fleet import Fleet
from vmi.formulations.journeys import Journey
from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Constraint, Expression, concatenate, stack
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution

_MOST_COUNTING_WORK = 3e7


class WholeModel:
    """Joins fleets, which are already in `model`, to the stocks. Its objective is a plan's cost.

    Quantities are fractional until `require_whole_units`. With `pins`, the fleets are what the
    held routes leave.
    """

    def __init__(
        self, model: Model, problem: Problem, fleets: Sequence[Fleet], pins: Pins = NO_PINS
    ) -> None:
        self.model, self.problem, self.fleets = model, problem, fleets
        self._pins, self._limits = pins, delivery_limits(problem, pins=pins)
        self._loads = loads = self._add_loads()
        if pins.routes:
            self._add_held_trips()
        sets, spans = 2 ** min(len(problem.arrays.customers), 40), problem.arrays.periods**2
        self._counts_trips = sets * spans * len(self._trips) <= _MOST_COUNTING_WORK
        visits = add_visits_of(model, problem, loads, self._limits)
        levels = add_customer_stock(model, problem, loads.delivered, visits, pins=pins)
        add_visit_inequalities(model, problem, levels, visits)
        self._lots = add_production(model, problem, pins=pins)
        supplies = add_depot_stock(model, problem, loads.shipped, self._lots)
        add_setup_inequalities(model, problem, levels, supplies, self._lots)
        self._add_clocks()
        model.update(loads.quantity, integer=False)
        model.update(self._lots.made, integer=False)

    def require_whole_units(self) -> None:
        model, whole = self.model, ~self.problem.arrays.products.divisible
        model.update(self._lots.made, integer=whole[:, None])
        if self.problem.rules.split_deliveries:
            model.update(self._loads.quantity, integer=whole)
        # Branching on what a customer gets in all does more than on any one stop.
        most = self._limits.period
        units = model.variables(most.shape, upper=most, integer=True, where=whole[:, None])
        model.add(units == self._loads.delivered, where=units.exists)

    def pooled_trips(self, solution: Solution) -> float:
        return sum(solution.value(fleet.repeats) for fleet in self.fleets)

    def has_fractions(self, solution: Solution) -> bool:
        whole = ~self.problem.arrays.products.divisible
        units = solution[self._loads.quantity][:, whole], solution[self._lots.made][:, whole]
        return any(np.abs(some - some.round()).max(initial=0) > 1e-6 for some in units)

    def cuts(self, solution: Solution) -> Iterator[Constraint]:
        """Cuts for the LP; whole solutions need none. All slots of a fleet share theirs."""
        if self._counts_trips:
            yield from trip_count_cuts(
                self.problem, self._trips, self._period, self._reach, solution
            )
        for fleet in self.fleets:
            trips = [arcs for slot in fleet.slots for arcs in slot.arcs]
            found = {
                (s.tobytes(), k): (s, k) for arcs in trips for s, k in subtour_sets(arcs, solution)
            }
            for members, key in found.values():
                yield from (subtour_cut(arcs, members, key) for arcs in trips)

    def read(self, solution: Solution) -> list[Journey]:
        return [journey for fleet in self.fleets for journey in fleet.read(solution)]

    def _add_loads(self) -> Loads:
        carriers = [(fleet.shift, carrier) for fleet in self.fleets for carrier in fleet.carriers()]
        sizes = [len(carrier.customers) for _, carrier in carriers]
        carrier = np.repeat(np.arange(len(sizes)), sizes)
        customer = [customer for _, one in carriers for customer in one.customers]
        self._trips = stack(one.trips for _, one in carriers)
        self._period = np.array([shift.period for shift, _ in carriers], np.intp)
        self._reach = np.zeros((len(carriers), len(self.problem.arrays.customers)), np.bool_)
        self._reach[carrier, customer] = True
        return add_loads(
            self.model,
            self.problem,
            vehicle=[shift.vehicle for shift, _ in carriers],
            period=self._period,
            trips=self._trips,
            carrier=carrier,
            customer=customer,
            calls=concatenate(carrier.calls for _, carrier in carriers),
            pins=self._pins,
        )

    def _add_held_trips(self) -> None:
        """Pay for them, and let the cuts count them."""
        customers = self.problem.arrays.customers
        journeys = [Journey.of(self.problem, route) for route in self._pins.routes]
        trips = [(journey.period, trip) for journey in journeys for trip in journey.trips]
        reach = np.zeros((len(trips), len(customers)), np.bool_)
        for row, (_, trip) in zip(reach, trips, strict=True):
            row[list(trip)] = True
        self._trips = concatenate([self._trips, Expression(np.ones(len(trips)))])
        self._period = np.append(self._period, [period for period, _ in trips])
        self._reach = np.concatenate([self._reach, reach])
        cost = check(self.problem, Plan(routes=self._pins.routes)).cost
        stop_costs = sum(customers.stop_cost[list(trip)].sum() for _, trip in trips)
        self.model.add_cost(cost.travel + cost.vehicles - stop_costs)

    def _add_clocks(self) -> None:
        units, first = self._loads.quantity.sum(axis=1), 0
        for fleet in self.fleets:
            shift = fleet.shift
            most = self._limits.stop[shift.customers, :, shift.period].sum(axis=1)
            for slot in fleet.slots:
                stops = first + np.arange(slot.calls.columns.size).reshape(slot.calls.shape)
                first += stops.size
                if shift.timed:
                    slot.add_clock(units[stops], most)
            first += sum(len(tour.customers) for tour in fleet.tours)
