"""The economic order quantity of each product at each customer, and its schedule (2.2.1)."""

import attrs
import numpy as np

from vmi import Problem
from vmi_many_products.arrays import TINY, Floats
from vmi_many_products.eoq_costs import eoq_costs
from vmi_many_products.fleet import largest_capacity
from vmi_many_products.limits import StockLimits, stock_limits
from vmi_many_products.options import EoqOptions, PenaltyOptions


@attrs.frozen(eq=False)
class Policy:
    """What the customers would order if left alone. Arrays are by `[customer, product]`."""

    limits: StockLimits
    rate: Floats
    """The mean demand of a period."""
    holding_cost: Floats
    lot: Floats
    orders: Floats
    """`[customer, product, period]`: the units ordered."""

    def penalties(self, options: PenaltyOptions) -> tuple[Floats, Floats]:
        """The price of a period early, and of one late: a period's demand, held for a period."""
        price = self.holding_cost * self.rate
        return options.early_penalty * price, options.late_penalty * price


def eoq_policy(problem: Problem, options: EoqOptions) -> Policy:
    """Raises `InputError` if a product's `extras.eoq` is malformed."""
    arrays, limits = problem.arrays, stock_limits(problem)
    order_cost, holding_cost = eoq_costs(problem, options)
    rate = arrays.customers.demand[:, :, : arrays.periods].mean(axis=2)
    size = arrays.products.size
    truck = largest_capacity(problem)
    truckload = np.divide(truck, size, out=np.full_like(size, np.inf), where=size > 0)
    lot = np.sqrt(2 * order_cost * rate / holding_cost)
    whole_lot = np.minimum(lot.round(), np.floor(truckload + TINY))
    lot = np.where(arrays.products.divisible, np.minimum(lot.round(6), truckload), whole_lot)
    return Policy(limits, rate, holding_cost, lot, _schedule(limits, lot))


def _schedule(limits: StockLimits, lot: Floats) -> Floats:
    """Order a lot when stock would run out; less if the shelf or the horizon has no use for it."""
    orders, received = np.zeros_like(limits.least), np.zeros_like(lot)
    for period in range(orders.shape[2]):
        short = limits.least[:, :, period] - received
        useful = np.minimum(limits.most[:, :, period], limits.least[:, :, -1]) - received
        orders[:, :, period] = np.minimum(np.maximum(lot, short), useful) * (short > TINY)
        received += orders[:, :, period]
    return orders
