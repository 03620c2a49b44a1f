"""What passes between the caller and its worker process."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vmi.solvers.mip.expressions import Floats

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown", "failed"]

STOP = "stop"
READY = "ready"
PULSE = "pulse"


class LibraryError(RuntimeError):
    """A solver's library cannot be loaded. The process is none the worse for it."""


class Columns(NamedTuple):
    lower: Floats
    upper: Floats
    cost: Floats
    integer: NDArray[np.bool_]

    def each(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Columns:
        return Columns(*map(change, self))


class Rows(NamedTuple):
    """Rows one after another: `length` says how many of the entries each has."""

    lower: Floats
    upper: Floats
    length: NDArray[np.int32]
    column: NDArray[np.int32]
    coefficient: Floats

    @staticmethod
    def join(parts: list[Rows]) -> Rows:
        floats, ints = np.empty(0), np.empty(0, np.int32)
        empty = Rows(floats, floats, ints, ints, floats)
        return Rows(*map(np.concatenate, zip(empty, *parts, strict=True)))


class Change(NamedTuple):
    """What to do to the model that the worker holds, or to an empty one if `fresh`."""

    fresh: bool
    width: int
    changed: NDArray[np.intp]
    columns: Columns
    rows: Rows


class Settings(NamedTuple):
    """How to solve. `finish_by` is on the wall clock, which both processes share."""

    solver: str
    relax: bool
    finish_by: float
    nodes: int | None
    seed: int
    gap: float
    cutoff: float
    cut_rounds: int | None
    start: Floats | None  # NaN where the solver is to choose


class Report(NamedTuple):
    """News of a solve. It is the last when it has a status."""

    status: Status | None = None
    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    error: str | None = None
    is_harmless: bool = False  # of a failure: the worker can go on
