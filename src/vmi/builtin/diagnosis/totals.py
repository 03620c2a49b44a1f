"""Too little supply, production or fleet for all customers together, or too much supply."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import floors
from vmi.builtin.bounds.supply import most_held
from vmi.builtin.diagnosis.wording import amount, by_then, goods, listing, quoted, trip_limit
from vmi.formulations.arithmetic import exceeds, ratio, times, whole_trips
from vmi.model.arrays import Flags
from vmi.model.roads import Floats
from vmi.results import Cause

_MOST_GROUPS = 32
_MOST_PRODUCTS = 5


def total_causes(counts: Counts) -> Iterator[Cause]:
    """The first group of depots that falls short, the first of vehicles, and any depot too full."""
    totals, needs = _Totals(counts), counts.needs
    fleets = needs.fleets[0]
    if len(depots := np.arange(len(needs.arrays.depots))) and needs.arrays.depots.listed.any():
        sources = fleets @ (needs.arrays.vehicles.depot[:, None] == depots)
        for group in _groups(np.vstack([sources, depots[:, None] == depots])):
            if causes := list(totals.supply(group, ~(sources @ ~group))):
                yield from causes
                break
        yield from totals.overflow()
    for group in _groups(fleets):
        if cause := totals.fleet(group, ~(fleets @ ~group)):
            yield cause
            break


def _groups(sets: Flags) -> list[Flags]:
    """The whole, and then the distinct sets."""
    every = {row.tobytes(): row for row in [np.ones(sets.shape[1], np.bool_), *sets] if row.any()}
    return list(every.values())[:_MOST_GROUPS]


def _first(broken: Flags) -> list[int] | None:
    """The earliest true cell of `[k, period]`."""
    return np.argwhere(broken.T)[0, ::-1].tolist() if broken.any() else None


class _Totals:
    """Methods take a group of depots or vehicles, and the `Needs.fleets` that depend on it."""

    def __init__(self, counts: Counts) -> None:
        self.needs = needs = counts.needs
        self.problem, self.arrays = needs.problem, needs.arrays
        self.due = needs.due.copy()
        self.due[:, :, -1] = counts.units
        self.stops = counts.stops
        depots = self.arrays.depots
        self.floor = floors(depots, np.ones_like(depots.listed), self.arrays.periods)
        self.supplied = depots.initial[:, :, None] + depots.receipts.cumsum(axis=2)
        self.is_checked = np.arange(self.arrays.periods) >= (
            self.arrays.periods - 1 if self.problem.horizon.cyclic else 0
        )

    def supply(self, group: Flags, dependants: Flags) -> Iterator[Cause]:
        problem, depots = self.problem, self.arrays.depots
        if depots.unlimited[group].any():
            return
        due = self.due[dependants[self.needs.fleets[1]]].sum(axis=0)
        due += self.floor[group].sum(axis=0) * (not problem.horizon.cyclic)
        had, runs = self.supplied[group].sum(axis=0), self.arrays.production_periods.cumsum()
        rates = ratio(depots.production_capacity[:, None], depots.usage)
        most = had + times(runs, times(depots.makes, rates)[group].sum(axis=0)[:, None])
        names = quoted(np.array(depots.ids)[group])
        site = depots.ids[int(group.argmax())] if group.sum() == 1 else None
        broken = exceeds(due, most) & self.is_checked
        for p in np.flatnonzero(broken.any(axis=1))[:_MOST_PRODUCTS].tolist():
            t, made = int(broken[p].argmax()), depots.makes[group, p].any()
            ways = ["opening stock"] * (not problem.horizon.cyclic) + ["receipts"]
            more = listing([*ways, *["production"] * bool(made)], "or")
            yield Cause(
                code="production" if made else "depot_stock",
                message=(
                    f"{names} must provide {goods(problem, p, due[p, t])} {by_then(problem, t)}, "
                    f"for customers and minimum stocks, but can have only {amount(most[p, t])}."
                ),
                remedy=f"Add {amount(due[p, t] - most[p, t])} to the {more}.",
                amount=float(due[p, t] - most[p, t]),
                period=t + 1,
                site=site,
                product=problem.products[p].id,
            )
        if not broken.any() and depots.makes[group].any():
            short = np.where(exceeds(due, had) & self.is_checked, due - had, 0)
            yield from self._lines(group, short, 1e-5 * had * (short > 0), names, site)

    def _lines(
        self, group: Flags, short: Floats, doubt: Floats, names: str, site: str | None
    ) -> Iterator[Cause]:
        """The products, each `short` by so much, share the lines."""
        depots, runs = self.arrays.depots, self.arrays.production_periods.cumsum()
        lines = group & depots.makes.any(axis=1)
        usage = depots.usage[lines].min(axis=0, initial=np.inf, where=depots.makes[lines])
        usage = np.nan_to_num(usage, posinf=0)
        used, has = usage @ short, times(runs, depots.production_capacity[lines].sum())
        kinds, slots = (short > 0).sum(axis=0), runs * lines.sum()
        if (broken := exceeds(used - usage @ doubt, has)).any():
            t = int(broken.argmax())
            by = used[t] - has[t]
            what = f"takes a capacity of {amount(used[t])}, but the runs have {amount(has[t])}"
            remedy = f"Add {amount(by)} of production capacity by then, or other supply."
        elif depots.small_bucket[lines].all() and (broken := kinds > slots).any():
            t = int(broken.argmax())
            by, ids = kinds[t] - slots[t], np.array(self.arrays.products.ids)[short[:, t] > 0]
            what = f"is {quoted(ids)}, but one product at a time leaves room for {slots[t]}"
            remedy = "Supply one of them otherwise, or allow several products in a run."
        else:
            return
        message = f"What must be made at {names} {by_then(self.problem, t)} {what}."
        yield Cause(
            code="production",
            message=message,
            remedy=remedy,
            amount=float(by),
            period=t + 1,
            site=site,
        )

    def overflow(self) -> Iterator[Cause]:
        needs, depots, problem = self.needs, self.arrays.depots, self.problem
        if problem.horizon.cyclic:
            yield from self._surplus_in_cycle()
            return
        if np.isinf(depots.max).all() and np.isinf(depots.capacity).all():
            return
        taken = (most_held(needs) - needs.unserved).clip(min=0).sum(axis=0) * (1 + 1e-5)
        left = np.maximum(self.supplied - taken, self.floor)
        for depot, id in enumerate(depots.ids):
            held = np.vstack([left[depot], self.arrays.products.size @ left[depot]])
            room = np.append(depots.max[depot], depots.capacity[depot])
            if cell := _first(exceeds(held, room[:, None])):
                k, t = cell
                one, by = k < len(problem.products), float(held[k, t] - room[k])
                field = "max" if one else "capacity"
                what = goods(problem, k, held[k, t]) if one else f"{amount(held[k, t])} in all"
                yield Cause(
                    code="storage",
                    message=(
                        f'"{id}" is left with {what} after period {t + 1} even if its customers '
                        f"take all they can, but has room for {amount(room[k])}."
                    ),
                    remedy=f"Raise its {field} by {amount(by)}, or send it less.",
                    amount=by,
                    period=t + 1,
                    site=id,
                    product=problem.products[k].id if one else None,
                )

    def _surplus_in_cycle(self) -> Iterator[Cause]:
        comes, goes = self.supplied[:, :, -1].sum(axis=0), self.needs.due[:, :, -1].sum(axis=0)
        for p in np.flatnonzero(exceeds(comes, goes))[:_MOST_PRODUCTS].tolist():
            yield Cause(
                code="cycle",
                message=(
                    f"Over the cycle the depots receive {goods(self.problem, p, comes[p])}, but "
                    f"customers use {amount(goes[p])}; the two must be equal for a plan to repeat."
                ),
                remedy=f"Lower the receipts by {amount(comes[p] - goes[p])}.",
                amount=float(comes[p] - goes[p]),
                product=self.problem.products[p].id,
            )

    def fleet(self, group: Flags, dependants: Flags) -> Cause | None:
        needs, problem, who = self.needs, self.problem, dependants[self.needs.fleets[1]]
        trips, ids = needs.trips[group].cumsum(axis=1), np.array(self.arrays.vehicles.ids)[group]
        if np.isinf(trips[:, 0]).all():
            return None
        loads = needs.usage @ self.due[who]
        load = loads.sum(axis=0)
        most = times(trips[:, None], needs.room[group, :, None]).sum(axis=0)
        whose = (
            "The customers" if group.all() else f"The customers that only {quoted(ids)} can serve"
        )
        if cell := _first(exceeds(load, most)):
            k, t = cell
            by = load[k, t] - most[k, t]
            what = f"goods that take {amount(load[k, t])} in {trip_limit(problem, k)}"
            can = f"can carry {amount(most[k, t])}"
            remedy = f"Add vehicles, trips or capacity for {amount(by)} more in that time."
        else:
            least, most = self._least_trips(loads, who), trips.sum(axis=0)
            if not (broken := least > most).any():
                return None
            t = int(broken.argmax())
            by = least[t] - most[t]
            what, can = f"{amount(least[t])} trips", f"can make {amount(most[t])}"
            remedy = f"Raise count or max_trips for {amount(by)} more in that time."
            if self.arrays.customers.full_truckload[who].any():
                what += ", each full load on its own,"
        return Cause(
            code="fleet_size",
            message=f"{whose} need {what} {by_then(problem, t)}, but {quoted(ids)} {can}.",
            remedy=remedy,
            amount=float(by),
            period=t + 1,
            vehicle=str(ids[0]) if len(ids) == 1 else None,
        )

    def _least_trips(self, loads: Floats, who: Flags) -> Floats:
        """By period, the trips so far for `loads[customer, limit, period]`."""
        room = self.needs.largest_trip[who, :, None]
        full = self.arrays.customers.full_truckload[who]
        shares = np.where(room > 0, ratio(loads, room), 0)
        stops = np.maximum(whole_trips(shares.max(axis=1)), (self.due[who] > 1e-3).any(axis=1))
        stops[:, -1] = np.maximum(stops[:, -1], self.stops[who])
        shared = whole_trips(shares[~full].sum(axis=0).max(axis=0))
        return np.asarray(
            stops[full].sum(axis=0) + np.maximum(shared, stops[~full].max(0, initial=0))
        )
