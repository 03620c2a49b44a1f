"""The economic order quantity of each product at each customer, and its schedule (2.2.1)."""

import math
from collections.abc import Mapping

import attrs
import numpy as np

from vmi import InputError, Mistake, Problem
from vmi_many_products.arrays import TINY, Floats
from vmi_many_products.limits import StockLimits, stock_limits
from vmi_many_products.options import EoqOptions, PenaltyOptions

_KEYS = ("order_cost", "holding_cost")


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
    order_cost, holding_cost = _costs(problem, options)
    rate = arrays.customers.demand[:, :, : arrays.periods].mean(axis=2)
    size = arrays.products.size
    truck = arrays.vehicles.capacity.max(initial=0)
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


def _costs(problem: Problem, options: EoqOptions) -> tuple[Floats, Floats]:
    given = np.full((len(_KEYS), len(problem.products)), np.nan)
    mistakes = []
    for number, product in enumerate(problem.products):
        entry = product.extras.get("eoq", {})
        if complaint := _complaint(entry):
            path = f"products[{number}].extras.eoq"
            mistakes.append(Mistake(path, f'product "{product.id}": {complaint}'))
        else:
            given[:, number] = [entry.get(key, np.nan) for key in _KEYS]
    if mistakes:
        raise InputError(mistakes)
    own = problem.arrays.customers.holding_cost.mean(axis=2)
    fallback = np.where(own > 0, own, options.holding_cost)
    return (
        np.where(np.isnan(given[0]), options.order_cost, given[0]),
        np.where(np.isnan(given[1]), fallback, given[1]),
    )


def _complaint(entry: object) -> str | None:
    if not isinstance(entry, Mapping):
        return f'expected an object like {{"order_cost": 75, "holding_cost": 0.17}}, not {entry!r}.'
    for key, value in entry.items():
        if key not in _KEYS:
            return f'"{key}" is not a known key. Use "order_cost" and "holding_cost".'
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        may_be_zero = key == "order_cost"
        if not (is_number and 0 <= value < math.inf and (value > 0 or may_be_zero)):
            wanted = "of 0 or more" if may_be_zero else "above 0"
            return f'"{key}" is {value!r}. Give a number {wanted}, or leave it out.'
    return None
