"""A mixed-integer linear model, held as arrays. It loads no solver."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmi.solvers.mip.expressions import (
    ABSENT,
    Constraint,
    Floats,
    Ints,
    Operand,
    Shape,
    Variables,
    as_expression,
)
from vmi.solvers.mip.messages import Change, Columns, Rows

# Column 0 is fixed at 1 and carries the objective's constant, so that the solver's gaps,
# cutoffs and bounds are all about the true objective.
_ONE = 0


class Snapshot(NamedTuple):
    """A model as a worker last saw it."""

    identity: object
    columns: Columns
    row_blocks: int


class Model:
    """Variables, constraints and a cost to minimise. Change it freely between solves."""

    def __init__(self) -> None:
        self._store = Columns(np.ones(1), np.ones(1), np.zeros(1), np.zeros(1, np.bool_))
        self._width = 1
        self._blocks: list[Rows] = []
        self._height = 0
        self._entries = 0
        self._identity = object()

    @property
    def variable_count(self) -> int:
        return self._width - 1

    @property
    def row_count(self) -> int:
        return self._height

    @property
    def nonzero_count(self) -> int:
        return self._entries

    def variables(
        self,
        shape: Shape = (),
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
        where: ArrayLike = True,
    ) -> Variables:
        """Add an array of variables, or one. Every argument is broadcast to `shape`.

        Cells outside `where` get no variable, and stand for 0.
        """
        columns = np.full(shape, ABSENT, np.intp)
        present = np.broadcast_to(np.asarray(where, np.bool_), columns.shape)
        first, self._width = self._width, self._width + int(np.count_nonzero(present))
        columns[present] = np.arange(first, self._width)
        if self._width > len(self._store.cost):
            self._store = self._store.each(lambda field: np.resize(field, 2 * self._width))
        for field, given in zip(self._store, (lower, upper, cost, integer), strict=True):
            field[first : self._width] = _pick(given, present)
        return Variables(columns)

    def binaries(
        self, shape: Shape = (), *, cost: ArrayLike = 0.0, where: ArrayLike = True
    ) -> Variables:
        """Add an array of 0-1 variables, or one."""
        return self.variables(shape, upper=1.0, cost=cost, integer=True, where=where)

    def update(
        self,
        variables: Variables,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        integer: ArrayLike | None = None,
    ) -> None:
        """Replace the bounds, cost or integrality of variables."""
        present = variables.exists
        for field, given in zip(self._store, (lower, upper, cost, integer), strict=True):
            if given is not None:
                field[variables.columns[present]] = _pick(given, present)

    def bounds(self, variables: Variables) -> tuple[Floats, Floats]:
        """The lower and upper bounds of variables."""
        lower, upper = (
            np.where(variables.exists, field[variables.columns], 0) for field in self._store[:2]
        )
        return lower, upper

    def fix(self, variables: Variables, values: ArrayLike) -> None:
        """Set both bounds of variables to `values`."""
        self.update(variables, lower=values, upper=values)

    def add_cost(self, cost: Operand) -> None:
        """Add every cell of `cost` to the objective."""
        expression = as_expression(cost)
        np.add.at(self._store.cost, expression.terms.column, expression.terms.coefficient)
        self._store.cost[_ONE] += expression.constant.sum()

    def minimize(self, cost: Operand) -> None:
        """Replace the whole objective by the sum of the cells of `cost`."""
        self._store.cost[:] = 0.0
        self.add_cost(cost)

    def add(self, constraint: Constraint, where: ArrayLike = True) -> Ints:
        """Add a row for each cell of `constraint` inside `where`, and return the rows' numbers.

        A cell that cannot bind (its limit is infinite, or it holds and has no variable) gets no
        row, and the number -1.
        """
        if not isinstance(constraint, Constraint):
            raise TypeError(
                f"Model.add takes a comparison of expressions, not {type(constraint).__name__}. "
                "Use `total` for a sum that may hold no variable."
            )
        rows, kept = _rows_of(constraint, where, self._width)
        numbers = np.full(kept.size, ABSENT, np.intp)
        numbers[kept] = np.arange(self._height, self._height + len(rows.length))
        self._blocks.append(rows)
        self._height += len(rows.length)
        self._entries += len(rows.column)
        return numbers.reshape(constraint.body.shape)

    def remove(self, rows: ArrayLike) -> None:
        """Lift rows that `add` returned. The other rows keep their numbers."""
        numbers = np.asarray(rows, np.intp)
        joined = Rows.join(self._blocks)
        joined.lower[numbers[numbers != ABSENT]] = -math.inf
        joined.upper[numbers[numbers != ABSENT]] = math.inf
        self._blocks = [joined]
        self._identity = object()

    def _continues(self, seen: Snapshot | None) -> bool:
        return seen is not None and seen.identity is self._identity

    def _changes(self, seen: Snapshot | None) -> tuple[Change, Snapshot]:
        """What turns `seen` into this model, and the snapshot that results."""
        columns = self._store.each(lambda field: field[: self._width].copy())
        if np.isnan([columns.lower, columns.upper]).any() or not np.isfinite(columns.cost).all():
            raise ValueError("A variable has a bound that is NaN or a cost that is not finite.")
        seen = seen if self._continues(seen) else None
        differs = np.ones(self._width, np.bool_)
        if seen is not None:
            pairs = zip(seen.columns, columns, strict=True)
            same = np.all([old == new[: len(old)] for old, new in pairs], axis=0)
            differs[: len(seen.columns.cost)] = ~same
        change = Change(
            fresh=seen is None,
            width=self._width,
            changed=differs.nonzero()[0],
            columns=columns.each(lambda field: field[differs]),
            rows=Rows.join(self._blocks[seen.row_blocks if seen else 0 :]),
        )
        return change, Snapshot(self._identity, columns, len(self._blocks))


def _pick(given: ArrayLike, present: NDArray[np.bool_]) -> ArrayLike:
    array = np.asarray(given)
    return np.broadcast_to(array, present.shape)[present] if array.ndim else array


def _rows_of(
    constraint: Constraint, where: ArrayLike, width: int
) -> tuple[Rows, NDArray[np.bool_]]:
    """The rows that can bind, each naming a column once, and the flat cells that they are for."""
    body = constraint.body
    limit = -body.constant.ravel()
    lower = np.full(limit.size, -math.inf) if constraint.sense == "<=" else limit
    upper = np.full(limit.size, math.inf) if constraint.sense == ">=" else limit
    kept = (lower != -math.inf) | (upper != math.inf)
    if where is not True:
        kept &= np.broadcast_to(np.asarray(where, np.bool_), body.shape).ravel()

    cell, column, coefficient = body.terms
    if column.size and column.max() >= width:
        raise ValueError("The constraint uses variables of another model.")
    wanted = kept[cell]
    entry, repeats = np.unique(cell[wanted] * width + column[wanted], return_inverse=True)
    coefficient = np.bincount(repeats, coefficient[wanted], len(entry)).astype(np.float64)
    if not (np.isfinite(coefficient).all() and np.isfinite(limit[kept]).all()):
        raise ValueError(
            "A constraint has a coefficient or a limit that is NaN or infinite. "
            "Leave such cells out with `where=`."
        )
    nonzero = np.abs(coefficient) > 1e-12
    cell, column = np.divmod(entry[nonzero], width)
    length = np.bincount(cell, minlength=limit.size)
    kept &= (length > 0) | (lower > 1e-9) | (upper < -1e-9)
    sizes, columns = length[kept].astype(np.int32), column.astype(np.int32)
    return Rows(lower[kept], upper[kept], sizes, columns, coefficient[nonzero]), kept
