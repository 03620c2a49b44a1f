"""Finds a plan for each window in turn, giving up as little as it must."""

import threading
import time
from collections.abc import Callable, Iterator

import attrs

from vmi.errors import InputError, PluginError
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.results import Result
from vmi.studies.closing import with_targets
from vmi.studies.rolling.rescue import softened
from vmi.studies.rolling.rollout import Outcome, RolledWindow

Solve = Callable[..., Result]


@attrs.define(kw_only=True)
class Planner:
    """Holds the latest plan, which the next window starts from.

    `solve` is the user's method. `rescue` is one that supports whatever softening brings in.
    """

    solve: Solve
    rescue: Solve
    targets: Floats | None
    cancel: threading.Event
    plan: Plan = attrs.field(factory=Plan)
    planned_at: int = 0
    """The periods that had gone by when `plan` began."""
    warnings: dict[str, None] = attrs.field(factory=dict)

    def replan(self, window: Problem, now: int, periods: int) -> RolledWindow | None:
        """Plan the window that begins after `now` periods; None if cancelled meanwhile."""
        began, reason = time.monotonic(), None
        shift = now - self.planned_at
        is_spent = all(route.period <= shift for route in self.plan.routes)
        warm = {} if is_spent else {"start": self.plan, "shift": shift}
        outcome: Outcome = "unplanned"
        for name, solve, problem in self._attempts(window):
            try:
                result = solve(problem, **warm)
            except (InputError, PluginError) as error:
                if now == 0 and reason is None:  # nothing is lost yet, and the call is at fault
                    raise
                reason = str(error).partition("\n")[0]
                continue
            if self.cancel.is_set():
                return None
            if result.feasible:
                self.plan, self.planned_at, outcome = result.plan, now, name
                self.warnings |= dict.fromkeys(result.warnings)
                break
            reason = reason if name == "softened" else why_not(result)
        seconds = time.monotonic() - began
        return RolledWindow(
            first=now + 1, last=now + periods, outcome=outcome, reason=reason, seconds=seconds
        )

    def _attempts(self, window: Problem) -> Iterator[tuple[Outcome, Solve, Problem]]:
        ruled = window if self.targets is None else with_targets(window, self.targets)
        yield "planned", self.solve, ruled
        if ruled != window:
            yield "no_closing_stock", self.solve, window
        yield "softened", self.rescue, softened(window)


def why_not(result: Result) -> str:
    """The first reason why a result has no feasible plan."""
    reasons = [*(c.message for c in result.causes), *(v.message for v in result.violations)]
    return reasons[0] if reasons else "No plan was found in time."
