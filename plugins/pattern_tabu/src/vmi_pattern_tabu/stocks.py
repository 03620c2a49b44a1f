"""What customers need, what depots have, and what a set of deliveries costs in stock."""

import numpy as np

from vmi import Problem
from vmi_pattern_tabu.numerics import TOLERANCE, Floats, Ints
from vmi_pattern_tabu.schedules import Schedules


class Stocks:
    """The stock side of a problem. Days run on through the lookahead.

    Attributes
    ----------
    need
        `[customer, product, day]`: all that must have come for it not to be short that day.
        It is 0 for a customer with fixed lots, which takes those and nothing else.
    rate
        `[customer, product]`: a unit's cost for a day short; `penalty` where that is forbidden.
    supply
        `[depot, product, period]`: all that the depot can have shipped by then.
    elapsed
        `[day]`: the weights of the days before it, summed; lookahead days weigh less.
    """

    def __init__(self, problem: Problem, penalty: float) -> None:
        self.arrays = arrays = problem.arrays
        customers, depots, periods = arrays.customers, arrays.depots, arrays.periods
        self._penalty, self._lookahead = penalty, problem.horizon.lookahead
        self._has_patterns = np.array([bool(offer) for offer in customers.patterns], np.bool_)
        self.days = np.arange(periods + self._lookahead)
        self._weight = np.where(self.days < periods, 1, problem.horizon.lookahead_weight)
        self._has_come = (self.days[:periods, None] <= self.days).astype(float)
        self.elapsed: Floats = np.append(0, self._weight.cumsum())
        self.rate: Floats = np.where(customers.backorders, customers.shortage_cost, penalty)
        self._used = customers.demand.cumsum(axis=2) - customers.initial[:, :, None]
        self._owed = self._used + np.where(customers.backorders, 0, customers.min)[:, :, None]
        self.need = np.maximum(-self._round_down(-self._owed), 0)
        self.need[customers.fixed_lots] = 0
        self._lot = customers.lot * customers.fixed_lots[:, None]
        room = customers.max_by_period + self._used[:, :, :periods]
        if problem.rules.storage_check == "after_delivery":
            room -= customers.demand[:, :, :periods]
        self._ceiling = np.maximum(self._round_down(room), 0)
        self._inflow = depots.initial[:, :, None] + depots.receipts.cumsum(axis=2)
        supply = np.maximum(self._round_down(self._inflow - depots.min[:, :, None]), 0)
        self.supply: Floats = np.where(depots.unlimited[:, None, None], np.inf, supply)
        self._truck = self._largest_trucks()

    def covered(self, schedules: Schedules) -> Ints:
        """`[row]`: the number of days that its deliveries must last."""
        extra = np.minimum(schedules.visited.argmax(axis=1), self._lookahead)
        covered: Ints = self.arrays.periods + extra * self._has_patterns[schedules.customer]
        return covered

    def next_visits(self, schedules: Schedules) -> Ints:
        """`[row, period]`: the day of the first visit after it, or the end of what is covered."""
        covered = self.covered(schedules)[:, None]
        visits = np.where(schedules.visited, self.days[: self.arrays.periods], covered)
        later = np.concatenate([visits[:, 1:], covered], axis=1)
        return np.minimum.accumulate(later[:, ::-1], axis=1)[:, ::-1]

    def lots(self, schedules: Schedules) -> Floats:
        """`[row, product, period]`: the fixed lots."""
        return self._lot[schedules.customer, :, None] * schedules.visited[:, None]

    def order(self, customer: Ints, depot: Ints, day: int, until: Ints, got: Floats) -> Floats:
        """`[row, product]`: what lasts up to day `until`, as far as store and truck hold it."""
        level = np.minimum(self.need[customer, :, until - 1], self._ceiling[customer, :, day])
        units: Floats = np.maximum(level - got, 0) * self.arrays.depots.ships[depot]
        truck, products = self._truck[customer, depot, day], self.arrays.products
        load = np.column_stack([units @ products.size, units @ products.weight])
        if (over := load > truck + TOLERANCE).any():
            share = np.divide(truck, load, out=np.ones_like(load), where=over).min(axis=1)
            units = self._round_down((units * share[:, None])[:, :, None])[:, :, 0]
        return units

    def shipped(self, schedules: Schedules, delivered: Floats) -> Floats:
        """`[depot, product, period]`: all that has left by then."""
        serves = schedules.source[:, None] == np.arange(len(self.supply))[:, None]
        shipped: Floats = np.einsum("cdt,cpt->dpt", serves.astype(float), delivered)
        return shipped.cumsum(axis=2)

    def shortfall(self, schedules: Schedules, delivered: Floats) -> Floats:
        """`[row, product, day]`: the units short, on the days that count."""
        got = delivered @ self._has_come
        counts = self.days < self.covered(schedules)[:, None]
        short: Floats = np.maximum(self._owed[schedules.customer] - got, 0) * counts[:, None]
        return short

    def at_customers(self, schedules: Schedules, delivered: Floats) -> tuple[Floats, Floats]:
        """`[row]`: shortage and holding costs, and the units by which a rule is broken."""
        customers, rows, periods = self.arrays.customers, schedules.customer, self.arrays.periods
        short = self.shortfall(schedules, delivered)
        cost = ((short @ self._weight) * customers.shortage_cost[rows]).sum(axis=1)
        breach = (short * ~customers.backorders[rows, :, None]).sum(axis=(1, 2))
        if customers.holding_cost.any() or self._lot.any():
            got = delivered @ self._has_come[:, :periods]
            held = np.maximum(got - self._used[rows, :, :periods], 0)
            cost += (held * customers.holding_cost[rows]).sum(axis=(1, 2))
            breach += np.maximum(got - self._ceiling[rows], 0).sum(axis=(1, 2))
        return cost, breach

    def at_depots(self, schedules: Schedules, delivered: Floats) -> tuple[float, float]:
        """The depots' holding cost, and the units by which they are overfull or overdrawn."""
        depots, shipped = self.arrays.depots, self.shipped(schedules, delivered)
        held = np.maximum(self._inflow - shipped, 0)
        breach = np.maximum(held - depots.max[:, :, None], 0) + np.maximum(shipped - self.supply, 0)
        return float(np.vdot(held, depots.holding_cost)), float(breach.sum())

    def penalised(self, cost: Floats, breach: Floats) -> Floats:
        """A breach starts at twice the penalty, so that it is worse than a broken tour."""
        return cost + self._penalty * (breach + 2) * (breach > TOLERANCE)

    def _round_down(self, units: Floats) -> Floats:
        divisible = self.arrays.products.divisible[:, None]
        return np.where(divisible, units, np.floor(units + TOLERANCE))

    def _largest_trucks(self) -> Floats:
        """`[customer, depot, period, 2]`: the most space and weight that a vehicle can bring."""
        arrays, vehicles = self.arrays, self.arrays.vehicles
        most = np.zeros((len(arrays.customers), len(arrays.depots), arrays.periods, 2))
        for vehicle, depot in enumerate(vehicles.depot):
            comes = arrays.customers.allows[:, vehicle, None] & (vehicles.count[vehicle] >= 1)
            limits = vehicles.capacity[vehicle], vehicles.max_weight[vehicle]
            most[:, depot] = np.maximum(most[:, depot], np.where(comes[:, :, None], limits, 0))
        return most
