"""The data of the vehicle location problem (section 4.2), for one vehicle type on one day."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from vmi import Problem, mip
from vmi_temperature_zones.goods import ROUNDING, Floats, Ints, room, usage
from vmi_temperature_zones.orders import Order

Load: TypeAlias = list[int]
"""The orders on one vehicle, by their position in `LocationProblem.orders`."""

_PAIRS_PER_ORDER = 40


class LocationProblem:
    """A vehicle costs its seed's round trip and fixed cost, and each other order's insertion.

    Attributes
    ----------
    need, limit
        `[order, limit]` and `[limit]`: the room that an order takes, and that a vehicle has.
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
        driving = sum(self.costs_by_seed(np.array([load])).min() for load in loads)
        return float(driving + self.stop_cost[np.concatenate(loads)].sum())

    def seed_of(self, load: Load) -> int:
        return load[int(self.costs_by_seed(np.array([load])).argmin())]

    def first_loads(self) -> list[Load]:
        """A quick start: join two vehicles wherever that saves most and their goods fit on one."""
        count = len(self.orders)
        if self.fits(list(range(count))):
            return [list(range(count))]
        loads, need = {n: [n] for n in range(count)}, self.need.copy()
        load_of = list(range(count))
        partners = np.argsort(-self._savings, axis=1, kind="stable")[:, :_PAIRS_PER_ORDER]
        savings = np.take_along_axis(self._savings, partners, axis=1)
        for pair in np.argsort(-savings, axis=None, kind="stable").tolist():
            a, b = load_of[pair // partners.shape[1]], load_of[partners.flat[pair]]
            if a != b and (need[a] + need[b] <= self.limit).all():
                need[a] += need[b]
                for order in loads[b]:
                    load_of[order] = a
                loads[a] += loads.pop(b)
        return list(loads.values())

    def fits(self, load: Load) -> bool:
        return bool((self.need[load].sum(axis=0) <= self.limit).all())

    def fewest_vehicles(self, members: Ints) -> float:
        shares = self.need[members].sum(axis=0) / np.maximum(self.limit, ROUNDING)
        return max(1.0, float(np.ceil(shares.max(initial=0))))

    def costs_by_seed(self, table: Ints) -> Floats:
        """`[load, member]`: the cost of each load of one size, with that member as its seed."""
        insertions = self.insertion[table[:, :, None], table[:, None, :]].sum(axis=2)
        return np.asarray(self.opening[table] + insertions)
