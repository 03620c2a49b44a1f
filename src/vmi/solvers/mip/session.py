"""Inside the worker: keep the model, run a solver on it, and pass on only what can be trusted."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from vmi.solvers.mip.backend import Backend
from vmi.solvers.mip.cbc import Cbc
from vmi.solvers.mip.expressions import Floats
from vmi.solvers.mip.highs import Highs
from vmi.solvers.mip.messages import Change, Columns, Report, Rows, Settings
from vmi.solvers.mip.scaling import Scale

_BACKENDS: dict[str, type[Cbc | Highs]] = {"cbc": Cbc, "highs": Highs}
_TOLERANCE = 1e-5


class Session:
    """The model last sent. An LP stays loaded, for its basis.

    Each MIP is loaded anew: limits, cutoffs and starts would otherwise outlive their solve.
    """

    def __init__(self) -> None:
        self._clear()

    def solve(
        self,
        change: Change,
        settings: Settings,
        stop: threading.Event,
        tell: Callable[[Report], None],
    ) -> Report:
        """Apply `change` and solve, telling of better solutions and bounds on the way."""
        self._apply(change)
        if self._plainly_infeasible():
            return Report("infeasible", bound=math.inf)
        if settings.relax or not self._columns.integer.any():
            return self._solve_lp(settings)
        scale = Scale(self._columns, self._rows)
        return self._solve_mip(settings, scale, _Watch(self._checked, scale, settings, stop, tell))

    def _clear(self) -> None:
        self._columns = Columns(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.bool_))
        self._rows = Rows.join([])
        self._lp: Backend | None = None
        self._lp_scale = Scale(self._columns, self._rows)

    def _apply(self, change: Change) -> None:
        if change.fresh:
            self._clear()
        old = len(self._columns.cost)
        self._columns = self._columns.each(lambda field: np.resize(field, change.width))
        for field, values in zip(self._columns, change.columns, strict=True):
            field[change.changed] = values
        self._rows = Rows.join([self._rows, change.rows])
        if self._lp is None or not self._lp_scale.adapt(self._columns):
            self._lp = None
            return
        columns = self._lp_scale.columns(self._columns)
        self._lp.change_columns(change.changed[change.changed < old], columns)
        self._lp.add_columns(columns.each(lambda field: field[old:]), relax=True)
        self._lp.add_rows(self._lp_scale.more_rows(change.rows))

    def _plainly_infeasible(self) -> bool:
        rows, columns = self._rows, self._columns
        broken = (rows.length == 0) & ((rows.lower > 0) | (rows.upper < 0))
        return bool(broken.any() or (columns.lower > columns.upper + 1e-9).any())

    def _load(self, settings: Settings, scale: Scale, *, relax: bool) -> Backend:
        backend = _BACKENDS[settings.solver]()
        backend.add_columns(scale.columns(self._columns), relax=relax)
        backend.add_rows(scale.more_rows(self._rows))
        return backend

    def _solve_lp(self, settings: Settings) -> Report:
        if not isinstance(self._lp, _BACKENDS[settings.solver]):
            self._lp, self._lp_scale = None, Scale(self._columns, self._rows)
            self._lp = self._load(settings, self._lp_scale, relax=True)
        report = self._lp_scale.restore(self._lp.solve_lp(settings))
        if report.status not in ("optimal", "infeasible"):
            self._lp = None
        if report.status == "infeasible" or report.bound >= settings.cutoff:
            return Report("infeasible", bound=math.inf)
        return report

    def _solve_mip(self, settings: Settings, scale: Scale, watch: _Watch) -> Report:
        if settings.start is not None:
            settings.start[0] = 1.0
            if not np.isnan(settings.start).any():
                watch.solution(settings.start / scale.unit)
        backend = self._load(settings, scale, relax=False)
        report = scale.restore(backend.solve_mip(scale.settings(settings), watch))
        if report.status == "infeasible":
            return Report("infeasible", bound=math.inf)
        if report.values is None:
            return report
        values = self._checked(report.values, scale)
        if values is None:
            return Report("failed", error="it returned a solution that breaks the model")
        if (self._columns.cost * values).sum() >= settings.cutoff:
            proved = report.status == "optimal" and settings.gap == 0
            return Report("infeasible" if proved else "unknown", bound=report.bound)
        return report._replace(values=values)

    def _checked(self, values: Floats, scale: Scale) -> Floats | None:
        """`values` with whole integers, or None if they are no solution."""
        rows, columns = self._rows, self._columns
        rounded = np.where(columns.integer, np.round(values), values) + 0.0
        clipped = np.clip(rounded, columns.lower, columns.upper)
        row = np.repeat(np.arange(len(rows.length)), rows.length)
        activity = np.bincount(row, rows.coefficient * clipped[rows.column], len(rows.length))
        # Rounding an integer moves a row in proportion to its coefficient, whatever its value.
        size = np.abs(rows.coefficient) * np.maximum(scale.unit, np.abs(clipped))[rows.column]
        slack = _TOLERANCE * (1 + np.bincount(row, size, len(rows.length)))
        holds = (activity >= rows.lower - slack) & (activity <= rows.upper + slack)
        leeway = 10 * _TOLERANCE * (scale.unit + np.abs(values) * ~columns.integer)
        near = np.abs(clipped - values) <= leeway
        return clipped if holds.all() and near.all() else None


class _Watch:
    """Streams a search's progress, so that little is lost if the process must be killed."""

    def __init__(
        self,
        check: Callable[[Floats, Scale], Floats | None],
        scale: Scale,
        settings: Settings,
        stop: threading.Event,
        tell: Callable[[Report], None],
    ) -> None:
        self._check, self._settings, self._stop, self._tell = check, settings, stop, tell
        self._scale, self._bound = scale, -math.inf

    def solution(self, values: Floats) -> None:
        if (checked := self._check(values * self._scale.unit, self._scale)) is not None:
            self._tell(Report(values=checked))

    def bound(self, value: float) -> None:
        if self._bound < value and abs(value) < 1e20:
            self._bound = value
            self._tell(Report(bound=value * self._scale.money))

    def should_stop(self) -> bool:
        return self._stop.is_set() or time.time() >= self._settings.finish_by
