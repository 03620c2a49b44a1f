"""The least and the most that a customer can have received by each period (section 2.2.1)."""

import attrs
import numpy as np

from vmi import Problem
from vmi_many_products.arrays import Flags, Floats

_ROUNDING = 1e-7


@attrs.frozen(eq=False)
class StockLimits:
    """The thesis's LL and UL, as running totals by `[customer, product, period]`.

    Both rise with time, and `least` already holds what must come early because of closed days.
    Where a problem has no plan they are widened to admit one, for the checker to find fault with.
    """

    least: Floats
    most: Floats
    open: Flags
    """`[customer, period]`: it takes deliveries, and there is a vehicle to bring them."""


def stock_limits(problem: Problem) -> StockLimits:
    arrays, customers = problem.arrays, problem.arrays.customers
    is_open = customers.open & (arrays.vehicles.count > 0).any(axis=0)
    least = least_totals(problem)
    for period in reversed(range(arrays.periods - 1)):
        closed_next = ~is_open[:, period + 1]
        least[closed_next, :, period] = least[closed_next, :, period + 1]
    least *= np.logical_or.accumulate(is_open, axis=1)[:, None, :]
    return StockLimits(least, np.maximum(_most_totals(problem), least), is_open)


def least_totals(problem: Problem) -> Floats:
    """The units that every plan must have delivered by the close of each period."""
    arrays, customers = problem.arrays, problem.arrays.customers
    used = customers.demand[:, :, : arrays.periods].cumsum(axis=2)
    if problem.horizon.cyclic:
        used[:, :, :-1] = 0
        return used
    least: Floats = used + (customers.min - customers.initial)[:, :, None]
    final = used[:, :, -1] + customers.final_min - customers.initial
    least[:, :, -1] = np.maximum(least[:, :, -1], final)
    least[customers.backorders | customers.loses_sales] = 0
    whole = ~arrays.products.divisible
    least[:, whole] = np.ceil(least[:, whole] - _ROUNDING)
    least[least < _ROUNDING] = 0
    return least


def least_volumes(problem: Problem) -> Floats:
    """`[customer]`: the optimum of model (2.5), which is the sum of LL in the last period."""
    return least_totals(problem)[:, :, -1] @ problem.arrays.products.size


def _most_totals(problem: Problem) -> Floats:
    arrays, customers = problem.arrays, problem.arrays.customers
    demand = customers.demand[:, :, : arrays.periods]
    used = demand.cumsum(axis=2)
    if problem.rules.storage_check == "after_delivery":
        used -= demand
    most = customers.max_by_period + used - customers.initial[:, :, None]
    whole = ~arrays.products.divisible
    most[:, whole] = np.floor(most[:, whole] + _ROUNDING)
    return np.minimum.accumulate(most[:, :, ::-1], axis=2)[:, :, ::-1]
