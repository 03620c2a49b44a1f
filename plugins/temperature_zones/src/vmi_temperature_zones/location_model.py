"""The vehicle location problem (section 4.2), for the orders of one vehicle type on one day."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_temperature_zones.goods import ROUNDING, Floats, Ints, room, usage
from vmi_temperature_zones.orders import Order

Load: TypeAlias = list[int]
"""The orders on one vehicle, by their position in `Location.orders`."""

_MOST_LOADS = 5000
_PAIRS_PER_ORDER = 40
_NODES = 30
_SECONDS = 3
_GAP = 0.002


class Location:
    """A vehicle costs its seed's round trip and fixed cost, and each other order's insertion.

    Attributes
    ----------
    opening
        `[seed]`: the cost of a vehicle that serves it alone.
    insertion
        `[seed, order]`: the detour of adding the order to that round trip, on its better side.
    """

    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        arrays, vehicle = problem.arrays, orders[0].vehicle
        self.orders = orders
        limit = room(arrays, vehicle) * (1 + ROUNDING)
        binds = np.isfinite(limit)
        self.need: Floats = np.array([order.goods for order in orders]) @ usage(arrays)[binds].T
        self.limit: Floats = limit[binds]
        customers = [order.customer for order in orders]
        sites = arrays.customers.site[customers]
        self.stop_cost: Floats = arrays.customers.stop_cost[customers]
        depot = arrays.vehicles.depot[vehicle]
        out = mip.leg_costs(problem, vehicle, depot, sites)
        back = mip.leg_costs(problem, vehicle, sites, depot)
        legs = mip.leg_costs(problem, vehicle, sites[:, None], sites)
        self.insertion: Floats = np.minimum(
            out + legs.T - out[:, None], legs + back - back[:, None]
        )
        self._savings = out + back - self.insertion
        fixed = arrays.vehicles.fixed_cost[vehicle] / arrays.vehicles.max_trips[vehicle]
        self.opening: Floats = out + back + fixed

    def cost(self, loads: Sequence[Load]) -> float:
        driving = sum(self._costs_by_seed(np.array([load])).min() for load in loads)
        return float(driving + self.stop_cost[np.concatenate(loads)].sum())

    def seed_of(self, load: Load) -> int:
        return load[int(self._costs_by_seed(np.array([load])).argmin())]

    def first_loads(self) -> list[Load]:
        """A quick start: join two vehicles wherever that saves most and their goods fit on one."""
        count = len(self.orders)
        if self.fits(list(range(count))):
            return [list(range(count))]
        loads, need = {n: [n] for n in range(count)}, self.need.copy()
        on = list(range(count))
        partners = np.argsort(-self._savings, axis=1, kind="stable")[:, :_PAIRS_PER_ORDER]
        savings = np.take_along_axis(self._savings, partners, axis=1)
        for pair in np.argsort(-savings, axis=None, kind="stable").tolist():
            a, b = on[pair // partners.shape[1]], on[partners.flat[pair]]
            if a != b and (need[a] + need[b] <= self.limit).all():
                need[a] += need[b]
                for order in loads[b]:
                    on[order] = a
                loads[a] += loads.pop(b)
        return list(loads.values())

    def possible_loads(self, members: Ints) -> list[Ints] | None:
        """Every set of these orders that fits a vehicle, as a table for each size; None if many."""
        need, tables = self.need[members], []
        sets, aboard = np.arange(len(members))[:, None], need
        while len(sets):
            tables.append(members[sets])
            fits = (aboard[:, None] + need <= self.limit).all(axis=2)
            rows, added = np.nonzero(fits & (np.arange(len(members)) > sets[:, -1:]))
            if len(rows) + sum(map(len, tables)) > _MOST_LOADS:
                return None
            sets, aboard = np.column_stack([sets[rows], added]), aboard[rows] + need[added]
        return tables

    def choose_loads(self, start: list[Load], tables: list[Ints], context: Context) -> list[Load]:
        """Model (4) with a variable for each possible load, which makes its LP far tighter."""
        loads = [load for table in tables for load in table.tolist()]
        costs = np.concatenate([self._costs_by_seed(table).min(axis=1) for table in tables])
        members = tables[0].ravel()
        model = mip.Model()
        chosen = model.binaries(len(loads), cost=costs)
        load_of = np.repeat(np.arange(len(loads)), [len(load) for load in loads])
        served = chosen[load_of].sum_by(np.concatenate(loads), len(self.orders))
        model.add(served[members] == 1)
        model.add(chosen.sum() >= self.fewest_vehicles(members))
        known = {frozenset(load) for load in start}
        first = [(chosen, [frozenset(load) in known for load in loads])]
        found = mip.solve(model, context, seconds=_SECONDS, nodes=_NODES, gap=_GAP, start=first)
        return [loads[n] for n in np.flatnonzero(found[chosen])] if found.found else start

    def assign_to_seeds(self, start: list[Load], seeds: Ints, context: Context) -> list[Load]:
        """Model (4) as printed, for the given candidate seeds and those of `start`."""
        members, present = np.concatenate(start), [self.seed_of(load) for load in start]
        seeds = np.union1d(seeds, present)
        model = mip.Model()
        opened = model.binaries(len(seeds), cost=self.opening[seeds])
        joins = model.binaries((len(seeds), len(members)), cost=self.insertion[seeds][:, members])
        model.add(joins.sum(axis=0) == 1)
        model.add(joins <= opened[:, None])
        model.add((joins * (seeds[:, None] == members)).sum(axis=1) == opened)
        for need, limit in zip(self.need[members].T, self.limit, strict=True):
            # The margin for rounding is left for the solver's own.
            model.add((joins * need).sum(axis=1) <= opened * (limit / (1 + ROUNDING)))
        model.add(opened.sum() >= self.fewest_vehicles(members))
        seed_of = np.repeat(present, [len(load) for load in start])
        first = [(opened, np.isin(seeds, present)), (joins, seeds[:, None] == seed_of)]
        found = mip.solve(model, context, seconds=_SECONDS, nodes=_NODES, gap=_GAP, start=first)
        if not found.found:
            return start
        loads = [members[row].tolist() for row in found[joins] > 0 if row.any()]
        return loads if all(map(self.fits, loads)) else start

    def fits(self, load: Load) -> bool:
        return bool((self.need[load].sum(axis=0) <= self.limit).all())

    def fewest_vehicles(self, members: Ints) -> float:
        shares = self.need[members].sum(axis=0) / np.maximum(self.limit, ROUNDING)
        return max(1.0, float(np.ceil(shares.max(initial=0))))

    def _costs_by_seed(self, table: Ints) -> Floats:
        """`[load, member]`: the cost of each load of one size, with that member as its seed."""
        insertions = self.insertion[table[:, :, None], table[:, None, :]].sum(axis=2)
        return np.asarray(self.opening[table] + insertions)
