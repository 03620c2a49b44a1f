"""Runs the steps of one method on one problem."""

import importlib.metadata
import logging
import math
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from vmi.errors import InputError, PluginError
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.context import Context
from vmi.pipeline.declarations import INPUTS, PRODUCES, Stage, Step
from vmi.pipeline.findings import Findings
from vmi.pipeline.hooks import HOOK_OF_KIND
from vmi.pipeline.limits import Limits
from vmi.pipeline.outputs import checked_output
from vmi.pipeline.recipe import Recipe
from vmi.results import Progress, Run, StageRecord, StopReason

logger = logging.getLogger("vmi")

_PROGRESS_SECONDS = 0.2
_FIRST_LOOK_SHARE = 0.05
_GRACE_SECONDS = 1.0  # for saying why there is no plan, when the steps have used all the time


class _CallbackError(BaseException):
    """Carries the user's own exception out through the stage that reported progress."""


class Runner:
    def __init__(
        self,
        problem: Problem,
        recipe: Recipe,
        limits: Limits,
        progress: Callable[[Progress], object] | None,
        cancel: threading.Event | None,
        started: float,
    ) -> None:
        self.problem, self.recipe, self.limits = problem, recipe, limits
        self.findings = Findings(problem)
        self._progress, self._cancel, self._started = progress, cancel, started
        self._deadline = started + (limits.time_limit or math.inf)
        self._records: list[StageRecord] = []
        self._stage_name, self._reported, self._explaining = "", -math.inf, False
        for warning in recipe.registry.warnings:
            self.findings.warn(warning)

    def run(self, wants_plan: bool) -> Run:
        try:
            self._diagnose(self._time_left() * _FIRST_LOOK_SHARE, thorough=False)
            self._run_steps()
            stopped, findings = self._why_stopped(), self.findings
            lacking = findings.cost is None if wants_plan else stopped == "infeasible"
            if lacking and not findings.causes and not self.is_cancelled():
                self._explaining = True
                self._diagnose(max(self._time_left(), _GRACE_SECONDS), thorough=True)
        except _CallbackError as error:
            raise error.args[0] from None
        return Run(
            version=importlib.metadata.version("vmi-planner"),
            method=self.recipe.method.name,
            options={n: o.default for n, o in self.recipe.options.items()} | self.recipe.given,
            seed=self.limits.seed,
            workers=self.limits.workers,
            time_limit=self.limits.time_limit,
            iterations=self.limits.iterations,
            stopped=stopped,
            seconds=time.monotonic() - self._started,
            stages=tuple(self._records),
        )

    def call(self, step: Step, seconds: float, inputs: Mapping[str, Any], seed: int) -> Any:
        """Run one stage through its hook. Raises `PluginError` if it fails."""
        stage = self.recipe.registry.stage(step.kind, step.name)
        if missing := [name for name in stage.needs if inputs[name] is None]:
            raise PluginError(f'The {stage.kind} stage "{stage.name}" got no {missing[0]}.')
        if refused := sorted(self.problem.features - stage.features):
            raise InputError(f'the stage "{stage.name}" does not support {refused[0]}.', "method")
        context = Context(self, stage.name, time.monotonic() + seconds, seed)
        options = self.recipe.options_for(stage, step.options)
        hook = getattr(self.recipe.registry.manager.hook, HOOK_OF_KIND[step.kind])
        try:
            output = hook(
                stage=stage, problem=self.problem, context=context, options=options, **inputs
            )
        except (InputError, PluginError):
            raise
        except Exception as error:
            raise self._failure(stage, hook, error) from error
        try:
            return self._take(stage, context, inputs["plan"], output)
        except (TypeError, ValueError) as error:
            raise self._failure(stage, hook, error) from error

    def is_settled(self) -> bool:
        """Whether more work is pointless or unwanted."""
        proved = self.findings.status in ("optimal", "infeasible") and not self._explaining
        return proved or self.is_cancelled()

    def report_progress(self) -> None:
        now = time.monotonic()
        if self._progress is None or now - self._reported < _PROGRESS_SECONDS:
            return
        self._reported = now
        state = Progress(
            stage=self._stage_name,
            seconds=now - self._started,
            time_left=self._time_left() if self.limits.time_limit else None,
            cost=self.findings.cost,
            lower_bound=self.findings.lower_bound,
        )
        try:
            self._progress(state)
        except Exception as error:
            raise _CallbackError(error) from None

    def _run_steps(self) -> None:
        steps = self.recipe.method.steps
        latest: dict[str, Any] = dict.fromkeys(INPUTS)
        for index, step in enumerate(steps):
            if self.is_settled() or (self._time_left() == 0 and latest["plan"] is not None):
                break
            self._stage_name, self._reported = step.name, -math.inf
            self.report_progress()
            began = time.monotonic()
            share = step.share / sum(later.share for later in steps[index:])
            self._run_step(step, self._time_left() * share, latest)
            seconds, cost = time.monotonic() - began, self.findings.cost
            logger.info("%s %s took %.2f s; best cost %s", step.kind, step.name, seconds, cost)
            self._records.append(
                StageRecord(kind=step.kind, name=step.name, seconds=seconds, cost=cost)
            )

    def _run_step(self, step: Step, seconds: float, latest: dict[str, Any]) -> None:
        before = latest["plan"]
        was_feasible = before is not None and self.findings.offer(before).feasible
        try:
            output = self.call(step, seconds, latest, self.limits.seed)
        except PluginError as error:
            if before is None or step.kind not in ("improvement", "bound"):
                raise
            logger.debug("A step failed", exc_info=True)
            self.findings.warn(f"{error} The run went on without it.")
            return
        if step.kind == "improvement" and was_feasible and not self.findings.offer(output).feasible:
            self.findings.warn(
                f'The stage "{step.name}" gave a plan that breaks a rule; it was dropped.'
            )
        elif step.kind != "bound":
            latest[PRODUCES[step.kind]] = output

    def _take(self, stage: Stage, context: Context, plan: Any, output: Any) -> Any:
        if output is None and stage.kind == "improvement":
            return plan or context.best_plan or Plan()
        output = checked_output(stage.kind, output, self.problem)
        if stage.kind in ("routing", "improvement"):
            context.offer(output)
        elif stage.kind == "bound" and output is not None:
            context.offer_bound(output)
        return output

    def _failure(self, stage: Stage, hook: Any, error: Exception) -> PluginError:
        """Blame the innermost hook implementation that the exception passed through."""
        names = {getattr(i.function, "__code__", None): i.plugin_name for i in hook.get_hookimpls()}
        frames = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
        culprit = next((names[code] for code in reversed(frames) if code in names), "vmi")
        plugin = self.recipe.registry.owner(stage) if culprit == "vmi" else culprit
        return PluginError(
            f'The plugin "{plugin}" failed in the {stage.kind} stage "{stage.name}": '
            f"{type(error).__name__}: {str(error).rstrip('.')}."
        )

    def _diagnose(self, seconds: float, thorough: bool) -> None:
        self._stage_name = "diagnosis"
        context = Context(self, "diagnosis", time.monotonic() + seconds, self.limits.seed)
        hook = self.recipe.registry.manager.hook.vmi_diagnose
        try:
            hook(problem=self.problem, context=context, thorough=thorough)
        except Exception as error:
            logger.debug("The diagnosis failed", exc_info=True)
            plugins = ", ".join(i.plugin_name for i in hook.get_hookimpls())
            self.findings.warn(f"The diagnosis (by {plugins}) failed: {error!r}.")

    def _time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def is_cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    def _why_stopped(self) -> StopReason:
        status = self.findings.status
        if status == "optimal" or status == "infeasible":
            return status
        if self.is_cancelled():
            return "cancelled"
        # Stages keep a little time in hand for returning.
        timed_out = self._time_left() <= 0.05 * (self.limits.time_limit or 0)
        return "time_limit" if timed_out else "finished"
