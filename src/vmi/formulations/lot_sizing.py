"""The whole problem with estimates in place of routes."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_setup_inequalities, add_visit_inequalities
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.loads import add_loads
from vmi.formulations.blocks.slacks import Slacks
from vmi.formulations.blocks.visits import add_visits
from vmi.formulations.estimates import Geography
from vmi.formulations.rounding import round_deliveries
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.model.stage_data import Allocation, Delivery
from vmi.solvers.mip.diving import in_rows
from vmi.solvers.mip.expressions import Expression, Floats, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution

# Rows that tighten the LP also slow it, so larger stocks get fewer.
_SPAN_CELLS, _MOST_CELLS_TO_TIGHTEN = 6_000, 10_000
_CROWDING = 20  # what a trip beyond the fleet's comfortable share costs, in ordinary trips
_SLACK_PRICE = 1e4


class LotSizing:
    """The trips of an area pool their room. `fill` is the share of the fleet that it relies on.

    With `pins`, the geography is that of their `spare_fleet`.
    """

    def __init__(
        self,
        problem: Problem,
        geography: Geography,
        fill: float,
        *,
        elastic: bool,
        pins: Pins = NO_PINS,
    ) -> None:
        self.problem, self._geography, self.model = problem, geography, Model()
        self._pins, model, arrays = pins, self.model, problem.arrays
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
            by_product=False,
            pins=pins,
        )
        self._visited = model.binaries(arrays.customers.open.shape, where=arrays.customers.open)
        self._visits = visits = add_visits(model, problem, self._visited, slacks=slacks)
        self._link_visits()
        levels = add_customer_stock(
            model, problem, loads.delivered, visits, slacks=slacks, pins=pins
        )
        cells = arrays.customers.demand.size
        if not elastic and cells <= _MOST_CELLS_TO_TIGHTEN:
            add_visit_inequalities(
                model, problem, levels, visits, min(4, _SPAN_CELLS // max(cells, 1))
            )
        self.lots = add_production(model, problem, slacks=slacks, pins=pins)
        supplies = add_depot_stock(model, problem, loads.shipped, self.lots, slacks=slacks)
        if not elastic:
            add_setup_inequalities(model, problem, levels, supplies, self.lots)
        self._paid, self._routes = self._add_fleet(fill)
        model.add_cost(slacks.total() * _SLACK_PRICE)

    @property
    def choices(self) -> list[Variables]:
        """All whole-numbered variables for `dive`, the most telling first."""
        stop_of = self._geography.customer * self.problem.arrays.periods + self._period
        full = self.problem.arrays.customers.full_truckload[self._geography.customer]
        one_at_a_time = bool(self.problem.arrays.depots.small_bucket.any())
        set_up, made = self.lots.choices
        return [
            in_rows(self._visits.chosen, self._visits.customer),
            in_rows(self._calls[full], self._geography.customer[full]),
            *[set_up] * one_at_a_time,
            self._visited,
            in_rows(self._calls, stop_of),
            set_up,
            made,
            in_rows(
                self._loads.quantity[:, ~self.problem.arrays.products.divisible],
                self._geography.customer,
            ),
            self._paid,
            Variables(self._routes.columns.ravel()),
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
        drops = [(t, c, v) for t, c in sorted(stops) for v in stops[t, c]]
        rounded = round_deliveries(
            problem, [c for _, c, _ in drops], [stops[t, c][v] for t, c, v in drops]
        )
        deliveries = self._pins.held_deliveries + [
            Delivery(
                period=period + 1,
                customer=arrays.customers.ids[customer],
                deliver=problem.arrays.products.by_id(units),
                depot=arrays.depots.ids[arrays.vehicles.depot[vehicle]],
                vehicle=arrays.vehicles.ids[vehicle],
            )
            for (period, customer, vehicle), units in zip(drops, rounded, strict=True)
        ]
        return Allocation(deliveries=deliveries, production=self.lots.read(solution))

    def _link_visits(self) -> None:
        model, calls, customers = self.model, self._loads.calls, self.problem.arrays.customers
        if not self.problem.rules.split_deliveries:
            model.add(self._visited == calls)
            return
        limits = delivery_limits(self.problem, self._slacks, pins=self._pins)
        model.add(self._visited <= calls)
        model.add(calls <= self._visited * limits.trips)
        if customers.demand.size <= _MOST_CELLS_TO_TIGHTEN:
            model.add(self._loads.delivered <= self._visited[:, None] * limits.period)

    def _add_fleet(self, fill: float) -> tuple[Variables, Variables]:
        """Returns the trips paid for by area, and the routes by vehicle type and period."""
        model, geography = self.model, self._geography
        vehicles = self._pins.spare_fleet(self.problem).arrays.vehicles
        area, shape = geography.area, vehicles.count.shape
        loaded = self._loads.space / np.maximum(vehicles.capacity[self._vehicle], 1e-9)
        paid = model.variables(len(geography.areas), cost=geography.cost.trip, integer=True)
        model.add(paid >= self._trips)
        model.add(paid[area] >= self._calls, where=geography.sizes[area] <= 12)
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
        return paid, routes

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
        by_fleet: Expression = work.sum_by(
            (geography.vehicle, geography.period), arrays.vehicles.count.shape
        )
        return by_fleet
