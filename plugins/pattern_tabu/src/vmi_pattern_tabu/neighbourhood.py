"""The moves of section 5.5, and a quick estimate of what each would change."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vmi_pattern_tabu.gaps import gaps_of
from vmi_pattern_tabu.numerics import Floats
from vmi_pattern_tabu.rationing import buy
from vmi_pattern_tabu.schedules import Choices, Pattern, Schedules
from vmi_pattern_tabu.solutions import Evaluator, Shift, Solution


class Move(NamedTuple):
    """A customer's pattern, and its depot for every day."""

    customer: int
    pattern: Pattern
    depots: tuple[int, ...]


def standing(schedules: Schedules, customer: int) -> Move:
    """The customer's present pattern and depots."""
    return Move(customer, schedules.pattern(customer), tuple(schedules.depot[customer].tolist()))


def moves_from(now: Move, choices: Choices, depot_factor: float | None) -> list[Move]:
    """Pattern interchanges; then depot interchanges, for one visit and for all of them.

    With no `depot_factor`, no depot is too far.
    """
    patterns = choices.alternatives(now.customer, now.pattern)
    moves = [now._replace(pattern=pattern) for pattern in patterns]
    return moves + list(_depot_moves(now, choices, depot_factor))


def _depot_moves(now: Move, choices: Choices, depot_factor: float | None) -> Iterator[Move]:
    minutes: list[float] = choices.minutes[now.customer].tolist()
    for depot, usable in enumerate(choices.usable[now.customer]):
        days = [
            day
            for day in now.pattern
            if usable[day]
            and depot != now.depots[day]
            and (depot_factor is None or minutes[depot] < depot_factor * minutes[now.depots[day]])
        ]
        for chosen in [[day] for day in days] + [days] * (len(days) > 1):
            depots = (depot if day in chosen else old for day, old in enumerate(now.depots))
            yield now._replace(depots=tuple(depots))


def as_schedules(moves: Sequence[Move], choices: Choices) -> Schedules:
    return Schedules(
        np.array([move.customer for move in moves], np.intp),
        choices.calendar([move.pattern for move in moves]),
        np.array([move.depots for move in moves], np.intp),
    )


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
