"""HiGHS and its quirks. It runs on one thread: the number cannot change within a process."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vmi.solvers.mip.backend import Backend, Watch, copy_doubles
from vmi.solvers.mip.expressions import Floats, Ints
from vmi.solvers.mip.messages import Columns, LibraryError, Report, Rows, Settings, Status

_IMPROVING_SOLUTION, _INTERRUPT = 4, 6
_UNBOUNDED_OR_INFEASIBLE, _INTERRUPTED = 9, 17
_MORE_API = """
    void *Highs_getCallbackDataOutItem(const void *, const char *);
    int Highs_setSparseSolution(void *, int, const int *, const double *);
"""


@functools.cache
def _library() -> tuple[Any, Any]:
    import mip.highs

    if not mip.highs.has_highs:
        raise LibraryError("reinstall the package highsbox, or set mip_solver=cbc")
    mip.highs.ffi.cdef(_MORE_API, override=True)
    return mip.highs.ffi, mip.highs.highslib


class Highs(Backend):
    def __init__(self) -> None:
        self.ffi, self.lib = _library()
        super().__init__("HIGHS")
        self.model.threads = 1

    def add_columns(self, columns: Columns, *, relax: bool) -> None:
        count, null = len(columns.cost), self.ffi.NULL
        fields = map(self._doubles, (columns.cost, columns.lower, columns.upper))
        _check(self.lib.Highs_addCols(self.handle, count, *fields, 0, null, null, null))
        if count and not relax:
            span = self.width, self.width + count - 1
            kinds = self._ints(columns.integer)
            _check(self.lib.Highs_changeColsIntegralityByRange(self.handle, *span, kinds))
            self.model.solver._num_int_vars += int(columns.integer.sum())
        self.width += count
        self.model.solver._col_committed = self.width

    def add_rows(self, rows: Rows) -> None:
        limits = self._doubles(rows.lower), self._doubles(rows.upper)
        starts = self._ints(np.cumsum(rows.length) - rows.length)
        entries = len(rows.column), starts, self._ints(rows.column), self._doubles(rows.coefficient)
        _check(self.lib.Highs_addRows(self.handle, len(rows.length), *limits, *entries))
        self.height += len(rows.length)
        self.model.solver._row_committed = self.height

    def change_columns(self, changed: Ints, columns: Columns) -> None:
        which = self.handle, len(changed), self._ints(changed)
        lower, upper, cost = (self._doubles(field[changed]) for field in columns[:3])
        _check(self.lib.Highs_changeColsBoundsBySet(*which, lower, upper))
        _check(self.lib.Highs_changeColsCostBySet(*which, cost))

    def solve_lp(self, settings: Settings) -> Report:
        status = self._run(settings)
        if status != "optimal":
            return Report("unknown" if status == "feasible" else status)  # its values are stale
        values, reduced_costs, duals = self._solution()
        return Report(status, values, self.model.objective_value, duals, reduced_costs)

    def solve_mip(self, settings: Settings, watch: Watch) -> Report:
        self.prepare_search(settings)
        self.lib.Highs_setIntOptionValue(self.handle, b"random_seed", settings.seed)
        if settings.start is not None:
            given = np.flatnonzero(~np.isnan(settings.start))
            values = self._doubles(settings.start[given])
            self.lib.Highs_setSparseSolution(self.handle, len(given), self._ints(given), values)
        # While it completes a start, HiGHS reports the bounds of that smaller problem.
        self._callback = self._follow(watch, trust_bounds=settings.start is None)
        status = self._run(settings)
        if status in ("infeasible", "unbounded"):
            return Report(status)
        bound = self.model.solver.get_objective_bound()
        if status != "optimal" and not 0 < abs(bound) < math.inf:
            bound = -math.inf  # before the search starts it is 0
        found = self.model.solver._has_primal_solution()
        return Report(status, self._solution()[0] if found else None, bound)

    def _run(self, settings: Settings) -> Status:
        try:
            # The time limit is held against all the solves of this model together.
            status = self.optimize(settings, spent=self.lib.Highs_getRunTime(self.handle))
        except KeyError as unlisted:  # python-mip does not know this status
            if unlisted.args != (_INTERRUPTED,):
                raise
            return "unknown"
        if self.lib.Highs_getModelStatus(self.handle) == _UNBOUNDED_OR_INFEASIBLE:
            return "unknown"
        return status

    def _solution(self) -> tuple[Floats, Floats, Floats]:
        values, reduced_costs = np.zeros((2, self.width))
        activities, duals = np.zeros((2, self.height))
        outputs = map(self._doubles, (values, reduced_costs, activities, duals))
        _check(self.lib.Highs_getSolution(self.handle, *outputs))
        return values, reduced_costs, duals

    def _follow(self, watch: Watch, *, trust_bounds: bool) -> Any:
        def item(data: Any, name: bytes) -> Any:
            return self.ffi.cast("double *", self.lib.Highs_getCallbackDataOutItem(data, name))

        def on_event(kind: int, _: Any, data: Any, answer: Any, __: Any) -> None:
            if kind == _IMPROVING_SOLUTION:
                watch.solution(copy_doubles(self.ffi, item(data, b"mip_solution"), self.width))
                return
            if trust_bounds:
                watch.bound(item(data, b"mip_dual_bound")[0])
            answer.user_interrupt = watch.should_stop()

        callback = self.ffi.callback("HighsCCallbackType", on_event)
        _check(self.lib.Highs_setCallback(self.handle, callback, self.ffi.NULL))
        for kind in _IMPROVING_SOLUTION, _INTERRUPT:
            _check(self.lib.Highs_startCallback(self.handle, kind))
        return callback

    def _doubles(self, values: NDArray[Any]) -> Any:
        return self.ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64))

    def _ints(self, values: NDArray[Any]) -> Any:
        return self.ffi.from_buffer("int[]", np.ascontiguousarray(values, np.int32))


def _check(status: int) -> None:
    if status < 0:
        raise RuntimeError("HiGHS refused the model")
