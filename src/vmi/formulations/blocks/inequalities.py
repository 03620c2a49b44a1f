"""Rows that cut off no plan, and tighten the LP. They do not hold where stock is elastic."""

from __future__ import annotations

import numpy as np

from vmi.formulations.blocks.customers import CustomerLevels
from vmi.formulations.blocks.depots import Lots
from vmi.formulations.blocks.visits import Visits
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats
from vmi.solvers.mip.model import Model


def add_visit_inequalities(
    model: Model, problem: Problem, levels: CustomerLevels, visits: Visits, span: int = 4
) -> None:
    """Until its next visit, a customer lives on its stock or goes short.

    Looks `span` periods ahead, and adds as many rows for each customer, product and period.
    """
    demand, floor, unmet = _needs(problem)
    short, visited = levels.owed + levels.lost, visits.visited[:, None]
    _live_on_stock(model, problem, levels.held - floor, short, demand, visited, span)
    _first_need(model, problem, short, unmet, visited)


def add_setup_inequalities(
    model: Model,
    problem: Problem,
    levels: CustomerLevels,
    depot_stock: Expression,
    lots: Lots,
    span: int = 12,
) -> None:
    """Until a product is next made, all sites together live on their stock or go short."""
    depots = problem.arrays.depots
    made = depots.makes.any(axis=0)
    if not made.any() or depots.unlimited.any():
        return
    demand, floor, unmet = _needs(problem)
    receipts, least = depots.receipts.sum(axis=0), depots.min.sum(axis=0)[:, None]
    spare = (levels.held - floor).sum(axis=0) + depot_stock.sum(axis=0) - least
    short, set_up = (levels.owed + levels.lost).sum(axis=0)[made], lots.set_up.sum(axis=0)[made]
    _live_on_stock(
        model, problem, spare[made], short + receipts[made], demand.sum(axis=0)[made], set_up, span
    )
    supply = depots.initial.sum(axis=0)[:, None] - least + receipts.cumsum(axis=1)
    uncovered = np.maximum.accumulate(np.maximum(unmet.sum(axis=0) - supply, 0), axis=1)
    _first_need(model, problem, short, uncovered[made], set_up)


def _needs(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """Customers' demand, their floors, and what the opening stock leaves unmet so far."""
    customers = problem.arrays.customers
    demand = customers.demand[:, :, : problem.arrays.periods]
    floor = (customers.min * ~(customers.backorders | customers.loses_sales))[:, :, None]
    return (
        demand,
        floor,
        np.maximum(demand.cumsum(axis=2) + floor - customers.initial[:, :, None], 0),
    )


def _live_on_stock(
    model: Model,
    problem: Problem,
    spare: Expression,
    relief: Expression,
    demand: Floats,
    supplied: Expression,
    span: int,
) -> None:
    periods, cyclic = problem.arrays.periods, problem.horizon.cyclic
    first = np.arange(0 if cyclic else 1, periods)
    left, seen = spare[..., first - 1], Expression()
    for ahead in range(min(span, periods)):
        now = (first + ahead) % periods
        seen += supplied[..., now]
        left += relief[..., now] - (1 - seen) * demand[..., now]
        model.add(left >= 0, where=(cyclic | (first + ahead < periods)) & (demand[..., now] > 0))


def _first_need(
    model: Model, problem: Problem, short: Expression, unmet: Floats, supplied: Expression
) -> None:
    """Without a supply by the first period that the opening stock fails, there is a shortage."""
    if problem.horizon.cyclic:
        return
    period = np.arange(problem.arrays.periods)
    fails = unmet > 1e-6
    until = (period <= fails.argmax(axis=-1)[..., None]) & fails[..., -1:]
    unsupplied = 1 - (supplied * until).sum(axis=-1)
    due = (unmet * until).sum(axis=-1)
    model.add((short * until).sum(axis=-1) >= unsupplied * due, where=fails[..., -1])
