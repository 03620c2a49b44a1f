"""Turns one period's deliveries into drops: goods that one vehicle leaves at one stop."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from vmi.model.arrays import Flags, ProblemArrays
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.model.stage_data import Delivery
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solving import RunLimits, solve

ROUNDING = 5e-7
"""The share by which a limit may seem passed: half of what the checker lets go."""

_NOTHING = 1e-9
_MOST_PIECES = 1000


@attrs.frozen(eq=False)
class Drop:
    """`goods` is by product, and `vehicles` marks the types that may bring them."""

    customer: int
    goods: Floats
    vehicles: Flags


def load_limits(arrays: ProblemArrays) -> tuple[Floats, Floats]:
    """For space, weight and each compartment: a unit's use by product, and the limit by vehicle."""
    products, vehicles = arrays.products, arrays.vehicles
    return (
        np.vstack([products.size, products.weight, products.zone_size]),
        np.column_stack([vehicles.capacity, vehicles.max_weight, vehicles.zone_capacity]),
    )


class Packer:
    """Makes the drops of one period. A `portion` below 1 cuts them to that share of a load."""

    def __init__(self, problem: Problem, period: int, context: RunLimits, portion: float) -> None:
        self.arrays, self.context, self.portion = problem.arrays, context, portion
        self.may_split = problem.rules.split_deliveries
        self.usage, self.limits = load_limits(self.arrays)
        self.drives: Flags = self.arrays.vehicles.count[:, period] > 0
        self.trips_left = self.arrays.vehicles.count[:, period] * self.arrays.vehicles.max_trips

    def pack(self, deliveries: Iterable[Delivery]) -> list[Drop]:
        """A drop that no vehicle can rightly take is kept, for the checker to say what is wrong."""
        orders = [self._read(delivery) for delivery in deliveries]
        drops = []
        for order in orders if self.may_split else _merged(orders):
            for goods in self._divide(order):
                choices = (self._takers(order, goods), order.vehicles & self.drives, self.drives)
                if (mask := next((mask for mask in choices if mask.any()), None)) is not None:
                    drops.append(Drop(order.customer, goods, mask))
        return drops

    def _read(self, delivery: Delivery) -> Drop:
        arrays = self.arrays
        customer, goods = arrays.customers.index[delivery.customer], np.zeros(len(arrays.products))
        for id, units in delivery.deliver.items():
            goods[arrays.products.index[id]] = units
        mask = arrays.customers.allows[customer] & self.drives
        if delivery.depot is not None:
            mask &= arrays.vehicles.depot == arrays.depots.index[delivery.depot]
        if delivery.vehicle is not None:
            mask &= np.arange(len(mask)) == arrays.vehicles.index[delivery.vehicle]
        return Drop(customer, goods, mask)

    def _takers(self, order: Drop, goods: Floats) -> Flags:
        """The vehicle types that can leave these goods at one stop."""
        load, customers = self.usage @ goods, self.arrays.customers
        mask = order.vehicles & self.arrays.vehicles.carries[:, goods > _NOTHING].all(axis=1)
        mask &= (load <= self.limits * (1 + ROUNDING)).all(axis=1)
        mask &= load[0] >= customers.min_drop[order.customer] * (1 - ROUNDING)
        if customers.full_truckload[order.customer]:
            mask &= load[0] >= self.limits[:, 0] * (1 - ROUNDING)
        return mask

    def _divide(self, order: Drop) -> Sequence[Floats]:
        if not (self.may_split and order.vehicles.any() and order.goods.any()):
            return [order.goods]
        if self.portion == 1 and self._takers(order, order.goods).any():
            return [order.goods]
        whole_loads = self.arrays.customers.full_truckload[order.customer]
        before = self.trips_left.copy()
        for portion in (1,) if whole_loads else (self.portion, 1):
            self.trips_left = before.copy()
            pieces = self._peel(order, portion)
            if all(self._takers(order, piece).any() for piece in pieces):
                return pieces
        if self.context.should_stop():  # building thousands of MIPs would overrun the limit
            return pieces
        return self._divide_exactly(order, before) or pieces

    def _peel(self, order: Drop, portion: float) -> list[Floats]:
        """Take off the largest load that a vehicle with a trip to spare can carry, and repeat."""
        rest, pieces = order.goods, list[Floats]()
        types = np.flatnonzero(order.vehicles).tolist()
        while rest.max() > _NOTHING and len(pieces) < _MOST_PIECES:
            loads = {v: load for v in types if (load := self._fill(rest, v, portion)).any()}
            if not loads:
                break
            best = max(loads, key=lambda v: (self.trips_left[v] > 0, self.usage[0] @ loads[v]))
            self.trips_left[best] -= portion
            pieces.append(loads[best])
            rest = np.maximum(rest - loads[best], 0)
        return [*pieces, rest] if rest.max() > _NOTHING else pieces or [rest]

    def _fill(self, goods: Floats, vehicle: int, portion: float) -> Floats:
        """As much as fits: the same share of each product, and then topped up, bulkiest first."""
        room, whole = self.limits[vehicle] * portion, ~self.arrays.products.divisible
        goods = goods * self.arrays.vehicles.carries[vehicle]
        load = goods * min(1, _times(self.usage @ goods, room))
        load[whole] = np.floor(load[whole] + _NOTHING)
        is_full = self.usage @ load >= room * (1 - _NOTHING)
        may_grow = (load < goods) & ~self.usage[is_full].any(axis=0)
        order = np.lexsort((-self.usage[0], ~whole))
        for product in order[may_grow[order]]:
            more = _times(self.usage[:, product], np.maximum(room - self.usage @ load, 0))
            more = np.floor(more + _NOTHING) if whole[product] else more
            load[product] = min(goods[product], load[product] + more)
        return np.where(load > _NOTHING, load, 0)

    def _divide_exactly(self, order: Drop, trips_left: Floats) -> list[Floats]:
        """The fewest loads that keep every rule, for when peeling leaves a bad remainder."""
        arrays, wanted = self.arrays, order.goods > 0
        slots: list[int] = []
        for v in np.flatnonzero(order.vehicles).tolist():
            fits = _times(self.usage @ (order.goods * arrays.vehicles.carries[v]), self.limits[v])
            enough = np.ceil(1 / max(fits, 1 / _MOST_PIECES)) + wanted.sum()
            slots += [v] * int(min(enough, max(trips_left[v], 1)))
        model = Model()
        used = model.binaries(len(slots), cost=1)
        most = order.goods * arrays.vehicles.carries[slots]
        goods = model.variables(most.shape, upper=most, integer=~arrays.products.divisible)
        model.add(goods.sum(axis=0) == order.goods)
        model.add(goods <= used[:, None] * most)
        for usage, limits in zip(self.usage, self.limits[slots].T, strict=True):
            model.add((goods * usage).sum(axis=1) <= limits)
        least = np.full(len(slots), arrays.customers.min_drop[order.customer])
        if arrays.customers.full_truckload[order.customer]:
            least = np.minimum(self.limits[slots, 0], self.usage[0] @ order.goods + 1)
        model.add((goods * self.usage[0]).sum(axis=1) >= used * least)
        found = solve(model, self.context, share=0.25, nodes=200)
        if not found.found:
            return []
        self.trips_left = trips_left - np.bincount(slots, found[used], len(trips_left))
        return [load for load in np.maximum(found[goods], 0) if load.max() > _NOTHING]


def _times(need: Floats, room: Floats) -> float:
    """How many times `need` goes into `room`."""
    return float((room[need > 0] / need[need > 0]).min(initial=np.inf))


def _merged(orders: Iterable[Drop]) -> list[Drop]:
    merged: dict[int, Drop] = {}
    for order in orders:
        if (other := merged.get(order.customer)) is not None:
            order = Drop(order.customer, order.goods + other.goods, order.vehicles & other.vehicles)
        merged[order.customer] = order
    return list(merged.values())
