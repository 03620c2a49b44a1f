"""A quick first solution for a large MIP, by rounding its LP a little at a time."""

from __future__ import annotations

import time
from collections.abc import Sequence

import attrs
import numpy as np

from vmi.solvers.mip.expressions import Floats, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Limits, RunLimits, solve

_WHOLE = 1e-6


def dive(
    model: Model, context: RunLimits | None, blocks: Sequence[Variables], *, share: float = 1.0
) -> Solution:
    """Round each of `blocks` up in turn, solving the LP again after every round.

    A round takes the largest fraction in each row of a block, so let a row hold alternatives, such
    as the periods of one customer. A round that leaves no solution is halved, and a single variable
    that does is rounded down.

    Returns the last LP solution, which proves no bound. Its status is `feasible` if all blocks are
    whole in it, and `unknown` otherwise; variables outside them may be fractional. If the first LP
    has no solution, that is what comes back. The model is left as it was.
    """
    context = context or Limits()
    end = time.monotonic() + share * context.time_left
    current = solve(model, context, share=share, relax=True)
    if not current.found:
        return current
    saved = [model.bounds(block) for block in blocks]
    try:
        while (
            block := next((b for b in blocks if _fractions(current[b]).any()), None)
        ) is not None:
            following = _round(model, context, block, current, end)
            if not following.found:
                return attrs.evolve(current, status="unknown", bound=-np.inf)
            current = following
        return attrs.evolve(current, status="feasible", bound=-np.inf)
    finally:
        for block, (lower, upper) in zip(blocks, saved, strict=True):
            model.update(block, lower=lower, upper=upper)


def _fractions(values: Floats) -> Floats:
    return np.where(np.abs(values - values.round()) > _WHOLE, values % 1, 0)


def _round(
    model: Model, context: RunLimits, block: Variables, current: Solution, end: float
) -> Solution:
    columns = block.columns.reshape(len(block), -1)
    fractions = _fractions(current[Variables(columns)])
    rows = np.argsort(-fractions.max(axis=1), kind="stable")[: fractions.any(axis=1).sum()]
    batch = Variables(columns[rows, fractions[rows].argmax(axis=1)])
    while True:
        lower, _ = model.bounds(batch)
        model.update(batch, lower=np.ceil(current[batch]))
        solution = solve(model, context, seconds=end - time.monotonic(), relax=True)
        if solution.status != "infeasible":
            return solution
        model.update(batch, lower=lower)
        if len(batch) == 1:
            model.update(batch, upper=np.floor(current[batch]))
            return solve(model, context, seconds=end - time.monotonic(), relax=True)
        batch = batch[: max(len(batch) // 3, 1)]
