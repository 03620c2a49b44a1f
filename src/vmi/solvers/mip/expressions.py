"""Linear expressions that index, broadcast and sum like NumPy arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Shape: TypeAlias = int | tuple[int, ...]
Operand: TypeAlias = "Expression | ArrayLike"

ABSENT = -1
"""The column of a variable, or the number of a row, that was left out."""


class Terms(NamedTuple):
    """Each term's flat cell, column and coefficient. A cell may name a column twice."""

    cell: Ints
    column: Ints
    coefficient: Floats


_NO_TERMS = Terms(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))


class Expression:
    """An array of linear expressions; one of shape `()` is a single expression.

    Supports `+`, `-`, `*` and `/` with broadcasting, NumPy indexing, and `<=`, `>=` and `==`,
    which give a `Constraint` for `Model.add`. It never changes once built.
    """

    __slots__ = ("_by_cell", "_constant", "_terms")
    __array_ufunc__ = None  # makes `array * expression` come here

    def __init__(self, constant: ArrayLike = 0.0, terms: Terms = _NO_TERMS) -> None:
        self._constant: Floats = np.asarray(constant, dtype=np.float64)
        self._terms = terms
        self._by_cell: tuple[Ints, Ints, Ints] | None = None

    @property
    def constant(self) -> Floats:
        """The part of each cell that no variable changes."""
        return self._constant

    @property
    def terms(self) -> Terms:
        return self._terms

    @property
    def shape(self) -> tuple[int, ...]:
        return self._constant.shape

    def __len__(self) -> int:
        return len(self.constant)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of shape {self.shape} with {len(self.terms.cell)} terms>"

    def __getitem__(self, key: Any) -> Expression:
        return self._take(self._index()[0][key])

    def reshape(self, *shape: int) -> Expression:
        return Expression(self.constant.reshape(shape), self.terms)

    def transpose(self, *axes: int) -> Expression:
        return self._take(self._cells().transpose(*axes))

    def broadcast_to(self, shape: tuple[int, ...]) -> Expression:
        if shape == self.shape:
            return self
        return self._take(np.broadcast_to(self._cells(), shape))

    def sum(self, axis: Shape | None = None) -> Expression:
        """Add up along the given axes, or all."""
        constant = np.asarray(self.constant.sum(axis=axis, keepdims=True))
        target = np.broadcast_to(np.arange(constant.size).reshape(constant.shape), self.shape)
        cell, column, coefficient = self.terms
        terms = Terms(target.ravel()[cell], column, coefficient)
        return Expression(constant.squeeze(axis), terms)

    def sum_by(self, groups: ArrayLike | tuple[ArrayLike, ...], shape: Shape) -> Expression:
        """Add up along the first axis by group: `result[groups[k]] += self[k]`.

        `shape` is the number of groups, or their shape when `groups` is a tuple of index arrays.
        """
        shape = shape if isinstance(shape, tuple) else (shape,)
        parts = groups if isinstance(groups, tuple) else (groups,)
        group = np.ravel_multi_index(tuple(np.asarray(part, np.intp) for part in parts), shape)
        width = math.prod(self.shape[1:])
        target = (np.reshape(group, (len(self), 1)) * width + np.arange(width)).ravel()
        constant = np.bincount(target, self.constant.ravel(), math.prod(shape) * width)
        cell, column, coefficient = self.terms
        terms = Terms(target[cell], column, coefficient)
        return Expression(constant.reshape(shape + self.shape[1:]), terms)

    def __add__(self, other: Operand) -> Expression:
        if not isinstance(other, Expression):
            constant = self.constant + np.asarray(other, dtype=np.float64)
            return Expression(constant, self.broadcast_to(constant.shape).terms)
        constant = self.constant + other.constant
        both = [self.broadcast_to(constant.shape).terms, other.broadcast_to(constant.shape).terms]
        return Expression(constant, _join(both))

    def __mul__(self, factor: ArrayLike) -> Expression:
        if isinstance(factor, Expression):
            raise TypeError("The product of two expressions is not linear.")
        factors = np.asarray(factor, dtype=np.float64)
        # An infinite factor is a limit that does not bind; it must not turn a constant 0 into NaN.
        constant = self.constant * np.where(self.constant == 0, 0.0, factors)
        cell, column, coefficient = self.broadcast_to(constant.shape).terms
        if factors.ndim:
            factors = np.broadcast_to(factors, constant.shape).ravel()[cell]
        kept = (coefficient != 0) & (factors != 0)
        if not kept.all():
            cell, column, coefficient = cell[kept], column[kept], coefficient[kept]
            factors = factors[kept] if factors.ndim else factors
        return Expression(constant, Terms(cell, column, coefficient * factors))

    def __neg__(self) -> Expression:
        cell, column, coefficient = self.terms
        return Expression(-self.constant, Terms(cell, column, -coefficient))

    def __sub__(self, other: Operand) -> Expression:
        return self + (-other if isinstance(other, Expression) else -np.asarray(other, np.float64))

    def __radd__(self, other: ArrayLike) -> Expression:
        return self + other

    def __rsub__(self, other: ArrayLike) -> Expression:
        return -self + other

    def __rmul__(self, factor: ArrayLike) -> Expression:
        return self * factor

    def __truediv__(self, divisor: ArrayLike) -> Expression:
        return self * (1 / np.asarray(divisor, np.float64))

    def __le__(self, other: Operand) -> Constraint:
        return Constraint(self - other, "<=")

    def __ge__(self, other: Operand) -> Constraint:
        return Constraint(self - other, ">=")

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, "==")

    def _cells(self) -> Ints:
        return np.arange(self.constant.size).reshape(self.shape)

    def _index(self) -> tuple[Ints, Ints, Ints]:
        """The cells' numbers, the terms in order of cell, and where each cell starts in those."""
        if self._by_cell is None:
            cell = self.terms.cell
            ends = np.cumsum(np.bincount(cell, minlength=self.constant.size))
            self._by_cell = self._cells(), np.argsort(cell, kind="stable"), np.append(0, ends)
        return self._by_cell

    def _take(self, cells: Ints) -> Expression:
        _, order, starts = self._index()
        if cells.ndim == 0:
            picked = order[starts[cells] : starts[cells + 1]]
            cell = np.zeros(len(picked), np.intp)
        else:
            flat = cells.ravel()
            counts = starts[flat + 1] - starts[flat]
            cell = np.repeat(np.arange(flat.size), counts)
            picked = order[np.arange(cell.size) + (starts[flat + 1] - np.cumsum(counts))[cell]]
        terms = Terms(cell, self.terms.column[picked], self.terms.coefficient[picked])
        return Expression(self.constant.reshape(-1)[cells], terms)


class Variables(Expression):
    """An array of a model's variables. A cell that was left out stands for 0."""

    __slots__ = ("columns",)

    def __init__(self, columns: ArrayLike) -> None:
        self.columns: Ints = np.asarray(columns, np.intp)
        self._terms = _NO_TERMS
        self._by_cell = None

    @property
    def exists(self) -> NDArray[np.bool_]:
        """Which cells hold a variable."""
        return np.asarray(self.columns != ABSENT)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.columns.shape

    @property
    def constant(self) -> Floats:
        return np.zeros(self.shape)

    @property
    def terms(self) -> Terms:
        if self._terms is _NO_TERMS:
            flat = self.columns.ravel()
            cell = (flat != ABSENT).nonzero()[0]
            self._terms = Terms(cell, flat[cell], np.ones(len(cell)))
        return self._terms

    def __getitem__(self, key: Any) -> Variables:
        return Variables(self.columns[key])

    def broadcast_to(self, shape: tuple[int, ...]) -> Variables:
        return self if shape == self.shape else Variables(np.broadcast_to(self.columns, shape))


class Constraint:
    """`body <= 0`, `body >= 0` or `body == 0`, in each cell; not always the way round written."""

    __slots__ = ("body", "sense")

    def __init__(self, body: Expression, sense: Literal["<=", ">=", "=="]) -> None:
        self.body = body
        self.sense = sense

    def __bool__(self) -> bool:
        raise TypeError(
            "A constraint is neither true nor false. Pass it to Model.add, "
            "and write `a <= x <= b` as two constraints."
        )


def total(items: Iterable[Operand]) -> Expression:
    """Add up expressions and numbers, with broadcasting, far faster than `sum` does."""
    parts = [as_expression(item) for item in items]
    shape = np.broadcast_shapes(*{part.shape for part in parts})
    constant = sum((part.constant for part in parts), np.zeros(shape))
    return Expression(constant, _join([part.broadcast_to(shape).terms for part in parts]))


def stack(items: Iterable[Operand]) -> Expression:
    """Join expressions of one shape along a new first axis."""
    parts = [as_expression(item) for item in items]
    return Expression(np.array([part.constant for part in parts]), _end_to_end(parts))


def concatenate(items: Iterable[Operand]) -> Expression:
    """Join expressions along their first axis."""
    parts = [as_expression(item) for item in items]
    constant = np.concatenate([part.constant for part in parts] or [np.empty(0)])
    return Expression(constant, _end_to_end(parts))


def _end_to_end(parts: list[Expression]) -> Terms:
    terms, first = [], 0
    for part in parts:
        cell, column, coefficient = part.terms
        terms.append(Terms(cell + first, column, coefficient))
        first += math.prod(part.shape)
    return _join(terms)


def as_expression(item: Operand) -> Expression:
    return item if isinstance(item, Expression) else Expression(item)


def _join(parts: list[Terms]) -> Terms:
    return Terms(*map(np.concatenate, zip(*parts, strict=True))) if parts else _NO_TERMS
