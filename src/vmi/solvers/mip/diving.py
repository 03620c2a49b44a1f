"""A quick first solution for a large MIP, by rounding its LP a little at a time."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import attrs
import numpy as np

from vmi.solvers.mip.expressions import ABSENT, Floats, Ints, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Limits, RunLimits, solve

_WHOLE = 1e-6
_MOST_RETREATS = 24
_MOST_ROUNDS = 1000


def dive(
    model: Model,
    context: RunLimits | None,
    blocks: Sequence[Variables],
    *,
    share: float = 1.0,
    seconds: float = math.inf,
) -> Solution:
    """Round each of `blocks` up in turn and fix it, solving the LP again after every round.

    A round takes the largest fraction in each row of a block, so let a row hold alternatives, such
    as the periods of one customer. A round that leaves no solution is made smaller. A variable that
    can go neither up nor down has the latest rounds undone until it can.

    Returns the last LP solution, which proves no bound. Its status is `feasible` if all blocks are
    whole in it, and `unknown` otherwise; variables outside them may be fractional. If the first LP
    has no solution, that is what comes back. The model is left as it was.
    """
    context = context or Limits()
    diver = _Diver(model, context, time.monotonic() + min(seconds, share * context.time_left))
    try:
        return diver.run(blocks)
    finally:
        diver.undo(len(diver.trail))


def is_whole(solution: Solution, variables: Variables) -> bool:
    return not _fractions(solution[variables]).any()


def in_rows(variables: Variables, row: Ints) -> Variables:
    """A block for `dive` in which `variables[k]` stands in the row `row[k]`."""
    order = np.argsort(row, kind="stable")
    place = np.arange(len(row)) - np.searchsorted(row[order], row[order])
    shape = row.max(initial=0) + 1, place.max(initial=0) + 1, *variables.shape[1:]
    columns = np.full(shape, ABSENT)
    columns[row[order], place] = variables.columns[order]
    return Variables(columns)


class _Diver:
    def __init__(self, model: Model, context: RunLimits, end: float) -> None:
        self.model, self.context, self.end = model, context, end
        self.trail: list[tuple[Variables, Floats, Floats]] = []
        self.retreats = 0

    def run(self, blocks: Sequence[Variables]) -> Solution:
        current = self._solve()
        if not current.found:
            return current
        for _ in range(_MOST_ROUNDS):
            if (block := self._freeze_whole(blocks, current)) is None:
                return attrs.evolve(current, status="feasible", bound=-np.inf)
            if not (following := self._round(block, current)).found:
                break
            current = following
        return attrs.evolve(current, status="unknown", bound=-np.inf)

    def _freeze_whole(self, blocks: Sequence[Variables], current: Solution) -> Variables | None:
        """Fix the leading blocks that are whole, and return the first that is not."""
        for block in blocks:
            if not is_whole(current, block):
                return block
            lower, upper = self.model.bounds(block)
            if (lower < upper).any():
                self.trail.append((block, lower, upper))
                self.model.fix(block, current[block].round())
        return None

    def undo(self, rounds: int) -> None:
        for _ in range(min(rounds, len(self.trail))):
            variables, lower, upper = self.trail.pop()
            self.model.update(variables, lower=lower, upper=upper)

    def _round(self, block: Variables, current: Solution) -> Solution:
        columns = block.columns.reshape(len(block), -1)
        fractions = _fractions(current[Variables(columns)])
        rows = np.argsort(-fractions.max(axis=1), kind="stable")[: fractions.any(axis=1).sum()]
        batch = Variables(columns[rows, fractions[rows].argmax(axis=1)])
        while len(batch) > 1:
            if (solution := self._try(batch, lower=np.ceil(current[batch]))).status != "infeasible":
                return solution
            batch = batch[: max(len(batch) // 3, 1)]
        while True:
            solution = self._try(batch, lower=np.ceil(current[batch]))
            if solution.status == "infeasible":
                solution = self._try(batch, upper=np.floor(current[batch]))
            if solution.status != "infeasible" or not self.trail or self.retreats >= _MOST_RETREATS:
                return solution
            self.undo(2 ** (self.retreats // 2))  # ever further, so as not to go round in circles
            self.retreats += 1

    def _try(
        self, variables: Variables, lower: Floats | None = None, upper: Floats | None = None
    ) -> Solution:
        self.trail.append((variables, *self.model.bounds(variables)))
        self.model.update(variables, lower=lower, upper=upper)
        solution = self._solve()
        if solution.status == "infeasible":
            self.undo(1)
        return solution

    def _solve(self) -> Solution:
        return solve(self.model, self.context, seconds=self.end - time.monotonic(), relax=True)


def _fractions(values: Floats) -> Floats:
    return np.where(np.abs(values - values.round()) > _WHOLE, values % 1, 0)
