"""The company's rule: a full truck to whoever would run out, and more to keep the plant's store."""

from collections.abc import Callable

import numpy as np

import vmi
from vmi.plugin import Allocation, Delivery
from vmi_branch_and_cut.array_types import Floats
from vmi_branch_and_cut.needs import round_up, units_due

_NOTHING = 1e-7


def allocate_full_loads(problem: vmi.Problem, should_stop: Callable[[], bool]) -> Allocation:
    """One delivery for each truck. Where the rule fails, the plan will show a broken limit."""
    if not problem.vehicles:
        return Allocation()
    planner = _Planner(problem, should_stop)
    for period in range(problem.arrays.periods):
        if should_stop():
            break
        planner.plan(period)
    return Allocation(deliveries=planner.deliveries)


class _Planner:
    """Plans period by period, and never takes a truck back.

    `sent[customer, product]`, `due[customer, product, period]`, and the plant's `received` and
    `supply` (what it may ship) by `[product, period]` are totals since the first period.
    `trucks[customer]` counts those sent in the current period.
    """

    def __init__(self, problem: vmi.Problem, should_stop: Callable[[], bool]) -> None:
        self.problem, self.arrays, self.should_stop = problem, problem.arrays, should_stop
        arrays, customers, plant = self.arrays, self.arrays.customers, self.arrays.depots
        self.size, self.truck = arrays.products.size, float(arrays.vehicles.capacity[0])
        self.fleet = arrays.vehicles.count[0]
        self.open = customers.open & (self.fleet > 0)
        self.due = units_due(problem)
        for period in reversed(range(arrays.periods - 1)):
            closed = ~self.open[:, period + 1]
            self.due[closed, :, period] = self.due[closed, :, period + 1]
        self.received = plant.initial[0, :, None] + plant.receipts[0].cumsum(axis=1)
        self.supply = self.received - plant.min[0, :, None]
        self.supply[:, -1] = self.received[:, -1] - np.maximum(plant.min, plant.final_min)[0]
        self.supply[~plant.listed[0]] = np.inf if plant.unlimited[0] else 0
        self.sent = np.zeros(customers.listed.shape)
        self.distance = arrays.roads.distance(0, customers.site)
        self.deliveries: list[Delivery] = []
        self.period = 0
        self.trucks = np.zeros(len(customers))

    def plan(self, period: int) -> None:
        self.period, self.trucks[:] = period, 0
        for customer in range(len(self.sent)):
            while (self._lacks(customer, period) > _NOTHING).any() and self._send(customer):
                pass
        self._send_ahead()
        self._empty_plant()

    def _send_ahead(self) -> None:
        """Send now the loads for which there will be too few trucks, or visits, later."""
        for later in range(self.period + 1, self.arrays.periods):
            while any(map(self._send, self._cannot_wait(later))):
                pass

    def _cannot_wait(self, later: int) -> list[int]:
        """Those of whom one must be served now to be supplied by `later`, the neediest first."""
        until = slice(self.period + 1, later + 1)
        lacking = np.maximum(self.due[:, :, later] - self.sent, 0) @ self.size
        loads = np.maximum(round_up(lacking / self.truck), lacking > _NOTHING)
        visits = np.inf if self.problem.rules.split_deliveries else self.open[:, until].sum(axis=1)
        urgent = loads > (0 if loads.sum() > self.fleet[until].sum() else visits)
        return sorted(np.flatnonzero(urgent).tolist(), key=lambda customer: -lacking[customer])

    def _empty_plant(self) -> None:
        """Send what the plant cannot store to the nearest regional depot with room for a truck.

        Failing that, wholesalers take full loads, and then regional depots take part loads.
        """
        nearest_first = np.lexsort((self.distance, self.arrays.customers.full_truckload)).tolist()
        choices = [(customer, full) for full in (True, False) for customer in nearest_first]
        for customer, full in choices:
            while (excess := self._excess()).any() and self._send(customer, excess, full):
                pass
            if not excess.any():
                return

    def _excess(self) -> Floats:
        """`[product]`: units whose leaving would relieve the plant's store."""
        plant = self.arrays.depots
        stock = (self.received[:, self.period] - self.sent.sum(axis=0)) * plant.listed[0]
        over = np.maximum(stock - plant.max[0], 0)
        if not (over > _NOTHING).any() and stock @ self.size > plant.capacity[0] + _NOTHING:
            over = stock * (self.size > 0)
        return np.where(over > _NOTHING, round_up(over), 0)

    def _send(self, customer: int, excess: Floats | None = None, full: bool = False) -> bool:
        """Send a truck, if one is free and worth sending. With `excess` it must carry some."""
        may_repeat = self.problem.rules.split_deliveries or not self.trucks[customer]
        is_free = self.trucks.sum() < self.fleet[self.period]
        if not (self.open[customer, self.period] and may_repeat and is_free) or self.should_stop():
            return False
        load = self._load(customer, excess)
        full = full or self.arrays.customers.full_truckload[customer]
        if full and load @ self.size < self.truck - _NOTHING:
            return False
        wanted = self._lacks(customer, -1) if excess is None else excess
        if np.minimum(load, wanted).max(initial=0) <= _NOTHING:
            return False
        self.sent[customer] += load
        self.trucks[customer] += 1
        self.deliveries.append(
            Delivery(
                period=self.period + 1,
                customer=self.arrays.customers.ids[customer],
                deliver=self.problem.arrays.products.by_id(load),
            )
        )
        return True

    def _load(self, customer: int, excess: Floats | None) -> Floats:
        """What runs out first, and then what the plant can best spare."""
        load = np.zeros(len(self.size))
        if excess is not None and np.count_nonzero(excess) < len(excess):
            self._top_up(customer, load, excess)
        for later in range(self.period, self.arrays.periods):
            self._top_up(customer, load, self._lacks(customer, later) - load, later)
        if np.isfinite(self.truck):
            self._top_up(customer, load, np.where(self.size > 0, np.inf, 0))
        elif excess is not None:
            self._top_up(customer, load, excess - load)
        return load

    def _top_up(self, customer: int, load: Floats, wanted: Floats, due: int | None = None) -> None:
        """Add to `load` as much of `wanted` as fits, and as nobody needs before it is `due`."""
        customers, products = self.arrays.customers, self.arrays.products
        if not (wanted > _NOTHING)[(self.size == 0) | (load @ self.size < self.truck)].any():
            return
        sent = self.sent.copy()
        sent[customer] += load
        free = self.supply - np.maximum(self.due, sent[:, :, None]).sum(axis=0)
        spare = np.minimum(
            self.supply[:, self.period] - sent.sum(axis=0),
            free[:, self.period : due].min(axis=1, initial=np.inf),
        )
        checked = self.period + (self.problem.rules.storage_check == "end_of_period")
        used = customers.demand[customer, :, :checked].sum(axis=1)
        stock = customers.initial[customer] + sent[customer] - used
        room = customers.capacity_by_period[customer, self.period] - stock.clip(min=0) @ self.size
        shelf = customers.max_by_period[customer, :, self.period] - stock
        most = np.minimum(np.minimum(wanted, spare), shelf)
        for product in np.argsort(-spare, kind="stable").tolist():
            size, backlog = self.size[product], max(-stock[product], 0)
            in_truck = (self.truck - load @ self.size) / size if size else np.inf
            units = min(most[product], in_truck, room / size + backlog if size else np.inf)
            units = units if products.divisible[product] else np.floor(units + _NOTHING)
            if units > _NOTHING and customers.listed[customer, product]:
                load[product] += units
                room -= max(units - backlog, 0) * size

    def _lacks(self, customer: int, period: int) -> Floats:
        lacking: Floats = self.due[customer, :, period] - self.sent[customer]
        return lacking.clip(min=0)
