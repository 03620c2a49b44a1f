"""The whole problem, where the routes must come from a list."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from vmi.formulations.blocks.arcs import leg_costs
from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_setup_inequalities, add_visit_inequalities
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.loads import Loads, add_loads
from vmi.formulations.blocks.trip_counts import trip_count_cuts
from vmi.formulations.blocks.visits import add_visits_of
from vmi.formulations.journeys import Journey
from vmi.model.arrays import Flags
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Constraint, Floats
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


class RouteChoice:
    """`times[route]` is how often each journey is driven. The objective is a plan's cost.

    Quantities are fractional, time spent by the unit is left out, and the repeats of a route share
    their room. So a choice of routes may not quite make a plan.
    """

    def __init__(self, problem: Problem, journeys: Sequence[Journey]) -> None:
        self.problem, self.journeys = problem, journeys
        self.model = model = Model()
        arrays = problem.arrays
        self._vehicle, self._period = np.array([journey[:2] for journey in journeys]).T
        trips = [trip for journey in journeys for trip in journey.trips]
        self._route = np.repeat(np.arange(len(journeys)), [len(j.trips) for j in journeys])
        self._trip = np.repeat(np.arange(len(trips)), [len(trip) for trip in trips])
        self._customer = np.array([customer for trip in trips for customer in trip])

        fleet = arrays.vehicles.count
        most = fleet[self._vehicle, self._period] if problem.rules.split_deliveries else 1
        costs = _route_costs(problem, journeys)
        self.times = model.variables(len(journeys), upper=most, cost=costs, integer=True)
        driving = self.times.sum_by((self._vehicle, self._period), fleet.shape)
        model.add(driving <= np.nan_to_num(fleet, posinf=0), where=np.isfinite(fleet))

        loads = self._add_loads()
        visits = add_visits_of(model, problem, loads, delivery_limits(problem))
        levels = add_customer_stock(model, problem, loads.delivered, visits)
        add_visit_inequalities(model, problem, levels, visits)
        lots = add_production(model, problem)
        model.update(lots.made, integer=False)
        supplies = add_depot_stock(model, problem, loads.shipped, lots)
        add_setup_inequalities(model, problem, levels, supplies, lots)

    def read(self, solution: Solution) -> list[Journey]:
        times = solution[self.times].round().astype(int).tolist()
        return [j for j, n in zip(self.journeys, times, strict=True) for _ in range(n)]

    def cuts(self, solution: Solution) -> Iterator[Constraint]:
        """What a set of customers needs takes whole trips. The sets are those that the LP joins."""
        reach = np.zeros((len(self._route), len(self.problem.arrays.customers)), np.bool_)
        reach[self._trip, self._customer] = True
        trips = self.times[self._route]
        sets = _joined_sets(reach[solution[trips] > 1e-6])
        period = self._period[self._route]
        return trip_count_cuts(self.problem, trips, period, reach, solution, sets)

    def _add_loads(self) -> Loads:
        loads = add_loads(
            self.model,
            self.problem,
            vehicle=self._vehicle[self._route],
            period=self._period[self._route],
            trips=self.times[self._route],
            carrier=self._trip,
            customer=self._customer,
            calls=self.times[self._route[self._trip]],
            by_product=len(self.problem.products) == 1,
        )
        self.model.update(loads.quantity, integer=False)
        return loads


def _route_costs(problem: Problem, journeys: Sequence[Journey]) -> Floats:
    vehicles = np.array([journey.vehicle for journey in journeys])
    paths = [journey.sites(problem) for journey in journeys]
    route = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
    tail, head = np.array([leg for path in paths for leg in pairwise(path)]).T
    costs = problem.arrays.vehicles.fixed_cost[vehicles]
    for vehicle in np.unique(vehicles).tolist():
        own = vehicles[route] == vehicle
        np.add.at(costs, route[own], leg_costs(problem, vehicle, tail[own], head[own]))
    return np.asarray(costs, np.float64)


def _joined_sets(reach: Flags) -> Floats:
    """Single customers, those of each trip, and all that one or two trips join to a customer."""
    alone = np.eye(reach.shape[1], dtype=np.bool_)
    near = reach.T @ reach
    whole = near
    for _ in range(3):
        whole = whole @ whole
    sets = np.vstack([alone, reach, near, reach @ near, near @ near, whole])
    return np.asarray(np.unique(sets, axis=0), np.float64)
