"""In which periods a customer cannot be visited, and why."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.builtin.diagnosis.wording import amount, quoted
from vmi.formulations.arithmetic import exceeds, times
from vmi.model.arrays import Flags
from vmi.model.kinds import clock
from vmi.model.roads import Floats
from vmi.solvers.mip.expressions import Ints


class Obstacle(NamedTuple):
    """`reason` is a clause about the customer; `remedy` an instruction without its full stop."""

    code: str
    reason: str
    remedy: str
    vehicle: str | None = None


class Obstacles:
    """`usable[customer, period]` is false only where no plan has a visit."""

    def __init__(self, needs: Needs) -> None:
        self.needs, self.arrays = needs, needs.arrays
        customers = needs.arrays.customers
        self.usable: Flags = needs.can_visit.copy()
        self.most_load = needs.most_brought(needs.room)
        """`[customer, limit, period]`."""
        self._lot_load = (customers.lot * customers.fixed_lots[:, None]) @ needs.usage.T
        if self._lot_load.any():
            self.usable &= ~exceeds(self._lot_load[:, :, None], self.most_load).any(axis=1)
        if len(fussy := np.flatnonzero(customers.full_truckload | (customers.min_drop > 0))):
            least, most = self._drops(fussy)
            self.usable[fussy] &= (~exceeds(least[:, :, None], most)).any(axis=1)

    def explain(self, customer: int, period: int) -> Obstacle:
        """Why a period is not usable."""
        arrays, needs = self.arrays, self.needs
        if not needs.reach.serves[customer].any():
            return self._out_of_reach(customer)
        if not arrays.delivery_periods[period]:
            remedy = f"Add period {period + 1} to the horizon's delivery_periods"
            return Obstacle("delivery_period", "no vehicle drives then", remedy)
        if not arrays.customers.open[customer, period]:
            remedy = f"Add period {period + 1} to its delivery_periods"
            return Obstacle("delivery_period", "it accepts no delivery then", remedy)
        if not needs.can_visit[customer, period]:
            ids = quoted(np.array(arrays.vehicles.ids)[needs.reach.serves[customer]], "or")
            remedy = f"Raise the count of {ids} in period {period + 1}"
            return Obstacle("fleet_size", "no vehicle that can serve it drives then", remedy)
        if exceeds(self._lot_load[customer], self.most_load[customer, :, period]).any():
            reason = "its fixed lots are more than its vehicles can bring in a period"
            return Obstacle(
                "vehicle_capacity", reason, "Make its lots smaller, or a vehicle larger"
            )
        return self._drop_does_not_fit(customer, period)

    def _out_of_reach(self, customer: int) -> Obstacle:
        """The fault of the vehicle type that comes nearest to serving it."""
        arrays, reach = self.arrays, self.needs.reach
        admitted = np.flatnonzero(arrays.customers.allows[customer])
        if not len(admitted):
            reason = "its vehicles and depots admit none of the fleet"
            return Obstacle("access", reason, "Admit a vehicle type together with its depot")
        if np.isinf(reach.round_trip[customer, admitted]).all():
            reason = "no roads lead there and back from the depot of a vehicle that it admits"
            return Obstacle("no_road", reason, "Fill in the missing roads")
        admitted = admitted[np.isfinite(reach.round_trip[customer, admitted])]
        return min((self._fault(customer, v) for v in admitted.tolist()), key=lambda f: f[0])[1]

    def _fault(self, customer: int, vehicle: int) -> tuple[float, Obstacle]:
        arrays, reach, cell = self.arrays, self.needs.reach, (customer, vehicle)
        vehicles, id = arrays.vehicles, arrays.vehicles.ids[vehicle]
        closes = arrays.sites.closes[arrays.customers.site[customer]]
        depot_closes = arrays.sites.closes[vehicles.depot[vehicle]]
        arrival, home, busy = reach.arrival[cell], reach.home[cell], reach.busy[cell]
        drop, capacity = arrays.customers.min_drop[customer], vehicles.capacity[vehicle]
        if exceeds(arrival, closes):
            code, by = "time_window", arrival - closes
            reason = (
                f'"{id}" gets there at {clock(arrival)} at best, and it closes at {clock(closes)}'
            )
            remedy = f"Keep it open, or open the depot, {amount(by)} minutes longer"
        elif exceeds(home, depot_closes):
            code, by = "time_window", home - depot_closes
            reason = f'"{id}" is back at {clock(home)} at best, and its depot closes at '
            reason += clock(depot_closes)
            remedy = f"Keep the depot open {amount(by)} minutes longer"
        elif exceeds(busy, longest := vehicles.max_duration[vehicle]):
            code, by = "duration", busy - longest
            reason = (
                f'a trip there takes {amount(busy)} minutes, and "{id}" may take {amount(longest)}'
            )
            remedy = f'Raise the max_duration of "{id}" by {amount(by)} minutes'
        elif exceeds(drop, capacity):
            code, by = "min_drop", drop - capacity
            reason = (
                f'it takes at least {amount(drop)} at a stop, and "{id}" holds {amount(capacity)}'
            )
            remedy = f"Lower its min_drop by {amount(by)}"
        else:
            code, by = "full_truckload", np.inf
            reason = f'it takes only full loads, and "{id}" has no capacity to fill'
            remedy = f'Give "{id}" a capacity'
        return float(by), Obstacle(code, reason, remedy, id)

    def _drop_does_not_fit(self, customer: int, period: int) -> Obstacle:
        least, most = self._drops(np.array([customer]))
        vehicle = int((least[0] - most[0, :, period]).argmin())
        id, must = self.arrays.vehicles.ids[vehicle], amount(least[0, vehicle])
        fits = (
            f"its store, the vehicle and the depot's stock allow {amount(most[0, vehicle, period])}"
        )
        if self.arrays.customers.full_truckload[customer]:
            reason = f'it takes only full loads, which on "{id}" are {must}, and {fits}'
            return Obstacle("full_truckload", reason, "Let it take part loads", id)
        reason = f"it takes at least {must} at a stop, and {fits}"
        return Obstacle("min_drop", reason, "Lower its min_drop", id)

    def _drops(self, who: Ints) -> tuple[Floats, Floats]:
        """The least space that a stop leaves, `[who, vehicle]`, and the most, by period too."""
        needs, arrays = self.needs, self.arrays
        customers, vehicles, products = arrays.customers, arrays.vehicles, arrays.products
        full = np.where(customers.full_truckload[who, None], vehicles.capacity, 0)
        least = np.maximum(customers.min_drop[who, None], full)
        least[~needs.reach.serves[who]] = np.inf

        kept = self._least_kept(who)
        units = times(customers.listed[who, :, None], customers.max_by_period[who] - kept)
        if needs.problem.horizon.cyclic:
            units = np.minimum(units, needs.due[who, :, -1:])
        shared = customers.capacity_by_period[who] - products.size @ kept
        zoned = customers.zone_capacity_by_period[who] - products.zone_size @ kept
        in_zone = products.zone == np.arange(-1, len(arrays.zones))[:, None]
        most = np.zeros((len(who), len(vehicles), arrays.periods))
        for vehicle, stocked in enumerate(self._most_stocked()[vehicles.depot]):
            aboard = np.minimum(needs.units_aboard[vehicle, :, None], stocked)
            space = times(products.size[:, None], np.minimum(units, aboard))
            by_zone = np.stack([space[:, members].sum(axis=1) for members in in_zone], axis=1)
            by_zone[:, 1:] = np.minimum(by_zone[:, 1:], zoned)
            by_zone[:, 1:] = np.minimum(by_zone[:, 1:], needs.room[vehicle, 2:, None])
            most[:, vehicle] = times(needs.trips[vehicle] > 0, np.minimum(by_zone.sum(1), shared))
        return least, most.clip(max=1e300)

    def _least_kept(self, who: Ints) -> Floats:
        """The least stock, without that period's deliveries, when storage is checked."""
        needs, customers = self.needs, self.arrays.customers
        floor = np.where(needs.firm[who], customers.min[who], -np.inf)
        floor = np.where(customers.loses_sales[who], 0, floor)[:, :, None]
        kept = needs.unserved[who] + needs.demand[who]
        kept[:, :, 1:] = np.maximum(kept[:, :, 1:], floor)
        if needs.problem.horizon.cyclic:
            kept[:] = floor
        if needs.problem.rules.storage_check == "end_of_period":
            kept -= needs.demand[who]
        return np.asarray(kept)

    def _most_stocked(self) -> Floats:
        """`[depot, product, period]`: the most that it can have had by then."""
        depots = self.arrays.depots
        had = depots.initial[:, :, None] + depots.receipts.cumsum(axis=2)
        endless = depots.makes | depots.unlimited[:, None] | self.needs.problem.horizon.cyclic
        return np.where(endless[:, :, None], np.inf, had)
