"""A quick estimate of what each move would change, by which the search draws up its shortlist."""

from collections.abc import Sequence

import numpy as np

from vmi_pattern_tabu.gaps import gaps_of
from vmi_pattern_tabu.moves import Move, as_schedules
from vmi_pattern_tabu.numerics import Floats
from vmi_pattern_tabu.rationing import buy
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.solutions import Evaluator, Shift, Solution


def estimate(evaluator: Evaluator, current: Solution, moves: Sequence[Move]) -> Floats:
    """`[move]`: the change in cost, if other customers' goods could be had at today's prices."""
    choices, rows = evaluator.choices, as_schedules(moves, evaluator.choices)
    before, _ = _stock_costs(evaluator, current, current.schedules)
    after, delivered = _stock_costs(evaluator, current, rows)
    paid = [choices.penalty(c, current.schedules.pattern(c)) for c in range(len(before))]
    change: Floats = after - (before + paid)[rows.customer]
    change += [choices.penalty(move.customer, move.pattern) for move in moves]
    differs = rows.source != current.schedules.source[rows.customer]
    change -= (differs * _removal_savings(evaluator, current)[rows.customer]).sum(axis=1)
    for depot, day in evaluator.shifts:
        if len(new := np.flatnonzero(differs[:, day] & (rows.source[:, day] == depot))):
            goods = delivered[new, :, day]
            change[new] += _insertion_costs(evaluator, current, (depot, day), rows.take(new), goods)
    return change


def _stock_costs(evaluator: Evaluator, current: Solution, rows: Schedules) -> tuple[Floats, Floats]:
    """Each row's own stock cost plus what its goods are worth to others; and those goods."""
    stocks, price = evaluator.stocks, current.shares.price
    delivered = buy(stocks, rows, price)
    holding_saved = stocks.arrays.depots.holding_cost[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
    worth = (price - holding_saved)[rows.depot, :, np.arange(stocks.arrays.periods)]
    cost = stocks.penalised(*stocks.at_customers(rows, delivered))
    return cost + np.einsum("rtp,rpt->r", worth, delivered), delivered


def _removal_savings(evaluator: Evaluator, current: Solution) -> Floats:
    """`[customer, day]`: what its tour would save without it."""
    arrays = evaluator.problem.arrays
    saving = np.zeros((len(arrays.sites), arrays.periods))
    for (_, day), tours in current.tours.items():
        for tour in tours:
            saving[list(tour.savings), day] = list(tour.savings.values())
    return saving[len(arrays.depots) :]


def _insertion_costs(
    evaluator: Evaluator, current: Solution, shift: Shift, rows: Schedules, goods: Floats
) -> Floats:
    arrays, driver = evaluator.problem.arrays, evaluator.driver
    gaps = gaps_of(evaluator.with_idle(current, shift, current.tours[shift]))
    measures = np.stack(
        [goods.sum(axis=1), goods @ arrays.products.size, goods @ arrays.products.weight]
    )
    sites, admitted = arrays.customers.site[rows.customer], arrays.customers.allows[rows.customer]
    cost, fits = gaps.price(driver, sites[:, None], measures[:, :, None], admitted)
    cheapest: Floats = (cost + driver.penalty * ~fits).min(axis=1)
    return cheapest
