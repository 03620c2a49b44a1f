"""The two policies that bind how much a visit brings."""

from __future__ import annotations

import numpy as np

from vmi.formulations.blocks.stores import StoreRows
from vmi.formulations.blocks.visits import Visits
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats

_JUST_UNDER_ONE = 1 - 1e-4


def add_replenishment(
    rows: StoreRows, delivered: Expression, lost: Expression, visits: Visits
) -> None:
    customers = rows.problem.arrays.customers
    if customers.fixed_lots.any():
        fixed = rows.listed & customers.fixed_lots[:, None, None]
        over, under = (rows.slack("replenishment", "lot", fixed) for _ in range(2))
        lots = visits.visited[:, None] * customers.lot[:, :, None]
        rows.model.add(delivered - over + under == lots, where=fixed)
    if customers.until_next_visit.any():
        _add_until_next_visit(rows, delivered, lost, visits)


def _add_until_next_visit(
    rows: StoreRows, delivered: Expression, lost: Expression, visits: Visits
) -> None:
    """The rule, summed over time, needs no case for a customer that has enough already.

    All that it has received up to a period, and lost before it, is at most what it needs from the
    start until its next visit.
    """
    model, customers, periods = rows.model, rows.problem.arrays.customers, len(rows.period)
    bound = rows.listed & customers.until_next_visit[:, None, None]
    later, earlier = np.tril_indices(periods)
    gains = (delivered * bound)[:, :, earlier] + (lost * bound)[:, :, earlier] * (earlier < later)
    so_far = gains.transpose(2, 0, 1).sum_by(later, periods).transpose(1, 2, 0)
    so_far -= rows.slack("replenishment", "until_next_visit", bound)

    need = _need_before(rows.problem)
    has_patterns = np.isin(np.arange(len(customers)), visits.customer)[:, None, None]
    most = need[:, :, periods, None]
    returns = visits.visited[:, None, (rows.period + 1) % periods] * ~rows.is_last
    saved = most - need[:, :, 1 : periods + 1]
    model.add(so_far <= most - returns * saved, where=bound & ~has_patterns)

    ahead = visits.periods[:, None] & (rows.period > rows.period[:, None])
    following = np.where(ahead.any(axis=2), ahead.argmax(axis=2), periods + visits.extra[:, None])
    need_of_option = np.take_along_axis(need[visits.customer], following[:, None], axis=2)
    most = need[:, :, -1:]
    saved_by = visits.chosen[:, None, None] * (most[visits.customer] - need_of_option)
    limit = most - saved_by.sum_by(visits.customer, len(customers))
    model.add(so_far <= limit, where=bound & has_patterns)


def _need_before(problem: Problem) -> Floats:
    """`[customer, product, n]`: what keeps the stock at `min` through the first n periods."""
    customers = problem.arrays.customers
    used = np.pad(customers.demand.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    need = used + (customers.min - customers.initial)[:, :, None]
    # A lost fraction of a unit shifts what rounding up means, so there "less than one over" holds.
    figures = np.concatenate([used, customers.initial[:, :, None]], axis=2)
    shifts = customers.loses_sales & (np.abs(figures - figures.round()) > 1e-9).any(axis=2)
    whole = np.where(shifts[:, :, None], need + _JUST_UNDER_ONE, np.ceil(need - 1e-6))
    rounded: Floats = np.where(problem.arrays.products.divisible[:, None], need, whole)
    return rounded.clip(min=0)
