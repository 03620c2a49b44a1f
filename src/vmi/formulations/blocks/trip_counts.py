"""Cuts for a few customers: what a set of them needs over some periods takes whole trips."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Constraint, Expression, Floats, Ints
from vmi.solvers.mip.solution import Solution

_MOST_CUTS = 20


def trip_count_cuts(
    problem: Problem,
    trips: Expression,
    period: Ints,
    reach: NDArray[np.bool_],
    solution: Solution,
    sets: Floats | None = None,
) -> Iterator[Constraint]:
    """The most broken, out of `sets[set, customer]` (default all sets) and all spans of periods.

    By carrier: how many `trips` it makes, its `period`, and `reach[carrier, customer]`.
    """
    arrays, count = problem.arrays, len(problem.arrays.customers)
    if sets is None:
        sets = (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(np.float64)
    touches = sets @ reach.T > 0
    room = (sets @ arrays.customers.allows > 0) * arrays.vehicles.capacity.clip(max=1e12)
    first, last = np.triu_indices(arrays.periods)
    needed = sets @ _least_space(problem, first, last) / room.max(axis=1, initial=1e-9)[:, None]
    needed = np.ceil(needed - 1e-5)
    within = (first <= period[:, None]) & (period[:, None] <= last)
    missing = needed - (touches * solution[trips]) @ within
    worst = np.argsort(-missing, axis=None, kind="stable")[:_MOST_CUTS]
    for members, span in zip(*np.unravel_index(worst, missing.shape), strict=True):
        if missing[members, span] > 0.01:
            yield trips[touches[members] & within[:, span]].sum() >= needed[members, span]


def _least_space(problem: Problem, first: Ints, last: Ints) -> Floats:
    """`[customer, span]`: the space of what must be delivered from `first` to `last`."""
    customers, periods = problem.arrays.customers, problem.arrays.periods
    demand = customers.demand[:, :, :periods]
    after_delivery = problem.rules.storage_check == "after_delivery"
    opening = np.roll(customers.max_by_period - demand * after_delivery, 1, axis=2)
    closing = np.repeat(customers.min[:, :, None], periods, axis=2)
    closing[:, :, -1] = np.maximum(customers.min, customers.final_min)
    if not problem.horizon.cyclic:
        opening[:, :, 0] = customers.initial
    used = demand.cumsum(axis=2)[:, :, last] - (demand.cumsum(axis=2) - demand)[:, :, first]
    units = np.maximum(used + closing[:, :, last] - opening[:, :, first], 0)
    if problem.horizon.cyclic:
        units = np.where(last - first == periods - 1, used, units)
    must_last = ~(customers.backorders | customers.loses_sales)
    return np.asarray(problem.arrays.products.size @ (units * must_last[:, :, None]))
