"""Whether one customer can be kept supplied, if it has the whole fleet to itself.

A *calendar* is one of a customer's patterns or, for a customer with none, all its usable periods.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from vmi.builtin.diagnosis.obstacles import Obstacles
from vmi.builtin.diagnosis.wording import amount, by_then, goods, trip_limit
from vmi.formulations.arithmetic import exceeds, times
from vmi.model.arrays import Flags
from vmi.model.roads import Floats
from vmi.results import Cause
from vmi.solvers.mip.expressions import Ints

Check: TypeAlias = tuple[Flags, Callable[[int, int, int], Cause]]
"""Where a rule is broken, by `[calendar, k, period]`, and how to word one such cell.

The message is a clause that follows the customer's name.
"""


class Trial:
    """Tries calendars, given their `owner` and `visits[calendar, period]`."""

    def __init__(self, obstacles: Obstacles, most: Floats, owner: Ints, visits: Flags) -> None:
        """`most[customer, product, period]` is what its vehicles can bring."""
        self.obstacles, self.owner, self.visits = obstacles, owner, visits
        self.needs = needs = obstacles.needs
        self.problem, self.customers = needs.problem, needs.arrays.customers
        customers, periods = self.customers, needs.arrays.periods
        self.is_pattern = np.array([bool(customers.patterns[c]) for c in owner.tolist()], np.bool_)
        self.lots = np.where(customers.fixed_lots[owner, None], customers.lot[owner], np.inf)
        self.most = times(visits[:, None], np.minimum(most[owner], self.lots[:, :, None]))

        extra = visits.argmax(axis=1) * self.is_pattern
        future = customers.demand[owner, :, periods:]
        self.beyond = (future * (np.arange(future.shape[2]) < extra[:, None, None])).sum(axis=2)
        self.floor, self.due = needs.floor[owner], needs.due[owner]
        if self.beyond.any():
            lasting = np.where(needs.firm[owner], customers.min[owner] + self.beyond, -np.inf)
            self.floor[:, :, -1] = np.maximum(self.floor[:, :, -1], lasting)
            due = needs.rounded_up(self.floor - needs.unserved[owner])
            self.due = np.where(needs.firm[owner, :, None], due, self.due)

    @functools.cached_property
    def _checks(self) -> list[Check]:
        checks = [
            self._blocked(),
            self._units(),
            self._loads(),
            *self._storage(),
            *self._policies(),
        ]
        return [check for check in checks if check[0].any()]

    def failed(self) -> Flags:
        failed = np.zeros(len(self.owner), np.bool_)
        for broken, _ in self._checks:
            failed |= broken.any(axis=(1, 2))
        return failed

    def fault(self, row: int) -> Cause:
        """The plainest fault of a calendar that failed."""
        broken, describe = next(check for check in self._checks if check[0][row].any())
        period, k = np.argwhere(broken[row].T)[0].tolist()
        return describe(row, k, period)

    def _cause(
        self, code: str, clause: str, remedy: str, by: float, period: int, product: int | None
    ) -> Cause:
        id = None if product is None else self.problem.products[product].id
        return Cause(
            code=code,
            message=clause,
            remedy=remedy,
            amount=float(by),
            period=period + 1,
            product=id,
        )

    def _blocked(self) -> Check:
        def describe(row: int, _: int, t: int) -> Cause:
            code, reason, remedy, vehicle = self.obstacles.explain(self.owner[row], t)
            clause = f"cannot be visited in period {t + 1}: {reason}"
            return Cause(code=code, message=clause, remedy=remedy, period=t + 1, vehicle=vehicle)

        return (self.visits & ~self.obstacles.usable[self.owner])[:, None], describe

    def _units(self) -> Check:
        most = self.most.cumsum(axis=2)

        def describe(row: int, p: int, t: int) -> Cause:
            due, can = self.due[row, p, t], most[row, p, t]
            code, why, remedy = self._why_so_little(row, p, t, can)
            looks = t == most.shape[2] - 1 and self.beyond[row, p] > 0
            need = f"{goods(self.problem, p, due)} {by_then(self.problem, t)}"
            clause = f"needs {need}{', to last through the lookahead' * bool(looks)}, but {why}"
            return self._cause(code, clause, remedy, due - can, t, p)

        # The checker's tolerance is a share of the floor, which may be far above what is due.
        return exceeds(self.due - 2e-6 * self.floor.clip(min=0), most), describe

    def _why_so_little(self, row: int, p: int, t: int, most: float) -> tuple[str, str, str]:
        customer, needs = self.owner[row], self.needs
        serves = needs.reach.serves[customer]
        if serves.any() and not needs.units_aboard[serves, p].any():
            stocked = needs.arrays.depots.ships[needs.arrays.vehicles.depot[serves], p].any()
            if not stocked:
                return "not_stocked", "no depot that serves it stocks that", "Stock it at a depot"
            return "zone", "no vehicle that serves it can carry that", "Admit a vehicle that can"
        if not self.visits[row, : t + 1].any():
            if self.is_pattern[row]:
                return "pattern", "has no visit by then", "Give it a pattern with an earlier visit"
            driven = np.flatnonzero(needs.can_visit[customer, : t + 1]).tolist()
            code, reason, remedy, _ = self.obstacles.explain(customer, max(driven, default=t))
            return code, f"cannot be visited in time: {reason}", remedy
        if (self.most[row, p, : t + 1] == self.lots[row, p]).any():
            return "replenishment", f"its fixed lots come to {amount(most)}", "Raise its lot"
        return "vehicle_capacity", f"its vehicles can bring {amount(most)}", self._more_room(row)

    def _more_room(self, row: int) -> str:
        """Only the remedies that could help."""
        may_split = self.problem.rules.split_deliveries
        periods = "" if self.visits[row].all() else "more delivery periods, or "
        fleet = "more or larger vehicles" if may_split else "a larger vehicle"
        remedy = f"Give it {periods}{fleet}"
        trips = self.needs.trips[self.needs.reach.serves[self.owner[row]]].sum(axis=0)
        could_split = not may_split and (trips > 1).any()
        return f"{remedy}, or allow split_deliveries" if could_split else remedy

    def _loads(self) -> Check:
        most = times(self.visits[:, None], self.obstacles.most_load[self.owner]).cumsum(axis=2)
        due = self.needs.usage @ (self.due - 2e-6 * self.floor.clip(min=0)).clip(min=0)

        def describe(row: int, k: int, t: int) -> Cause:
            need, can = self.needs.usage[k] @ self.due[row, :, t], most[row, k, t]
            clause = (
                f"needs goods that take {amount(need)} in {trip_limit(self.problem, k)} "
                f"{by_then(self.problem, t)}, but its vehicles can bring {amount(can)}"
            )
            return self._cause(
                "vehicle_capacity", clause, self._more_room(row), need - can, t, None
            )

        return exceeds(due, most), describe

    def _storage(self) -> Iterator[Check]:
        customers, arrays, owner = self.customers, self.needs.arrays, self.owner
        stock, size = self._least_stock(), arrays.products.size
        tables: list[tuple[str, Floats, Floats]] = [
            ("max", stock, customers.max_by_period[owner]),
            (
                "zone_capacity",
                arrays.products.zone_size @ stock,
                customers.zone_capacity_by_period[owner],
            ),
            ("capacity", (size @ stock)[:, None], customers.capacity_by_period[owner, None]),
        ]

        def describe(name: str, held: Floats, room: Floats, row: int, k: int, _: int) -> Cause:
            t = int(np.argmax(held[row, k] - room[row, k]))  # so that the remedy covers them all
            must, has = held[row, k, t], room[row, k, t]
            what = goods(self.problem, k, must) if name == "max" else f"{amount(must)} in all"
            if name == "zone_capacity":
                what = f'{amount(must)} in the zone "{arrays.zones.ids[k]}"'
            clause = (
                f"must hold {what} in period {t + 1} to meet its demand and keep its minimum "
                f"stock until it can be supplied again, but has room for {amount(has)}"
            )
            remedy = f"Raise its {name} by {amount(must - has)}"
            return self._cause(
                "storage", clause, remedy, must - has, t, k if name == "max" else None
            )

        for name, held, room in tables:
            yield exceeds(held, room), functools.partial(describe, name, held, room)

    def _least_stock(self) -> Floats:
        """By calendar, product and period: the least stock when storage is checked."""
        needs, demand = self.needs, self.needs.demand[self.owner]
        firm, periods = needs.firm[self.owner, :, None], needs.arrays.periods
        closing = np.where(firm | (self.floor > 1e-4), self.floor, -np.inf)
        drawn = np.where(firm, demand - self.most, -np.inf)
        laps = 2 if self.problem.horizon.cyclic else 1
        for step in range(laps * periods - 1, 0, -1):
            t = step % periods
            closing[:, :, t - 1] = np.maximum(
                closing[:, :, t - 1], closing[:, :, t] + drawn[:, :, t]
            )
        if self.problem.rules.storage_check == "after_delivery":
            closing += demand
        return np.asarray(closing.clip(min=0))

    def _policies(self) -> Iterator[Check]:
        if self.customers.until_next_visit[self.owner].any():
            yield self._final_stock()
        if (exact := self.is_pattern & self.customers.fixed_lots[self.owner]).any():
            yield self._surplus_lots(exact)

    def _final_stock(self) -> Check:
        """Topping up only to `min` leaves nothing for a `final_min` above it."""
        customers, owner = self.customers, self.owner
        unserved, loses = self.needs.unserved[owner, :, -1], customers.loses_sales[owner]
        most = customers.min[owner] + self.beyond
        figures = np.dstack([customers.demand[owner], customers.initial[owner], most])
        even = (figures == figures.round()).all(axis=2)
        rounded = np.where(loses & ~even, most + 1, unserved + np.ceil(most - unserved))
        most = np.maximum(np.where(self.needs.arrays.products.divisible, most, rounded), unserved)
        final, last = customers.final_min[owner], self.needs.arrays.periods - 1

        def describe(row: int, p: int, _: int) -> Cause:
            clause = (
                f"must close period {last + 1} with {goods(self.problem, p, final[row, p])}, but "
                f"is only topped up until its next visit, which leaves {amount(most[row, p])} "
                "at most"
            )
            remedy = "Lower its final_min, raise its min, or drop until_next_visit"
            return self._cause("replenishment", clause, remedy, (final - most)[row, p], last, p)

        return (exceeds(final, most) & customers.until_next_visit[owner, None])[..., None], describe

    def _surplus_lots(self, exact: Flags) -> Check:
        needs, owner, cyclic = self.needs, self.owner, self.problem.horizon.cyclic
        given = self.customers.lot[owner, :, None] * self.visits.cumsum(axis=1)[:, None]
        room = self.customers.max_by_period[owner] - needs.unserved[owner]
        if self.problem.rules.storage_check == "after_delivery":
            room -= needs.demand[owner]
        if cyclic:
            room = np.where(np.arange(given.shape[2]) < given.shape[2] - 1, np.inf, self.due)
        spare = 2e-6 * np.nan_to_num(self.customers.max_by_period[owner], posinf=0)

        def describe(row: int, p: int, t: int) -> Cause:
            gets, takes = given[row, p, t], room[row, p, t]
            clause = (
                f"gets {goods(self.problem, p, gets)} in fixed lots {by_then(self.problem, t)}, "
                f"but {'uses' if cyclic else 'can use and store'} only {amount(takes)}"
            )
            code = "cycle" if cyclic else "storage"
            return self._cause(code, clause, "Lower its lot", gets - takes, t, p)

        return exceeds(given - spare, room) & exact[:, None, None], describe
