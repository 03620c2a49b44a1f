"""Runs the steps of one method on one problem."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from vmi.checking import check
from vmi.errors import InputError, PluginError
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline import blame
from vmi.pipeline.context import Context
from vmi.pipeline.declarations import INPUTS, PRODUCES, Stage, Step, accepts_pins, inputs_needed
from vmi.pipeline.findings import Findings
from vmi.pipeline.hooks import HOOK_OF_KIND
from vmi.pipeline.limits import Limits
from vmi.pipeline.outputs import checked_output
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import version
from vmi.pipeline.replanning.start import Start
from vmi.pipeline.watchdog import Watchdog
from vmi.results import Progress, Run, StageRecord, StopReason
from vmi.solvers.mip.solving import FAULT

logger = logging.getLogger("vmi")

DIAGNOSIS = "diagnosis"

_PROGRESS_SECONDS = 0.2
_FIRST_LOOK_SHARE = 0.05
_LATE_SHARE = 0.05
_PLANLESS_SHARE, _PLANLESS_SECONDS = 0.1, 0.3  # with the watchdog's grace, under 10% + 2 s
_GRACE_SECONDS = 1.0  # past the limit, for a first plan or for saying why there is none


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
        start: Start | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.start, self.executor = start or Start(), executor
        self.problem, self.recipe, self.limits = problem, recipe, limits
        self.findings = Findings(problem, self.start, recipe.rules)
        self._progress, self._cancel, self._started = progress, cancel, started
        self._deadline = started + (limits.time_limit or math.inf)
        self._records: list[StageRecord] = []
        self._stage_name, self._reported, self._explaining = "", -math.inf, False
        self._called: set[str] = set()
        self._stopped: StopReason | None = None
        self._left_behind = False
        for warning in (*recipe.warnings, *self.start.warnings):
            self.findings.warn(warning)

    def run(self, wants_plan: bool) -> tuple[Run, Findings]:
        if not isinstance(self._cancel, Watchdog):
            self._work(wants_plan)
        elif not self._cancel.supervise(lambda: self._work(wants_plan), self._is_overdue):
            self._stopped, self._left_behind = self._why_stopped(), True
            self.findings.warn(f'The stage "{self._stage_name}" did not stop in time.')
        for key in self.recipe.idle_options(self._called.copy()):
            self.findings.warn(f'The option "{key}" had no effect: its stage did not run.')
        run = Run(
            version=version(),
            method=self.recipe.method.name,
            options={n: o.default for n, o in self.recipe.options.items()} | self.recipe.given,
            seed=self.limits.seed,
            workers=self.limits.workers,
            time_limit=self.limits.time_limit,
            iterations=self.limits.iterations,
            stopped=self._stopped or self._why_stopped(),
            seconds=time.monotonic() - self._started,
            stages=tuple(self._records),
        )
        return run, self.findings.snapshot()

    def call(self, step: Step, seconds: float, inputs: Mapping[str, Any], seed: int) -> Any:
        """Run one stage through its hook. Raises `PluginError` if it fails."""
        stage = self.recipe.registry.stage(step.kind, step.name)
        if missing := [name for name in inputs_needed(stage) if inputs[name] is None]:
            raise PluginError(f'The {stage.kind} stage "{stage.name}" got no {missing[0]}.')
        if refused := sorted(self.problem.features - stage.features):
            raise InputError(f'the stage "{stage.name}" does not support {refused[0]}.', "method")
        if self.start.pins and not accepts_pins(stage):
            raise InputError(f'the stage "{stage.name}" does not honour pins.', "method")
        context = Context(self, stage.name, time.monotonic() + seconds, seed, stage.honours_pins)
        options = self.recipe.options_for(stage, step.options)
        hook = getattr(self.recipe.registry.manager.hook, HOOK_OF_KIND[step.kind])
        self._called.add(stage.name)
        has_returned = False
        try:
            output = hook(
                stage=stage, problem=self.problem, context=context, options=options, **inputs
            )
            has_returned = True
            return self._take(stage, context, inputs["plan"], output)
        except PluginError:
            raise
        except Exception as error:
            if not has_returned and blame.is_refusal(error):
                raise
            owner = self.recipe.registry.owner(stage)
            where = f'the {stage.kind} stage "{stage.name}"'
            raise PluginError(blame.failure(hook, owner, where, error)) from error

    def is_settled(self) -> bool:
        """Whether more work is pointless or unwanted."""
        status = self.findings.status
        proved = status == "optimal" or (status == "infeasible" and not self._explaining)
        return proved or self.findings.blames_pins or self.is_cancelled()

    def is_cancelled(self) -> bool:
        return self._left_behind or (self._cancel is not None and self._cancel.is_set())

    def is_long_overdue(self) -> bool:
        return time.monotonic() > self._deadline + _GRACE_SECONDS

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

    def _work(self, wants_plan: bool) -> None:
        try:
            if self.start.plan is not None:
                self.findings.offer(self.start.plan)
            self._diagnose(self._time_left() * _FIRST_LOOK_SHARE, thorough=False)
            self._run_steps(self.recipe.method.steps, wants_plan)
            if wants_plan:
                self._stand_in_for_solver()
            stopped, findings = self._why_stopped(), self.findings
            lacking = findings.cost is None if wants_plan else stopped == "infeasible"
            if lacking and not findings.causes and not self.is_cancelled():
                self._explain(wants_plan)
                if findings.status != "unknown" or self.is_cancelled():
                    stopped = self._why_stopped()
            if wants_plan:
                self._offer_empty_plan()
            self._stopped = self._stopped or stopped
            return
        except _CallbackError as error:
            carried = error.args[0]
        raise carried

    def _stand_in_for_solver(self) -> None:
        """Where a faulty MIP solver has left no plan, run `auto`, whose first plan needs none."""
        findings, auto = self.findings, self.recipe.registry.methods.get("auto")
        if findings.cost is not None or self.is_settled() or auto in (None, self.recipe.method):
            return
        if auto and any(warning.startswith(FAULT) for warning in findings.warnings):
            began = time.monotonic()
            self._run_steps(auto.steps, wants_plan=True)
            if findings.cost is not None:
                self._record(DIAGNOSIS, auto.name, began)
                findings.warn('Without its MIP solver the method found no plan; "auto" made this.')

    def _offer_empty_plan(self) -> None:
        findings, empty = self.findings, Plan()
        if findings.cost is not None or self.is_settled():
            return
        if check(self.problem, empty, briefly=True).feasible and findings.offer(empty).feasible:
            findings.warn("The method found no plan; this one makes and delivers nothing.")

    def _explain(self, wants_plan: bool) -> None:
        self._explaining, began = True, time.monotonic()
        self._diagnose(max(self._time_left(), _GRACE_SECONDS), thorough=True)
        self._record(DIAGNOSIS, DIAGNOSIS, began)
        if wants_plan and self.findings.cost is not None:
            self.findings.warn(
                "The method found no plan; this one turned up in the search for the reason."
            )

    def _record(self, kind: str, name: str, began: float) -> None:
        seconds, cost = time.monotonic() - began, self.findings.cost
        logger.info("%s %s took %.2f s; best cost %s", kind, name, seconds, cost)
        self._records.append(StageRecord(kind=kind, name=name, seconds=seconds, cost=cost))

    def _run_steps(self, steps: Sequence[Step], wants_plan: bool) -> None:
        latest: dict[str, Any] = dict.fromkeys(INPUTS)
        if self.findings.cost is not None:  # of a start, which will do if the steps fail
            latest["plan"] = self.start.plan
        for index, step in enumerate(steps):
            if self.is_settled() or (self._time_left() == 0 and latest["plan"] is not None):
                break
            self._stage_name, self._reported = step.name, -math.inf
            self.report_progress()
            began = time.monotonic()
            share = step.share / sum(later.share for later in steps[index:])
            self._try_step(step, self._time_left() * share, latest, wants_plan)
            self._record(step.kind, step.name, began)

    def _try_step(
        self, step: Step, seconds: float, latest: dict[str, Any], wants_plan: bool
    ) -> None:
        """Run a step. If it fails and the run can do without it, that is only a warning."""
        best = self.findings.best
        is_ahead = self.findings.cost is not None or latest["plan"] is None
        if step.kind == "improvement" and self.start.plan is not None and best and is_ahead:
            latest["plan"] = best[0]  # the start, for as long as nothing beats it
        before = latest["plan"]
        try:
            self._run_step(step, seconds, latest)
        except PluginError as error:
            has_offered = step.kind == "improvement" and self.findings.cost is not None
            if not (wants_plan and (before is not None or has_offered or step.kind == "bound")):
                raise
            logger.debug("A step failed", exc_info=True)
            self.findings.warn(f"{error} The run went on without it.")
        # An improvement that returned nothing of use may still have offered a better plan.
        found = self.findings.best
        if step.kind == "improvement" and latest["plan"] is before and found and found is not best:
            latest["plan"] = found[0]

    def _run_step(self, step: Step, seconds: float, latest: dict[str, Any]) -> None:
        before = latest["plan"]
        was_feasible = before is not None and self.findings.offer(before).feasible
        output = self.call(step, seconds, latest, self.limits.seed)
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

    def _diagnose(self, seconds: float, thorough: bool) -> None:
        self._stage_name = DIAGNOSIS
        context = Context(self, DIAGNOSIS, time.monotonic() + seconds, self.limits.seed)
        hook = self.recipe.registry.manager.hook.vmi_diagnose
        try:
            hook(problem=self.problem, context=context, thorough=thorough)
        except Exception as error:
            logger.debug("The diagnosis failed", exc_info=True)
            self.findings.warn(blame.failure(hook, "", "the diagnosis", error))

    def _time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def _is_overdue(self) -> bool:
        late, limit = time.monotonic() - self._deadline, self.limits.time_limit or 0
        if self.findings.cost is None:
            return late > _PLANLESS_SHARE * limit + _PLANLESS_SECONDS
        return late > _LATE_SHARE * limit

    def _why_stopped(self) -> StopReason:
        status = self.findings.status
        if status == "optimal" or status == "infeasible":
            return status
        if self.is_cancelled():
            return "cancelled"
        # Stages keep a little time in hand for returning.
        timed_out = self._time_left() <= 0.05 * (self.limits.time_limit or 0)
        return "time_limit" if timed_out else "finished"
