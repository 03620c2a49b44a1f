"""The closing-stock rule: what customers should still hold when the horizon ends.

It only raises their `final_min`, so any method that honours that field honours the rule.
"""

import contextlib
import math
from collections.abc import Mapping
from typing import Literal, TypeAlias

import attrs
import numpy as np

from vmi.checking.ledger import TOLERANCE
from vmi.errors import InputError
from vmi.model.kinds import AMOUNT, shown
from vmi.model.network import Customer
from vmi.model.problem import Problem, require_problem
from vmi.model.roads import Floats
from vmi.results import Result

ClosingRule: TypeAlias = float | Literal["opening"]


def with_closing_stock(problem: Problem, rule: ClosingRule) -> Problem:
    """The problem, with a `final_min` that leaves its customers stock for the time after it.

    `rule` is a number of periods' mean demand to keep above `min`, or "opening" to end with the
    opening stock. A target is lowered to what the store can still hold at the end. A higher
    `final_min` stays, and customers with a `replenishment` rule are left as they are.
    """
    require_problem(problem)
    if problem.horizon.cyclic:
        message = "a cyclic problem ends with the stock that it opens with. Leave the rule out."
        raise InputError(message, "closing_stock")
    return with_targets(problem, closing_targets(problem, rule))


def closing_targets(problem: Problem, rule: ClosingRule) -> Floats:
    """What the rule asks for, by `[customer, product]`."""
    customers = problem.arrays.customers
    if isinstance(rule, str):
        if rule == "opening":
            return customers.initial
        with contextlib.suppress(ValueError):
            rule = float(rule)  # the command line gives text
    if AMOUNT.fault(rule):
        message = f'expected a number of periods, 0 or more, or "opening"; not {shown(rule)}.'
        raise InputError(message, "closing_stock")
    return customers.min + float(rule) * _mean_demand(problem)


def with_targets(problem: Problem, targets: Floats) -> Problem:
    """The problem with each target, or as much of it as fits, as a `final_min`."""
    ids, customers = problem.arrays.products.ids, []
    for number, customer in enumerate(problem.network.customers):
        last = _last_sure_chance(problem, number)
        if last is not None and customer.replenishment is None:
            fitting = _fitting(problem, number, targets[number], last)
            customer = _raised(customer, dict(zip(ids, fitting.tolist(), strict=True)))
        customers.append(customer)
    return attrs.evolve(problem, network=attrs.evolve(problem.network, customers=customers))


def closing_advice(problem: Problem, result: Result) -> str | None:
    """A sentence that names the remedy, if the plan leaves most customers empty at the end."""
    if problem.horizon.cyclic or not result.feasible:
        return None
    customers, demand = problem.arrays.customers, _mean_demand(problem)
    spare = result.verdict.closing_stock[len(problem.network.depots) :, :, -1] - customers.min
    is_low = (spare < demand - TOLERANCE) & (demand > 0) & (customers.final_min == -math.inf)
    empty = int((is_low.any(axis=1) & ~customers.fixed_lots & ~customers.until_next_visit).sum())
    if 2 * empty <= len(customers):
        return None
    return (
        f"{empty:,} of {len(customers):,} customers end with less than a period's demand to spare, "
        "which leaves the next plan a rush. --closing-stock 2 keeps two periods' demand in hand."
    )


def _mean_demand(problem: Problem) -> Floats:
    mean: Floats = problem.arrays.customers.demand[:, :, : problem.horizon.periods].mean(axis=2)
    return mean


def _last_sure_chance(problem: Problem, customer: int) -> int | None:
    """The last period for a delivery, whichever pattern is chosen; None if there is none."""
    customers = problem.arrays.customers
    if patterns := customers.patterns[customer]:
        return min((visits[-1] for visits in patterns if visits), default=None)
    fleet = problem.arrays.vehicles.count[customers.allows[customer]].any(axis=0)
    return max((customers.open[customer] & fleet).nonzero()[0].tolist(), default=None)


def _fitting(problem: Problem, customer: int, wanted: Floats, last: int) -> Floats:
    """As much of `wanted` as a store that is filled in period `last` holds at the end."""
    stores, products = problem.arrays.customers, problem.arrays.products
    demand, initial = (
        stores.demand[customer, :, : problem.horizon.periods],
        stores.initial[customer],
    )
    checked_after_use = problem.rules.storage_check == "end_of_period"
    is_whole = ~products.divisible & (demand % 1 == 0).all(axis=1) & (initial % 1 == 0)
    # Whole units overshoot a fractional level by up to one, and so may a least drop or a full load.
    set_aside = demand[:, last + checked_after_use :].sum(axis=1) + ~(is_whole | products.divisible)
    drop = _least_drop(problem, customer)
    sure = np.maximum(stores.min[customer], initial - demand.sum(axis=1))
    own_drop = np.divide(drop, products.size, out=np.zeros_like(sure), where=products.size > 0)
    extra = np.maximum(np.minimum(wanted, stores.max[customer] - set_aside - own_drop) - sure, 0)
    shared = [
        *zip(products.zone_size, stores.zone_capacity[customer], strict=True),
        (products.size, stores.capacity[customer]),
    ]
    for size, limit in shared:
        room = max(limit - drop - size @ ((sure + set_aside) * stores.listed[customer]), 0)
        if (asked := size @ extra) > room:
            extra = np.where(size > 0, extra * room / asked, extra)
    level = np.minimum(sure + extra, wanted)
    fitting: Floats = np.where(is_whole, np.floor(level + TOLERANCE), level.round(9))
    return fitting


def _least_drop(problem: Problem, customer: int) -> float:
    customers = problem.arrays.customers
    if not customers.full_truckload[customer]:
        return float(customers.min_drop[customer])
    loads = problem.arrays.vehicles.capacity[customers.allows[customer]].tolist()
    return float(min((load for load in loads if load < math.inf), default=0))


def _raised(customer: Customer, levels: Mapping[str, float]) -> Customer:
    stocks = {
        product: attrs.evolve(stock, final_min=levels[product])
        if levels[product] > max(stock.min, stock.final_min or 0)
        else stock
        for product, stock in customer.stock.items()
    }
    return attrs.evolve(customer, stock=stocks)
