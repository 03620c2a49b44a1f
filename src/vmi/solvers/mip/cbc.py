"""CBC and its quirks.

Its threads stay at 0 and it gets no lazy constraints or cut callbacks: with those it has
reported wrong optima and false infeasibility.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from vmi.solvers.mip.backend import Backend, Watch, copy_doubles
from vmi.solvers.mip.expressions import Floats, Ints
from vmi.solvers.mip.messages import Columns, LibraryError, Report, Rows, Settings

_HUGE = float(np.finfo(np.float64).max)
_MIPSTART_FIX, _LEAVE_OTHERS_FREE = 22, 1
_PROGRESS_API = """
    typedef struct {
        int struct_size; int kind; double seconds; double primal; double dual; double gap;
        int nodes; int has_incumbent; int has_bound; const char *source;
    } Cbc_ProgressInfo;
    void Cbc_setProgressCallback(void *, int (*)(void *, Cbc_ProgressInfo *, void *), void *);
"""


@functools.cache
def _library() -> tuple[Any, Any]:
    import mip.cbc

    if not mip.cbc.has_cbc:
        raise LibraryError("reinstall the package cbcbox, or set mip_solver=highs")
    mip.cbc.ffi.cdef(_PROGRESS_API)
    return mip.cbc.ffi, mip.cbc.cbclib


class Cbc(Backend):
    def __init__(self) -> None:
        self.ffi, self.lib = _library()
        super().__init__("CBC")
        self.lib.Cbc_storeNameIndexes(self.handle, b"\0")
        # Left to choose, CBC is slower on these models, and its barrier method heeds no limit.
        self.model.lp_method = type(self.model.lp_method).DUAL
        self.model.infeas_tol = self.model.opt_tol = 1e-7

    def add_columns(self, columns: Columns, *, relax: bool) -> None:
        add, handle, null = self.lib.Cbc_addCol, self.handle, self.ffi.NULL
        fields = _finite(columns.lower), _finite(columns.upper), columns.cost, columns.integer
        for lower, upper, cost, integer in zip(*(field.tolist() for field in fields), strict=True):
            kind = b"\1" if integer and not relax else b"\0"
            add(handle, b"%d" % self.width, lower, upper, cost, kind, 0, null, null)
            self.width += 1

    def add_rows(self, rows: Rows) -> None:
        add, handle = self.lib.Cbc_addRow, self.handle
        column = self.ffi.from_buffer("int[]", rows.column)
        coefficient = self.ffi.from_buffer("double[]", rows.coefficient)
        fields = rows.lower, _finite(rows.upper), rows.length
        at = 0
        for lower, upper, length in zip(*(field.tolist() for field in fields), strict=True):
            sense = b"L" if lower == -math.inf else b"E" if lower == upper else b"G"
            limit = upper if sense == b"L" else lower
            add(handle, b"r%d" % self.height, length, column + at, coefficient + at, sense, limit)
            at += length
            self.height += 1

    def change_columns(self, changed: Ints, columns: Columns) -> None:
        for column in changed.tolist():
            self.lib.Cbc_setColLower(self.handle, column, max(columns.lower[column], -_HUGE))
            self.lib.Cbc_setColUpper(self.handle, column, min(columns.upper[column], _HUGE))
            self.lib.Cbc_setObjCoeff(self.handle, column, columns.cost[column])

    def solve_lp(self, settings: Settings) -> Report:
        status = self.optimize(settings, relax=True)
        if status != "optimal":
            return Report(status)  # the "bound" of an unfinished LP is only where it stood
        return Report(
            status,
            self._read(self.lib.Cbc_getColSolution, self.width),
            self.model.objective_value,
            self._read(self.lib.Cbc_getRowPrice, self.height),
            self._read(self.lib.Cbc_getReducedCost, self.width),
        )

    def solve_mip(self, settings: Settings, watch: Watch) -> Report:
        self.prepare_search(settings)
        self.model.seed = settings.seed % (2**31 - 1) + 1  # 0 would mean the time of day
        self.lib.Cbc_setParameter(self.handle, b"increment", b"1e-7")  # the least gain sought
        if settings.cut_rounds is not None:
            self.lib.Cbc_setParameter(
                self.handle, b"cuts", b"root" if settings.cut_rounds else b"off"
            )
            self.lib.Cbc_setParameter(self.handle, b"passCuts", b"%d" % settings.cut_rounds)
        if settings.nodes is not None and settings.finish_by == math.inf:
            # Its quick searches of whole subtrees count as one node, and only nodes can stop it.
            self.lib.Cbc_setParameter(self.handle, b"depthMiniBab", b"-999")
        if settings.start is not None:
            self._set_start(settings.start)
        self._callback = self._follow(watch)  # it must outlive the solve
        status = self.optimize(settings)
        if status == "infeasible" and watch.should_stop():
            return Report("unknown")  # an interrupted LP can pass for an infeasible one
        if status not in ("optimal", "feasible"):
            return Report(status)  # its bound is then 1.8e308 or the like
        values = self._read(self.lib.Cbc_getColSolution, self.width)
        objective, bound = self.model.objective_value, self.model.objective_bound
        if status == "optimal":
            bound = objective - settings.gap * abs(objective)
        elif not bound < objective:
            bound = -math.inf
        return Report(status, values, bound)

    def _read(self, getter: Any, count: int) -> Floats:
        return copy_doubles(self.ffi, getter(self.handle), count)

    def _set_start(self, start: Floats) -> None:
        given = np.flatnonzero(~np.isnan(start))
        self.lib.Cbc_setIntParam(self.handle, _MIPSTART_FIX, _LEAVE_OTHERS_FREE)
        self.lib.Cbc_setMIPStartI(self.handle, len(given), given.tolist(), start[given].tolist())

    def _follow(self, watch: Watch) -> Any:
        """Pass on bounds and ask when to stop. Solutions come only at the end.

        CBC's incumbent callback is of no use: it hands over the LP solution of the moment.
        """
        ffi = self.ffi

        def on_progress(_: Any, info: Any, __: Any) -> int:
            # Only news from a running search: the last event repeats the unreliable final bound.
            running = ffi.string(info.source) != b"final" and not watch.should_stop()
            if running and info.has_bound and not (info.has_incumbent and info.dual >= info.primal):
                watch.bound(info.dual)
            return int(watch.should_stop())

        progress = ffi.callback("int(void *, Cbc_ProgressInfo *, void *)", on_progress)
        self.lib.Cbc_setProgressCallback(self.handle, progress, ffi.NULL)
        self.lib.Cbc_setParameter(self.handle, b"progressInterval", b"0.05")
        return progress


def _finite(values: Floats) -> Floats:
    return np.clip(values, -_HUGE, _HUGE)
