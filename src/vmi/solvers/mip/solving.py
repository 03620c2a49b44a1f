"""Solve a model within limits that no solver can break."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from typing import Protocol, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vmi.solvers.mip.expressions import Floats, Variables
from vmi.solvers.mip.messages import STOP, Report, Settings
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.pool import POOL, Worker
from vmi.solvers.mip.solution import Solution

Start: TypeAlias = Solution | Iterable[tuple[Variables, ArrayLike]]

FAULT = "The MIP solver"
"""How every warning about a solver starts."""

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3
_HUNG_SECONDS = 0.45  # a solver that is given less than this to stop is not blamed for overrunning


class RunLimits(Protocol):
    """What `solve` reads from the pipeline's context."""

    @property
    def time_left(self) -> float: ...
    @property
    def iterations(self) -> int | None: ...
    @property
    def seed(self) -> int: ...
    @property
    def mip_solver(self) -> str: ...
    def should_stop(self) -> bool: ...
    def warn(self, text: str, /) -> None: ...


@attrs.define(kw_only=True)
class Limits:
    """Stands in for a context outside a run. It sets no deadline: pass `seconds` to `solve`."""

    mip_solver: str = "cbc"
    seed: int = 1
    stop: Callable[[], bool] | None = None
    warnings: list[str] = attrs.field(factory=list, init=False)
    time_left: float = attrs.field(default=math.inf, init=False)
    iterations: int | None = attrs.field(default=None, init=False)

    def should_stop(self) -> bool:
        return self.stop is not None and self.stop()

    def warn(self, text: str, /) -> None:
        self.warnings.append(text)


def solve(
    model: Model,
    context: RunLimits | None = None,
    *,
    share: float = 1.0,
    seconds: float = math.inf,
    nodes: int | None = None,
    gap: float = 0.0,
    cutoff: float = math.inf,
    start: Start | None = None,
    relax: bool = False,
    cut_rounds: int | None = None,
    on_solution: Callable[[Solution], object] | None = None,
) -> Solution:
    """Minimise `model` in a worker process, within the context's limits.

    The solver is given `share` of the time left, `seconds` at most, and is killed if it has not
    stopped shortly after; the best solution until then is kept. A run by iterations has no clock:
    `seconds` is ignored, and the search ends after `share` × iterations nodes, `nodes` at most.

    `gap` is the relative gap that counts as optimal. Only solutions that cost less than `cutoff`
    are sought. `start` is an earlier solution or pairs of variables and values; the solver fills
    in the rest, and ignores a start that it cannot complete. `relax` drops integrality, and
    starts from the last basis. `on_solution` is called, in this thread, with each better solution
    (CBC gives only its last). `cut_rounds` holds CBC's own cuts to that many rounds, at the root;
    few or none are often much quicker on a small, tight model.

    A solver that crashes, hangs or does not load raises nothing: the context is warned.
    """
    context = context or Limits()
    if context.mip_solver not in ("cbc", "highs"):
        raise ValueError(f"The MIP solver is {context.mip_solver!r}; choose 'cbc' or 'highs'.")
    soft, hard = _time_limits(context, share, seconds, model.nonzero_count)
    if soft <= 0 or context.should_stop():
        return Solution("unknown")
    if context.iterations is not None:
        allowed = math.ceil(share * context.iterations)
        nodes = allowed if nodes is None else min(nodes, allowed)
    settings = Settings(
        solver=context.mip_solver,
        relax=relax,
        finish_by=time.time() + soft,
        nodes=nodes,
        seed=context.seed % 2**31,
        gap=gap,
        cutoff=cutoff,
        cut_rounds=cut_rounds,
        start=None if start is None or relax else _start_values(model, start),
    )
    solution = _Solve(model, settings, context, time.monotonic() + hard, on_solution).run()
    if solution.error:
        context.warn(f"{FAULT} {context.mip_solver} failed: {solution.error}.")
    return solution


def _time_limits(
    context: RunLimits, share: float, seconds: float, size: int
) -> tuple[float, float]:
    """The seconds after which the solver should stop, and after which it is killed."""
    left = context.time_left
    slow_to_stop = 0.5 + 2e-6 * size
    if math.isinf(left):
        soft = seconds if context.iterations is None else math.inf
    else:
        soft = min(seconds, share * left, left - min(0.15 * left, slow_to_stop))
    return soft, min(left, 1.05 * soft + slow_to_stop)


def _start_values(model: Model, start: Start) -> Floats:
    values = np.full(model.variable_count + 1, math.nan)
    if not isinstance(start, Solution):
        for variables, given in start:
            present = variables.exists
            values[variables.columns[present]] = np.broadcast_to(given, present.shape)[present]
    elif start._values is not None:
        values[: len(start._values)] = start._values
    return values


@attrs.define
class _Solve:
    """One conversation with a worker."""

    model: Model
    settings: Settings
    context: RunLimits
    deadline: float
    on_solution: Callable[[Solution], object] | None
    best: Solution = attrs.field(factory=lambda: Solution("unknown"), init=False)

    def run(self) -> Solution:
        try:
            worker = POOL.take(self.model)
        except OSError as error:
            return Solution("failed", error=f"its process could not be started ({error})")
        reusable = False
        try:
            reusable = self._converse(worker)
        finally:
            if reusable:
                POOL.give_back(worker)
            else:
                worker.kill()
        return self.best

    def _converse(self, worker: Worker) -> bool:
        """Follow the solve to its end or the deadline; say whether the worker is free again."""
        while not worker.ready:
            if time.monotonic() >= self.deadline or self.context.should_stop():
                return True
            if report := self._wait(worker):
                self.best = Solution("failed", error=report.error)
                return False
        change, worker.holds = self.model._changes(worker.holds)
        worker.send((change, self.settings))
        stopping, due = False, max(self.settings.finish_by, time.time())
        while time.monotonic() < self.deadline:
            if not stopping and self.context.should_stop():
                stopping = True
                worker.send(STOP)
                self.deadline = min(self.deadline, time.monotonic() + _GRACE_SECONDS)
            if report := self._wait(worker):
                self._note(report, worker.holds.columns.cost)
                if report.status is not None:
                    return report.status != "failed" or report.is_harmless
        if not self.best.found and time.time() > due + _HUNG_SECONDS:
            self.context.warn(
                f"{FAULT} {self.settings.solver} overran its time with no solution, and "
                "was ended. The run went on without it."
            )
        return False

    def _wait(self, worker: Worker) -> Report | None:
        return worker.receive(min(_POLL_SECONDS, self.deadline - time.monotonic()))

    def _note(self, report: Report, cost: Floats) -> None:
        values, objective = self.best._values, self.best.objective
        improved = False
        if report.values is not None:
            offered = float((cost * report.values).sum())
            improved = offered < min(objective - 1e-9, self.settings.cutoff)
            if improved or report.status == "optimal":
                values, objective = report.values, offered
        status = report.status or "unknown"
        if values is not None and status != "optimal":
            status = "feasible"
        bound = min(max(self.best.bound, report.bound), objective, self.settings.cutoff)
        if report.status == "infeasible" and values is not None:
            bound = -math.inf  # the solver contradicts itself
        self.best = Solution(
            status, objective, bound, report.error, values, report.duals, report.reduced_costs
        )
        if improved and self.on_solution is not None:
            self.on_solution(self.best)
