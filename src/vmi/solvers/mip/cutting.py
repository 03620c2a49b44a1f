"""Solve, add the constraints that the solution breaks, and solve again.

The loop is ours because CBC's own lazy constraints give wrong optima, and HiGHS has none.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from typing import TypeAlias

import attrs

from vmi.solvers.mip.expressions import Constraint
from vmi.solvers.mip.messages import Status
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Limits, RunLimits, Start, solve

Separator: TypeAlias = Callable[[Solution], Iterable[Constraint]]

_STALLED_ROUNDS = 8


def tighten(
    model: Model,
    context: RunLimits | None,
    separate: Separator,
    *,
    share: float = 1.0,
    rounds: int = 200,
) -> Solution:
    """Add cuts to the LP relaxation until none is broken, its cost stalls, or time runs out.

    Returns the last LP solved to the end, whose `bound` holds for the MIP too.
    """
    context = context or Limits()
    end = time.monotonic() + share * context.time_left
    last, stalled = Solution("unknown"), 0
    for _ in range(rounds):
        solution = solve(model, context, seconds=end - time.monotonic(), relax=True)
        if not solution.found:
            return solution if solution.status == "infeasible" or not last.found else last
        rose = solution.bound - last.bound > 1e-6 * abs(solution.bound)
        last, stalled = solution, 0 if rose else stalled + 1
        if not _add_cuts(model, context, separate(solution)) or stalled >= _STALLED_ROUNDS:
            break
    return last


def solve_with_cuts(
    model: Model,
    context: RunLimits | None,
    separate: Separator,
    *,
    share: float = 1.0,
    gap: float = 0.0,
    cutoff: float = math.inf,
    start: Start | None = None,
    mend: Callable[[Solution], float | None] | None = None,
    rounds: int = 200,
) -> Solution:
    """Minimise over the solutions for which `separate` yields no constraint. Cuts stay in `model`.

    The LP is tightened first. Each MIP then has half of the time left (more, towards the end), so
    that a solution with subtours is not the last. `mend` sees every whole-numbered solution, broken
    or not, and may return the cost of a true plan made from it, which becomes the cutoff.

    The result has values only if they break no cut. `infeasible` means that nothing is cheaper
    than the cutoff, which is then the `bound`.
    """
    context = context or Limits()
    budget = share * context.time_left
    end = time.monotonic() + budget
    start = start if start is None or isinstance(start, Solution) else list(start)
    root = tighten(model, context, separate, share=share / 3)
    if root.status in ("infeasible", "unbounded", "failed"):
        return attrs.evolve(root, bound=min(root.bound, cutoff))
    best, bound, patience = Solution("unknown"), root.bound, 0.5
    for _ in range(rounds):
        left = end - time.monotonic()
        seconds = left * patience if left > budget / 5 else left
        solution = solve(model, context, seconds=seconds, gap=gap, cutoff=cutoff, start=start)
        bound = max(bound, solution.bound)
        broken = solution.found and _add_cuts(model, context, separate(solution))
        if solution.found and not broken and solution.objective <= best.objective + 1e-9:
            best = start = solution
        if solution.found and mend and (cost := mend(solution)) is not None:
            cutoff = min(cutoff, cost)
        if solution.status == "infeasible" and not best.found:
            return attrs.evolve(solution, bound=min(bound, cutoff))
        if not broken and solution.status in ("optimal", "infeasible"):
            return attrs.evolve(best, status="optimal", bound=min(bound, best.objective))
        if not broken and (seconds == left or solution.status == "failed"):
            break
        if bound >= cutoff - gap * abs(cutoff) or context.should_stop():
            break
        patience = 0.5 if broken else 1.0
    status: Status = "feasible" if best.found else "unknown"
    return attrs.evolve(best, status=status, bound=min(bound, best.objective, cutoff))


def _add_cuts(model: Model, context: RunLimits, cuts: Iterable[Constraint]) -> bool:
    before = model.row_count
    for cut in cuts:
        model.add(cut)
        if model.row_count > before and context.should_stop():
            break
    return model.row_count > before
