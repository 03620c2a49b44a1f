"""The whole problem with estimates in place of routes."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from vmi.formulations.customers import add_customer_stock, add_visit_inequalities
from vmi.formulations.depots import add_depot_stock, add_production
from vmi.formulations.estimates import Geography
from vmi.formulations.journeys import by_product
from vmi.formulations.limits import delivery_limits
from vmi.formulations.loads import add_loads
from vmi.formulations.slacks import Slacks
from vmi.formulations.visits import add_visits
from vmi.model.problem import Problem
from vmi.model.stage_data import Allocation, Delivery
from vmi.solvers.mip.expressions import ABSENT, Expression, Floats, Ints, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution

_MOST_CELLS_TO_TIGHTEN = 10_000
_CROWDING = 20  # what a trip beyond the fleet's comfortable share costs, in ordinary trips
_SLACK_PRICE = 1e4


class LotSizing:
    """The trips of an area pool their room. `fill` is the share of the fleet that it relies on."""

    def __init__(
        self, problem: Problem, geography: Geography, fill: float, *, elastic: bool
    ) -> None:
        self.problem, self._geography, self.model = problem, geography, Model()
        model, arrays = self.model, problem.arrays
        self._slacks = slacks = Slacks(model, problem, None if elastic else ())
        self._vehicle, self._period = (
            geography.vehicle[geography.area],
            geography.period[geography.area],
        )
        upper = np.inf if problem.rules.split_deliveries else 1
        self._calls = model.variables(
            len(geography.area), upper=upper, cost=geography.cost.call, integer=True
        )
        self._trips = model.variables(len(geography.areas))
        self._loads = loads = add_loads(
            model,
            problem,
            vehicle=geography.vehicle,
            period=geography.period,
            trips=self._trips,
            carrier=geography.area,
            customer=geography.customer,
            calls=self._calls,
            slacks=Slacks(model, problem, ()),
        )
        self._visited = model.binaries(arrays.customers.open.shape, where=arrays.customers.open)
        visits = add_visits(model, problem, self._visited, slacks=slacks)
        self._link_visits()
        levels = add_customer_stock(model, problem, loads.delivered, visits, slacks=slacks)
        if not elastic and arrays.customers.demand.size <= _MOST_CELLS_TO_TIGHTEN:
            add_visit_inequalities(model, problem, levels, visits)
        self._lots = add_production(model, problem, slacks=slacks)
        add_depot_stock(model, problem, loads.shipped, self._lots, slacks=slacks)
        self._add_fleet(fill)
        model.add_cost(slacks.total() * _SLACK_PRICE)

    @property
    def choices(self) -> list[Variables]:
        """The counts to round, most telling first, with alternatives in rows."""
        set_up = self._lots.set_up
        return [
            self._visited,
            _in_rows(
                self._calls, self._geography.customer * self.problem.arrays.periods + self._period
            ),
            Variables(set_up.columns.reshape(-1, set_up.shape[2])),
        ]

    def read(self, solution: Solution) -> Allocation:
        """The allocation of a solution. One that is fractional is rounded as well as may be."""
        arrays, problem = self.problem.arrays, self.problem
        quantity, calls = solution[self._loads.quantity], solution[self._calls]
        stops: dict[tuple[int, int], dict[int, Floats]] = defaultdict(dict)
        for stop in np.argsort(-calls, kind="stable")[: np.count_nonzero(calls > 1e-6)].tolist():
            by_type = stops[int(self._period[stop]), int(self._geography.customer[stop])]
            vehicle = int(self._vehicle[stop])
            if not problem.rules.split_deliveries:
                vehicle = next(iter(by_type), vehicle)
            by_type[vehicle] = by_type.get(vehicle, 0) + quantity[stop]
        deliveries, ahead = [], np.zeros(arrays.customers.listed.shape)
        for (period, customer), by_type in sorted(stops.items()):
            for vehicle, units in by_type.items():
                due = units - ahead[customer]
                given = np.where(
                    arrays.products.divisible, units, np.ceil(due - 1e-5) * (units > 0)
                )
                ahead[customer] = given - due
                deliveries.append(
                    Delivery(
                        period=period + 1,
                        customer=arrays.customers.ids[customer],
                        deliver=by_product(problem, given),
                        depot=arrays.depots.ids[arrays.vehicles.depot[vehicle]],
                        vehicle=arrays.vehicles.ids[vehicle],
                    )
                )
        return Allocation(deliveries=deliveries, production=self._lots.read(solution))

    def _link_visits(self) -> None:
        model, calls, customers = self.model, self._loads.calls, self.problem.arrays.customers
        if not self.problem.rules.split_deliveries:
            model.add(self._visited == calls)
            return
        limits = delivery_limits(self.problem, self._slacks)
        model.add(self._visited <= calls)
        model.add(calls <= self._visited * limits.trips)
        if customers.demand.size <= _MOST_CELLS_TO_TIGHTEN:
            model.add(self._loads.delivered <= self._visited[:, None] * limits.period)

    def _add_fleet(self, fill: float) -> None:
        model, geography, vehicles = self.model, self._geography, self.problem.arrays.vehicles
        area, shape = geography.area, vehicles.count.shape
        loaded = self._loads.space / np.maximum(vehicles.capacity[self._vehicle], 1e-9)
        paid = model.variables(len(geography.areas), cost=geography.cost.trip, integer=True)
        model.add(paid >= self._trips)
        model.add(paid[area] >= self._calls)
        model.add(self._trips[area] >= self._calls, where=geography.sizes[area] == 1)
        model.add_cost(loaded * geography.cost.load)

        by_fleet = geography.vehicle, geography.period
        trips, most = (
            self._trips.sum_by(by_fleet, shape),
            vehicles.count * vehicles.max_trips[:, None],
        )
        vehicle, period = np.indices(shape)
        extra = self._slacks.add(
            "fleet_size", "count", most < np.inf, vehicle=vehicle, period=period
        )
        model.add(trips - extra <= most)
        routes = model.variables(
            shape, cost=vehicles.fixed_cost[:, None], integer=True, where=most > 0
        )
        model.add(paid.sum_by(by_fleet, shape) <= routes * vehicles.max_trips[:, None])

        # Loads and hours do not pack perfectly, except on a single trip.
        price = _CROWDING * (geography.cost.trip.max(initial=0) + vehicles.fixed_cost[:, None])
        crowded = model.variables(shape, cost=price, where=most < np.inf)
        model.add(trips - crowded <= 1 + (most - 1) * fill, where=most > 0)
        hours = self._working_day()[:, None]
        if np.isfinite(hours).any():
            days = self._minutes(paid, loaded) / np.maximum(hours * fill, 1)
            model.add(days <= routes)
            model.add(days - crowded <= vehicles.count)

    def _working_day(self) -> Floats:
        vehicles, sites = self.problem.arrays.vehicles, self.problem.arrays.sites
        return np.minimum(vehicles.max_duration, (sites.closes - sites.opens)[vehicles.depot])

    def _minutes(self, trips: Expression, loaded: Expression) -> Expression:
        """`[vehicle, period]`: the work of driving, loading and unloading."""
        arrays, geography, sites = self.problem.arrays, self._geography, self.problem.arrays.sites
        site, depot = arrays.customers.site[geography.customer], arrays.vehicles.depot
        per_unit = (
            sites.service_time_per_unit[site] + sites.service_time_per_unit[depot[self._vehicle]]
        )
        at_stops = self._calls * (geography.minutes.call + sites.service_time[site])
        at_stops += loaded * geography.minutes.load + self._loads.quantity.sum(axis=1) * per_unit
        work = trips * (geography.minutes.trip + sites.service_time[depot[geography.vehicle]])
        work += at_stops.sum_by(geography.area, len(geography.areas))
        return work.sum_by((geography.vehicle, geography.period), arrays.vehicles.count.shape)


def _in_rows(variables: Variables, row: Ints) -> Variables:
    order = np.argsort(row, kind="stable")
    place = np.arange(len(row)) - np.searchsorted(row[order], row[order])
    columns = np.full((row.max(initial=0) + 1, place.max(initial=0) + 1), ABSENT)
    columns[row[order], place] = variables.columns[order]
    return Variables(columns)
