"""What the two solvers share: a python-mip model, its settings and its statuses.

python-mip loads the library, sets it up and runs it. Arrays and callbacks go through the C handle
that it holds, since an object for each variable and row would cost more than many solves do.
"""

from __future__ import annotations

import abc
import math
import time
from typing import Any, Protocol

import numpy as np

from vmi.solvers.mip.expressions import Floats, Ints
from vmi.solvers.mip.messages import Columns, Report, Rows, Settings, Status

_STATUSES: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "FEASIBLE": "feasible",
    "INFEASIBLE": "infeasible",
    "INT_INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "NO_SOLUTION_FOUND": "unknown",
    "TRUNCATED": "unknown",
}


class Watch(Protocol):
    def solution(self, values: Floats) -> None: ...
    def bound(self, value: float) -> None: ...
    def should_stop(self) -> bool: ...


class Backend(abc.ABC):
    """One model loaded in one solver."""

    def __init__(self, solver_name: str) -> None:
        import mip

        self.model: Any = mip.Model(solver_name=solver_name)
        self.model.verbose = 0
        self.handle: Any = self.model.solver._model
        self.width = 0
        self.height = 0

    @abc.abstractmethod
    def add_columns(self, columns: Columns, *, relax: bool) -> None: ...

    @abc.abstractmethod
    def add_rows(self, rows: Rows) -> None: ...

    @abc.abstractmethod
    def change_columns(self, changed: Ints, columns: Columns) -> None:
        """Take the bounds and costs of the `changed` columns from all the `columns`."""

    @abc.abstractmethod
    def solve_lp(self, settings: Settings) -> Report: ...

    @abc.abstractmethod
    def solve_mip(self, settings: Settings, watch: Watch) -> Report: ...

    def prepare_search(self, settings: Settings) -> None:
        self.model.max_mip_gap = settings.gap
        self.model.max_mip_gap_abs = 1e-7
        if settings.cutoff < math.inf:
            self.model.cutoff = settings.cutoff
        if settings.nodes is not None:
            self.model.solver.set_max_nodes(min(max(settings.nodes, 1), 2**31 - 1))

    def optimize(self, settings: Settings, *, relax: bool = False, spent: float = 0.0) -> Status:
        # Always pass a limit: one left out is the previous solve's.
        seconds = min(max(settings.finish_by - time.time(), 0.01), 1e9)
        outcome = self.model.optimize(max_seconds=spent + seconds, relax=relax)
        if outcome.name not in _STATUSES:
            raise RuntimeError(f"the solve ended with the status {outcome.name}")
        return _STATUSES[outcome.name]


def copy_doubles(ffi: Any, pointer: Any, count: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)).copy() if count else np.empty(0)
