"""What a solve found."""

from __future__ import annotations

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vmi.solvers.mip.expressions import ABSENT, Floats, Operand, Variables, as_expression
from vmi.solvers.mip.messages import Status


@attrs.frozen(eq=False)
class Solution:
    """The outcome of one solve. `solution[expression]` gives an array of values.

    `status` is `optimal` (within the gap asked for), `feasible` (stopped with a solution),
    `unknown` (stopped without), `infeasible` (no solution, or none below the cutoff), `unbounded`,
    or `failed` (the solver crashed or did not load, as `error` says, and left no solution).
    `objective` is infinite without a solution. No solution costs less than `bound`, which is
    minus infinity when nothing is proved.
    """

    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    error: str | None = None
    _values: Floats | None = attrs.field(default=None, repr=False)
    _duals: Floats | None = attrs.field(default=None, repr=False)
    _reduced_costs: Floats | None = attrs.field(default=None, repr=False)

    @property
    def found(self) -> bool:
        """Whether there are values to read. Those of integer variables are exactly whole."""
        return self._values is not None

    def __getitem__(self, item: Operand) -> Floats:
        if self._values is None:
            raise ValueError(f"The solve ended {self.status}, with no values: test `found` first.")
        if isinstance(item, Variables):
            return _look_up(self._values, item.columns)
        expression = as_expression(item)
        cell, column, coefficient = expression.terms
        sums = np.bincount(cell, coefficient * self._values[column], expression.constant.size)
        return np.asarray(sums.reshape(expression.shape) + expression.constant)

    def value(self, item: Operand) -> float:
        """The value of one expression, or the sum over an array of them."""
        return float(self[item].sum())

    def duals(self, rows: ArrayLike) -> Floats:
        """How the cost changes with the limits of rows from `Model.add`, for each unit added.

        Write such rows with all variables on the left: Python may turn other comparisons round.
        """
        return _look_up(_only_for_lp(self._duals), rows)

    def reduced_costs(self, variables: Variables) -> Floats:
        """How the cost changes for each unit that variables are forced upwards."""
        return _look_up(_only_for_lp(self._reduced_costs), variables.columns)


def _look_up(values: Floats, positions: ArrayLike) -> Floats:
    positions = np.asarray(positions, np.intp)
    if not len(values):
        return np.zeros(positions.shape)
    return np.where(positions == ABSENT, 0.0, values[positions])


def _only_for_lp(prices: Floats | None) -> Floats:
    if prices is None:
        raise ValueError("Only an LP solved to optimality has prices: solve with `relax=True`.")
    return prices
