"""The customer model (2.4): few visits, with each order near its EOQ day and size.

An order is tied to the next of its product only through their sizes, and those seldom bind. So
orders with the same choice of days first share their variables, sizes aside. Products whose sizes
then cannot be made to fit get variables of their own, and the model is solved again.
"""

import time

import attrs
import numpy as np

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_many_products.arrays import TINY, Flags, Floats, Ints
from vmi_many_products.eoq import Policy
from vmi_many_products.legs import round_trip_costs
from vmi_many_products.options import CustomerModelOptions

_GAP = 0.005
_LEAST_SECONDS, _MOST_SECONDS = 1.0, 8.0  # for one customer
_MOST_ROUNDS = 6


@attrs.frozen(eq=False)
class _Orders:
    """One customer's EOQ orders, sorted by product and day. Matrices are by `[order, period]`."""

    product: Ints
    due: Ints
    rank: Ints
    """How many orders of its product come before it."""
    is_last: Flags
    smallest: Floats
    largest: Floats
    most: Floats
    """UL: the most received in all, should the order come in that period."""
    needed_before: Floats
    """LL: what the earlier orders must have brought, should it come in that period."""
    needed_in_all: Floats
    allowed: Flags
    early_cost: Floats
    late_cost: Floats


def plan_customers(
    problem: Problem, policy: Policy, context: Context, options: CustomerModelOptions
) -> Floats:
    """Units by `[customer, product, period]`. Without time, a customer keeps its EOQ schedule."""
    units = policy.orders.copy()
    customers = np.flatnonzero(units.any(axis=(1, 2)))
    driving = round_trip_costs(problem).min(axis=0, initial=np.inf)
    for done, customer in enumerate(customers.tolist()):
        if context.should_stop():
            break
        orders = _orders_of(problem, policy, customer, options)
        holding = (policy.holding_cost * policy.lot)[customer, np.unique(orders.product)].mean()
        share = 1 / (len(customers) - done)
        days = _choose_days(orders, driving[customer] + holding, context, share, options)
        totals = _totals_after(orders, days)
        units[customer] = 0
        np.add.at(units[customer], (orders.product, days), totals - _previous(orders, totals))
    return units


def _orders_of(
    problem: Problem, policy: Policy, customer: int, options: CustomerModelOptions
) -> _Orders:
    product, due = np.nonzero(policy.orders[customer])
    size, first = policy.orders[customer, product, due], np.searchsorted(product, product)
    leeway = options.max_shift * policy.rate[customer, product]
    leeway = np.where(problem.arrays.products.divisible[product], leeway, np.floor(leeway + TINY))
    smallest, largest = np.maximum(size - leeway, 0), size + leeway
    least, most = policy.limits.least[customer, product], policy.limits.most[customer, product]
    needed_before = np.pad(least[:, :-1], ((0, 0), (1, 0)))
    low, high = (np.cumsum(x) - (np.cumsum(x) - x)[first] for x in (smallest, largest))
    late_by = np.arange(least.shape[1]) - due[:, None]
    fits = (low[:, None] <= most + TINY) & ((high - largest)[:, None] >= needed_before - TINY)
    near = (np.abs(late_by) <= options.max_shift) & policy.limits.open[customer]
    early, late = (price[customer, product, None] for price in policy.penalties(options))
    return _Orders(
        product=product,
        due=due,
        rank=np.arange(len(product)) - first,
        is_last=np.append(product[1:] != product[:-1], True),
        smallest=smallest,
        largest=largest,
        most=np.minimum(most, high[:, None]),
        needed_before=needed_before,
        needed_in_all=least[:, -1],
        allowed=(near & fits) | (late_by == 0),
        early_cost=early * np.maximum(-late_by, 0),
        late_cost=late * np.maximum(late_by, 0),
    )


def _choose_days(
    orders: _Orders,
    visit_cost: float,
    context: Context,
    share: float,
    options: CustomerModelOptions,
) -> Ints:
    """The period of each order. Products that still misfit in the end keep their EOQ days."""
    # A limit on penalties may part orders that are otherwise alike.
    separate = np.full(len(orders.due), options.penalty_limit is not None)
    allowance = min(max(context.time_left * share, _LEAST_SECONDS), _MOST_SECONDS)
    best, deadline = orders.due, time.monotonic() + allowance
    for _ in range(_MOST_ROUNDS):
        seconds = deadline - time.monotonic()  # a run by iterations pays no heed to this
        days = _solve(orders, separate, visit_cost, context, seconds, options.penalty_limit)
        if days is None:
            break
        misfits = _misfits(orders, days)
        mended = np.where(misfits, orders.due, days)
        best = min(best, mended, key=lambda days: _objective(orders, days, visit_cost))
        if not (misfits & ~separate).any():
            break
        separate |= misfits
    return best


def _solve(
    orders: _Orders,
    separate: Flags,
    visit_cost: float,
    context: Context,
    seconds: float,
    penalty_limit: float | None,
) -> Ints | None:
    own = np.where(separate, np.arange(len(separate)), -1)
    keys = np.column_stack([own, orders.due, orders.allowed])
    _, leader, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    periods, model = np.arange(orders.allowed.shape[1]), mip.Model()
    visited = model.binaries(len(periods), cost=visit_cost)
    comes = model.binaries((len(leader), len(periods)), where=orders.allowed[leader])
    model.add(comes.sum(axis=1) == 1)
    model.add(comes <= visited, where=comes.exists)
    for costs in (orders.early_cost, orders.late_cost):
        pooled = np.zeros(comes.shape)
        np.add.at(pooled, group, costs)
        model.add_cost(comes * pooled)
        if penalty_limit is not None:
            model.add((comes * pooled).sum() <= penalty_limit)
    if separate.any():
        _add_sizes(model, orders, np.flatnonzero(separate), comes[group[separate]])
    start = [(comes, periods == orders.due[leader, None]), (visited, np.isin(periods, orders.due))]
    solution = mip.solve(model, context, seconds=seconds, gap=_GAP, start=start)
    return solution[comes].argmax(axis=1)[group] if solution.found else None


def _add_sizes(model: mip.Model, orders: _Orders, chosen: Ints, comes: mip.Variables) -> None:
    """(2.4i) and (2.4j) for whole products, on the total received after each of their orders."""
    totals = model.variables(len(chosen), lower=(orders.needed_in_all * orders.is_last)[chosen])
    follows, previous = orders.rank[chosen] > 0, np.arange(len(chosen)) - 1
    before = totals[previous] * follows
    model.add(totals <= (comes * orders.most[chosen]).sum(axis=1))
    model.add(before >= (comes * orders.needed_before[chosen]).sum(axis=1), where=follows)
    model.add(totals - before >= orders.smallest[chosen])
    model.add(totals - before <= orders.largest[chosen])
    day = (comes * np.arange(comes.shape[1])).sum(axis=1)
    model.add(day[previous] <= day, where=follows)


def _totals_after(orders: _Orders, days: Ints) -> Floats:
    """The least total after each order that lasts until the next, with every size in its range."""
    needed_before = orders.needed_before[np.arange(len(days)), days]
    totals = np.where(orders.is_last, orders.needed_in_all, np.roll(needed_before, -1))
    by_rank = [np.flatnonzero(orders.rank == rank) for rank in range(orders.rank.max() + 1)]
    for at in reversed(by_rank[1:]):
        totals[at - 1] = np.maximum(totals[at - 1], totals[at] - orders.largest[at])
    for at in by_rank:
        totals[at] = np.maximum(totals[at], _previous(orders, totals)[at] + orders.smallest[at])
    return totals


def _misfits(orders: _Orders, days: Ints) -> Flags:
    """The orders of the products that have no sizes to go with these days."""
    overfull = _totals_after(orders, days) > orders.most[np.arange(len(days)), days] + TINY
    out_of_turn = (orders.rank > 0) & (days < np.roll(days, 1))
    return np.isin(orders.product, orders.product[overfull | out_of_turn])


def _previous(orders: _Orders, totals: Floats) -> Floats:
    return np.where(orders.rank > 0, np.roll(totals, 1), 0)


def _objective(orders: _Orders, days: Ints, visit_cost: float) -> float:
    penalties = (orders.early_cost + orders.late_cost)[np.arange(len(days)), days]
    return float(visit_cost * len(np.unique(days)) + penalties.sum())
