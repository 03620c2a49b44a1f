"""What must have been delivered and made by when, and how much fits: the paper's constants."""

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.arrays import Flags, Floats, before, round_up


class Needs:
    """Bounds that every plan keeps. Totals run from the first period to the one indexed."""

    def __init__(self, problem: vmi.Problem) -> None:
        if not problem.vehicles:
            message = 'this method needs a vehicle type. Add one, or use the method "auto".'
            raise vmi.InputError(message, "vehicles")
        self.problem, arrays = problem, problem.arrays
        customers, plant = arrays.customers, arrays.depots
        self.size = arrays.products.size
        self.capacity = float(arrays.vehicles.capacity[0])
        self.demand = customers.demand[:, :, : arrays.periods]

        self.unserved: Floats = customers.initial[:, :, None] - self.demand.cumsum(axis=2)
        """`[customer, product, period]`: the closing stock if nothing were ever delivered."""
        self.delivered = self._least_supplied(self.unserved, customers.min, customers.final_min)
        """`[customer, product, period]`: the least total delivered."""
        left = plant.initial[0, :, None] + plant.receipts[0].cumsum(axis=1)
        left = left - self.delivered.sum(axis=0)
        self.made = (
            self._least_supplied(left, plant.min[0], plant.final_min[0]) * plant.makes[0, :, None]
        )
        """`[product, period]`: the least total made."""

        used_later = self.demand * (problem.rules.storage_check == "after_delivery")
        self.most_stock: Floats = np.where(
            customers.listed[:, :, None], customers.max_by_period - used_later, 0
        )
        """`[customer, product, period]`: the highest closing stock."""
        sized = self.size > 0
        self.most_space: Floats = np.minimum(
            customers.capacity_by_period - self.size @ used_later,
            self.size[sized] @ self.most_stock[:, sized],
        )
        """`[customer, period]`: the most space that closing stocks take."""

        may_drive = arrays.vehicles.count[0] > 0
        self.open: Flags = customers.open & may_drive
        """`[customer, period]`: a vehicle can call."""
        self.driving: Flags = np.asarray(self.open.any(axis=0))
        """`[period]`: a vehicle can call on someone."""
        self.most_units: Floats = mip.delivery_limits(problem).period * may_drive
        """`[customer, product, period]`: the largest delivery that a best plan needs."""
        self.most_units *= arrays.vehicles.carries[0, :, None]
        backlog = np.maximum(-customers.initial, 0) @ self.size
        fits = self.most_space + self.size @ self.demand + backlog[:, None]
        self.most_drop: Floats = np.minimum(fits, self.size @ self.most_units).clip(
            0, self.capacity
        )
        """`[customer, period]`: the most space that one visit leaves."""

    @property
    def loads_are_few(self) -> bool:
        """Whether there is under a load a period, so that an estimate must count whole trips."""
        space = self.size @ self.delivered[:, :, -1].sum(axis=0)
        return bool(space < self.capacity * max(1, int(self.driving.sum())))

    def fleet_room(self, fill: float) -> Floats:
        """`[period]`: the space of the fleet, of which several vehicles can pack only `fill`."""
        count = self.problem.arrays.vehicles.count[0]
        if self.capacity in (0, np.inf):  # 0 times infinity would be NaN
            return np.where(count > 0, self.capacity, 0)
        return np.asarray(count * self.capacity * np.where(count > 1, fill, 1))

    def fewest_visits(self) -> Floats:
        """`[customer, first, last]`: the least visits from one period to another, inclusive."""
        most_delivered = self.most_space - self.size @ self.unserved
        missing = (self.size @ self.delivered)[:, None] - before(most_delivered)[:, :, None]
        largest = np.maximum.accumulate(self.most_drop, axis=1)[:, None]
        return np.triu(round_up(missing.clip(min=0) / np.where(largest > 0, largest, np.inf)))

    def latest_deliveries(self) -> Floats:
        """`[customer, product, period]`: each need, brought in the last open period before it."""
        due = self.delivered - before(self.delivered)
        for period in range(due.shape[2] - 1, 0, -1):
            shut = ~self.open[:, period]
            due[shut, :, period - 1] += due[shut, :, period]
        return due * self.open[:, None]

    def _least_supplied(self, stock: Floats, floor: Floats, final: Floats) -> Floats:
        """The running total that keeps an unsupplied `stock` at its floors."""
        short = floor[..., None] - stock
        short[..., -1] = np.maximum(floor, final) - stock[..., -1]
        total = np.maximum.accumulate(short.clip(min=0), axis=-1)
        return np.where(self.problem.arrays.products.divisible[:, None], total, round_up(total))
