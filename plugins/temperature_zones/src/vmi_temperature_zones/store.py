"""When a store that orders for itself is filled up, and with how much."""

from typing import TypeAlias

import numpy as np

from vmi import Problem
from vmi_temperature_zones.goods import NOTHING, Floats, room, roomiest, usage

Schedule: TypeAlias = dict[int, Floats]
"""A store's deliveries, by period."""


class Store:
    """One customer under the rule. `vehicle` is the roomiest type that can bring all its goods."""

    def __init__(self, problem: Problem, customer: int) -> None:
        self.problem, self.arrays, self.number = problem, problem.arrays, customer
        customers, vehicles = self.arrays.customers, self.arrays.vehicles
        self.demand = customers.demand[customer, :, : self.arrays.periods]
        self.whole = ~self.arrays.products.divisible
        self.open = np.flatnonzero(customers.open[customer]).tolist()
        self.min = customers.min[customer]
        self.checked_at_closing = problem.rules.storage_check == "end_of_period"
        suits = customers.allows[customer] & vehicles.count.any(axis=1)
        suits &= vehicles.carries[:, customers.listed[customer]].all(axis=1)
        self.vehicle = roomiest(self.arrays, suits)

    def schedule(self) -> Schedule:
        if not self.problem.horizon.cyclic:
            return self._from_opening_stock()
        if not self.open or not self.demand.any():
            return {}
        # The paper's stores are full on Monday. Begin on the day that one first needs a visit,
        # unless beginning on another closes the cycle with fewer.
        level = self._level()
        first = self._next_visit(level, 0, self.arrays.periods) % self.arrays.periods
        starts = sorted(self.open, key=lambda day: (day - first) % self.arrays.periods)
        cycles = (self._cycle(start, level) for start in starts)
        return min(cycles, key=lambda cycle: (self._ends_too_low(cycle), len(cycle)))

    def _ends_too_low(self, cycle: Schedule) -> bool:
        flow = -self.demand
        for period, goods in cycle.items():
            flow[:, period] += goods
        opening = self.min - flow.cumsum(axis=1).min(axis=1)
        return bool((opening < self.arrays.customers.final_min[self.number] - NOTHING).any())

    def _level(self) -> Floats:
        """The stock of a full store. Products that share room get it in proportion to their use."""
        arrays, customers, n = self.arrays, self.arrays.customers, self.number
        total, products = self.demand.sum(axis=1), arrays.products
        wanted = total + np.maximum(customers.final_min[n] - self.min, 0)
        spare = np.minimum(customers.max[n] - self.min, wanted)
        limits = np.append(customers.zone_capacity[n], customers.capacity[n])
        for size, limit in zip([*products.zone_size, products.size], limits, strict=True):
            spare = _within(spare, size, limit - size @ self.min)
        return np.asarray(self.min + spare)

    def _used(self, first: int, last: int) -> Floats:
        """The demand from period `first` up to, but not including, `last`; they may wrap round."""
        return np.asarray(self.demand[:, np.arange(first, last) % self.arrays.periods].sum(axis=1))

    def _next_visit(self, stock: Floats, period: int, end: int) -> int:
        """The last open period by which `stock`, held at the start of `period`, is not short."""
        visit = end
        for day in range(period, end):
            if day % self.arrays.periods in self.open:
                visit = day
            if visit < end and (stock - self._used(period, day + 1) < self.min - NOTHING).any():
                return visit
        return end

    def _cycle(self, start: int, level: Floats) -> Schedule:
        """Filling a store that was last filled to the same level brings what it has used since."""
        periods, late = self.arrays.periods, int(self.checked_at_closing)
        visits, end = [start], start + periods
        while (visit := self._following(visits[-1], level, end)) < end:
            visits.append(visit)
        schedule, sent = {}, np.zeros(len(level))
        for visit in [*visits[1:], end]:
            due = self._rounded_up(self._used(start + late, visit + late))
            schedule[visit % periods], sent = due - sent, due
        return {period: goods for period, goods in schedule.items() if goods.max() > NOTHING}

    def _following(self, visit: int, level: Floats, end: int) -> int:
        """The visit after one that filled the store: early enough for one vehicle, if need be."""
        late = int(self.checked_at_closing)
        closing = level - self._used(visit + late, visit + 1)
        latest = self._next_visit(closing, visit + 1, end)
        days = [
            day for day in range(visit + 1, latest + 1) if day % self.arrays.periods in self.open
        ]
        for day in reversed(days):
            goods = self._used(visit + late, day + late)
            if (self._one_load(goods) >= goods - NOTHING).all():
                return day
        return latest

    def _from_opening_stock(self) -> Schedule:
        """Each visit brings what must come, then what averts a priced shortage, then the rest."""
        customers, periods, n = self.arrays.customers, self.arrays.periods, self.number
        stock, level, schedule = customers.initial[n], self._level(), {}
        must_last = ~(customers.backorders[n] | customers.loses_sales[n])
        for period in range(periods):
            if period in self.open:
                following = next((day for day in self.open if day > period), periods)
                left = stock - self._used(period, following)
                final = customers.final_min[n] if following == periods else -np.inf
                must = np.maximum(np.where(must_last, self.min, -np.inf), final) - left
                should = np.maximum(self.min, final) - left
                if should.max(initial=0) > NOTHING:
                    held = stock - self.demand[:, period] * self.checked_at_closing
                    goods = self._rounded_up(must.clip(0))
                    for wanted in (self._rounded_up(should), level - held):
                        goods = self._topped_up(goods, wanted, held, period)
                    if goods.any():
                        schedule[period] = goods
            stock = stock + schedule.get(period, 0) - self.demand[:, period]
            stock = np.where(customers.loses_sales[n], np.maximum(stock, 0), stock)
        return schedule

    def _topped_up(self, goods: Floats, wanted: Floats, held: Floats, period: int) -> Floats:
        """The goods, raised towards what is wanted as far as store and vehicle have room."""
        customers, products, n = self.arrays.customers, self.arrays.products, self.number
        extra = (np.minimum(wanted, customers.max_by_period[n, :, period] - held) - goods).clip(0)
        backlog = np.minimum(extra, (-held - goods).clip(0))  # making it up takes no room
        extra -= backlog
        limits = np.append(
            customers.zone_capacity_by_period[n, :, period], customers.capacity_by_period[n, period]
        )
        for size, limit in zip([*products.zone_size, products.size], limits, strict=True):
            extra = _within(extra, size, limit - size @ (held + goods).clip(0))
        extra = self._one_load(extra + backlog, goods)
        return goods + np.where(self.whole, np.floor(extra + NOTHING), extra)

    def _one_load(self, goods: Floats, aboard: Floats | None = None) -> Floats:
        """The goods, cut to what fits a vehicle beside `aboard` where a second may not call."""
        if self.problem.rules.split_deliveries or self.vehicle is None:
            return goods
        for size, limit in zip(usage(self.arrays), room(self.arrays, self.vehicle), strict=True):
            goods = _within(goods, size, limit - (0 if aboard is None else size @ aboard))
        return goods

    def _rounded_up(self, goods: Floats) -> Floats:
        return np.where(self.whole, np.ceil(goods - NOTHING), goods)


def _within(goods: Floats, size: Floats, limit: float) -> Floats:
    """The goods, with those that count against the limit all cut by one share to keep it."""
    space, limit = float(size @ goods), max(limit, 0)
    return goods if space <= limit else np.where(size > 0, goods * (limit / space), goods)
