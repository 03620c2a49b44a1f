"""A relaxation with every rule on stock, in which a type's trips in a period pool their room."""

from __future__ import annotations

import numpy as np

from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import Needs
from vmi.formulations.arithmetic import ratio
from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_setup_inequalities, add_visit_inequalities
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.loads import add_loads
from vmi.formulations.blocks.slacks import Slacks, or_rigid
from vmi.formulations.blocks.visits import add_visits
from vmi.model.arrays import Flags
from vmi.solvers.mip.expressions import Expression, concatenate
from vmi.solvers.mip.model import Model


def pooled_size(needs: Needs) -> int:
    """About how many variables a `Pooled` has."""
    arrays = needs.arrays
    types = needs.reach.serves @ (needs.trips > 0).astype(int)
    stops = (arrays.customers.open * types).sum(axis=1)
    products = arrays.customers.listed.sum(axis=1)
    return int(stops @ (products + 1) + products.sum() * arrays.periods * 2)


class Pooled:
    """Adds to a model all costs but that of driving between customers that share trips.

    A *stop* is a `customer`, a `vehicle` type and a `period`; it is made `calls` times.
    `trips[vehicle, period]` are those that are not full loads. Quantities are fractional.
    Elastic codes: those of the blocks, and `fleet_size`.
    """

    def __init__(self, model: Model, needs: Needs, slacks: Slacks | None = None) -> None:
        self._model, self._needs = model, needs
        problem, arrays = needs.problem, needs.arrays
        slacks = or_rigid(slacks, model, problem)
        drives = (needs.trips > 0) | slacks.allows("fleet_size") & arrays.delivery_periods
        possible = needs.reach.serves[:, :, None] & arrays.customers.open[:, None] & drives
        self.customer, self.vehicle, self.period = np.nonzero(possible)
        self.full = arrays.customers.full_truckload[self.customer]
        own_trip = np.where(self.full, needs.reach.round_trip[self.customer, self.vehicle], 0)
        most = np.inf if problem.rules.split_deliveries else 1
        self.calls = model.variables(len(self.full), upper=most, cost=own_trip, integer=True)
        self.trips = model.variables(drives.shape, integer=True, where=drives)
        self._add_routes(slacks)

        vehicle, period = np.indices(drives.shape).reshape(2, -1)
        carrier = self.vehicle * arrays.periods + self.period
        carrier[self.full] = drives.size + np.arange(self.full.sum())
        self.loads = loads = add_loads(
            model,
            problem,
            vehicle=np.append(vehicle, self.vehicle[self.full]),
            period=np.append(period, self.period[self.full]),
            trips=concatenate([self.trips.reshape(-1), self.calls[self.full]]),
            carrier=carrier,
            customer=self.customer,
            calls=self.calls,
            slacks=slacks,
        )
        self._visits = visits = add_visits(model, problem, slacks=slacks)
        if problem.rules.split_deliveries:
            model.add(visits.visited <= loads.calls)
            most_units = delivery_limits(problem, slacks).period
            model.add(loads.delivered <= visits.visited[:, None] * most_units)
        else:
            model.add(visits.visited == loads.calls)
        self._levels = add_customer_stock(model, problem, loads.delivered, visits, slacks=slacks)
        self._lots = add_production(model, problem, slacks=slacks)
        self._stored = add_depot_stock(model, problem, loads.shipped, self._lots, slacks=slacks)
        self._limit_hours()
        self.require_whole_units(False)

    def require_whole_units(self, required: bool) -> None:
        whole = ~self._needs.arrays.products.divisible & required
        self._model.update(self.loads.quantity, integer=whole)
        self._model.update(self._lots.made, integer=whole[:, None])

    def tighten(self, counts: Counts) -> None:
        """Add rows that follow from the stock rules in whole numbers; not for an elastic model."""
        model, needs, visited = self._model, self._needs, self._visits.visited
        add_visit_inequalities(model, needs.problem, self._levels, self._visits, span=3)
        add_setup_inequalities(model, needs.problem, self._levels, self._stored, self._lots)
        model.add(self.loads.calls.sum(axis=1) >= counts.stops)
        if not needs.problem.horizon.cyclic:
            for period in range(needs.arrays.periods):
                stops = needs.least_stops(needs.due[:, :, period])
                model.add(self.loads.calls[:, : period + 1].sum(axis=1) >= stops, where=stops > 0)

        # A visit must fall in any run of periods that a full store does not outlast.
        lasts, periods = counts.schedules.lasts, needs.arrays.periods
        who, start = np.nonzero(
            lasts + np.arange(periods) * (not counts.schedules.cyclic) < periods
        )
        run, step = np.nonzero(np.arange(periods) < lasts[who, start, None])
        seen = visited[who[run], (start[run] + step + 1) % periods].sum_by(run, len(who))
        model.add(seen >= 1, where=lasts[who, start] > 0)

    def keep_apart(self, sets: Flags) -> None:
        """No vehicle serves two customers of one of `sets[set, customer]` in a period."""
        if self._needs.problem.rules.split_deliveries:
            which, customer = np.nonzero(sets)
            seen = self._visits.visited[customer].sum_by(which, len(sets))
            self._model.add(seen <= self._routes.sum(axis=0))
        else:
            which, stop = np.nonzero(sets[:, self.customer])
            shifts = which, self.vehicle[stop], self.period[stop]
            seen = self.calls[stop].sum_by(shifts, (len(sets), *self.trips.shape))
            self._model.add(seen <= self._routes)

    def _by_shift(self, values: Expression) -> Expression:
        return values.sum_by((self.vehicle, self.period), self.trips.shape)

    def _add_routes(self, slacks: Slacks) -> None:
        model, vehicles, drives = self._model, self._needs.arrays.vehicles, self.trips.exists
        self._routes = routes = model.variables(
            drives.shape, cost=vehicles.fixed_cost[:, None], integer=True, where=drives
        )
        vehicle, period = np.indices(drives.shape)
        limited = drives & np.isfinite(vehicles.count)
        extra = slacks.add("fleet_size", "count", limited, vehicle=vehicle, period=period)
        model.add(routes - extra <= vehicles.count)
        self._all_trips = self.trips + self._by_shift(self.calls * self.full)
        model.add(self._all_trips <= routes * vehicles.max_trips[:, None])
        model.add(self.calls <= self.trips[self.vehicle, self.period], where=~self.full)
        if not self._needs.problem.rules.split_deliveries:
            reloads = vehicles.max_trips[self.vehicle] > 1
            model.add(self.calls <= routes[self.vehicle, self.period], where=reloads)

    def _limit_hours(self) -> None:
        """Service, and each unit's share of the drive to its customer, fit in the working days."""
        needs, sites, vehicles = self._needs, self._needs.arrays.sites, self._needs.arrays.vehicles
        base, there = vehicles.depot, needs.arrays.customers.site[self.customer]
        day = np.minimum(sites.closes[base] - sites.opens[base], vehicles.max_duration)
        if not (timed := np.isfinite(day)).any():
            return
        drive = needs.reach.busy[self.customer, self.vehicle] - sites.service_time[there]
        drive = (drive - sites.service_time[base[self.vehicle]]).clip(min=0)
        per_space = np.nan_to_num(ratio(drive, vehicles.capacity[self.vehicle]), posinf=0)
        per_unit = (
            sites.service_time_per_unit[there] + sites.service_time_per_unit[base][self.vehicle]
        )
        work = self.calls * sites.service_time[there] + self.loads.quantity.sum(axis=1) * per_unit
        loading = self._all_trips * sites.service_time[base, None]
        spare = self._routes * np.where(timed, day, 0)[:, None] - loading - self._by_shift(work)
        self._model.add(self._by_shift(self.loads.space * per_space) <= spare, where=timed[:, None])
        farthest = self._model.variables(self.trips.shape, where=timed[:, None])
        self._model.add(farthest <= spare, where=timed[:, None])
        self._model.add(
            self.calls * drive <= farthest[self.vehicle, self.period], where=timed[self.vehicle]
        )
