"""The whole problem once its routes are given: only quantities, lots and times are left."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vmi.checking import Cost
from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_setup_inequalities
from vmi.formulations.blocks.loads import add_loads
from vmi.formulations.blocks.slacks import Slacks
from vmi.formulations.blocks.visits import add_visits
from vmi.formulations.journeys import Journey, write_route
from vmi.model.features import Feature
from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.solvers.mip.diving import in_rows
from vmi.solvers.mip.expressions import Floats, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


class FixedRoutes:
    """Its objective is the plan's cost less that of driving and of vehicles.

    The held routes of `pins` are driven too, and are not among the `journeys`.
    """

    def __init__(
        self, problem: Problem, journeys: Sequence[Journey], *, elastic: bool, pins: Pins = NO_PINS
    ) -> None:
        self.problem, self.journeys, self._pins = problem, journeys, pins
        self.model = model = Model()
        self.slacks = slacks = Slacks(model, problem, None if elastic else ())
        trips = [(journey, trip) for journey in journeys for trip in journey.trips]
        self._carrier = np.repeat(np.arange(len(trips)), [len(trip) for _, trip in trips])
        self.loads = add_loads(
            model,
            problem,
            vehicle=[journey.vehicle for journey, _ in trips],
            period=[journey.period for journey, _ in trips],
            trips=1,
            carrier=self._carrier,
            customer=[customer for _, trip in trips for customer in trip],
            calls=1,
            slacks=slacks,
            pins=pins,
        )
        self._visits = visits = add_visits(
            model, problem, self.loads.calls.constant > 0, slacks=slacks
        )
        levels = add_customer_stock(
            model, problem, self.loads.delivered, visits, slacks=slacks, pins=pins
        )
        self.lots = add_production(model, problem, slacks=slacks, pins=pins)
        supplies = add_depot_stock(model, problem, self.loads.shipped, self.lots, slacks=slacks)
        if not elastic:
            add_setup_inequalities(model, problem, levels, supplies, self.lots)
        if journeys and Feature.UNIT_SERVICE_TIMES in problem.features:
            self._add_clocks()

    def read(self, solution: Solution) -> Plan:
        units = solution[self.loads.quantity]
        quantities = iter(np.where(self.problem.arrays.products.divisible, units, units.round()))
        routes = [write_route(self.problem, journey, quantities) for journey in self.journeys]
        if self._pins.routes:
            routes = sorted([*self._pins.routes, *routes], key=lambda route: route.period)
        return Plan(routes=routes, production=self.lots.read(solution))

    @property
    def choices(self) -> list[Variables]:
        """The quantities, lots and setups that must be whole, as blocks for `dive`."""
        whole = ~self.problem.arrays.products.divisible
        return [
            *self.lots.choices,
            in_rows(self.loads.quantity[:, whole], self._carrier),
            self._visits.chosen,
        ]

    def objective_of(self, cost: Cost) -> float:
        """The objective of a feasible plan that drives these journeys and has this cost."""
        stop_costs = self.problem.arrays.customers.stop_cost @ self.loads.calls.constant
        return cost.total - cost.travel - cost.vehicles + float(stop_costs.sum())

    def start_from(self, plan: Plan) -> list[tuple[Variables, Floats]]:
        """The values that stand for `plan`, whose routes are these journeys."""
        number = self.problem.arrays.products.index
        quantity = np.zeros(self.loads.quantity.shape)
        stops = (stop for route in plan.routes for trip in route.trips for stop in trip.stops)
        for row, stop in zip(quantity, stops, strict=True):
            row[[number[id] for id in stop.deliver]] = list(stop.deliver.values())
        return [(self.loads.quantity, quantity), *self.lots.start_from(plan.production)]

    def _add_clocks(self) -> None:
        """One time for each event of each route: a loading, a stop, or the last return."""
        model, arrays, sites = self.model, self.problem.arrays, self.problem.arrays.sites
        paths = [journey.sites(self.problem) for journey in self.journeys]
        site, lengths = np.concatenate(paths), [len(path) for path in paths]
        last = np.cumsum(lengths) - 1
        first = last - lengths + 1
        vehicle, period, _ = map(list, zip(*self.journeys, strict=True))
        goes_on = ~np.isin(np.arange(len(site)), last)
        is_stop = site >= len(arrays.depots)

        units = self.loads.quantity.sum(axis=1)
        loading = np.flatnonzero(goes_on & ~is_stop)[self._carrier]
        handled = units.sum_by(np.flatnonzero(is_stop), len(site)) + units.sum_by(
            loading, len(site)
        )
        time = model.variables(len(site), lower=sites.opens[site])
        leaves = time + handled * sites.service_time_per_unit[site] + sites.service_time[site]
        driving = np.nan_to_num(arrays.roads.duration(site[:-1], site[1:]), posinf=0)
        model.add(time[1:] >= leaves[:-1] + driving, where=goes_on[:-1])

        closes, longest = sites.closes[site], arrays.vehicles.max_duration[vehicle]
        when = np.repeat(period, lengths)
        late = self.slacks.add("time_window", "window", closes < np.inf, site=site, period=when)
        model.add(time - late <= closes)
        over = self.slacks.add(
            "duration", "max_duration", longest < np.inf, vehicle=vehicle, period=period
        )
        model.add(time[last] - time[first] - over <= longest)
