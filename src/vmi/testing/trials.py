"""Runs a method or a single stage on a problem that has a known plan, and notes what it does."""

from collections.abc import Generator, Iterable, Mapping
from typing import Any

import attrs

import vmi
from vmi import Feature, Plan, Problem, Verdict
from vmi.pipeline.declarations import inputs_needed
from vmi.plugin import Allocation, Context, Method, Stage, Step, hookimpl, stage
from vmi.testing.patience import Deadline, Overrun

_KNOWN = "vmi.testing"
_LONG = 3600.0


@attrs.frozen
class Case:
    name: str
    problem: Problem
    known: Plan
    """A feasible plan."""


@attrs.frozen
class Output:
    """What a step gave; for a plan, with the run's verdict."""

    stage: Stage
    value: object
    verdict: Verdict | None


class Trial:
    """A plugin that watches one run. `result` is None if the run ended in `failure`."""

    def __init__(self, case: Case, deadline: Deadline, may_end_early: bool) -> None:
        self.case, self.deadline, self._may_end_early = case, deadline, may_end_early
        self.outputs: list[Output] = []
        self.result: vmi.Result | None = None
        self.failure: str | None = None
        self.is_refused = False
        self._step: Stage | None = None

    @hookimpl(wrapper=True)
    def watch(self, stage: Stage, context: Context) -> Generator[None, Any, Any]:
        self.deadline.govern(context)
        if self._step is not None:
            return (yield)
        self._step = stage
        try:
            with self.deadline.watching():
                value = yield
        except Overrun as overrun:
            raise Overrun(f'the stage "{stage.name}" {overrun}') from None
        finally:
            self._step = None
        verdict = context.offer(value) if isinstance(value, Plan) else None
        self.outputs.append(Output(stage, value, verdict))
        return value

    vmi_cluster = vmi_allocate = vmi_route = vmi_improve = vmi_bound = watch
    del watch

    @hookimpl(tryfirst=True)
    def vmi_diagnose(self, thorough: bool) -> None:
        """The search for a reason may find a plan, and a quick bound may cut steps out."""
        if thorough or not self._may_end_early:
            raise _NoDiagnosis

    @hookimpl
    def vmi_declare(self) -> list[Stage]:
        """Stages that hand on the known plan, as input for the stage on trial."""
        plan = self.case.known
        declared: dict[str, Any] = {"features": Feature, "honours_pins": True}
        return [
            stage("allocation", _KNOWN, **declared)(
                lambda: Allocation.from_plan(self.case.problem, plan)
            ),
            stage("routing", _KNOWN, **declared)(lambda: plan),
        ]


class _NoDiagnosis(Exception):
    """The run takes it for a failed diagnosis, and goes on."""


@attrs.frozen
class Bench:
    method: Method
    plugins: Iterable[object]
    options: Mapping[str, object] | None
    iterations: int
    is_one_stage: bool

    def run(self, case: Case, *, questions: int | None = None, **more: Any) -> Trial:
        """By iterations; or, with `questions`, against a deadline that passes after so many."""
        trial = Trial(case, Deadline(questions), questions is None and not self.is_one_stage)
        more |= {"iterations": self.iterations} if questions is None else {"time_limit": _LONG}
        plugins = [*self.plugins, trial]
        try:
            trial.result = vmi.solve(
                case.problem, self.method, workers=1, options=self.options, plugins=plugins, **more
            )
        except (vmi.InputError, vmi.PluginError, Overrun) as error:
            trial.failure, trial.is_refused = str(error), isinstance(error, vmi.InputError)
        return trial


def method_around(subject: Stage) -> Method:
    """The stage with the known plan for its inputs, and the core's stages to finish its work."""
    inputs = {
        "clusters": Step("clustering", "bisection"),
        "allocation": Step("allocation", _KNOWN),
        "plan": Step("routing", _KNOWN),
    }
    wanted = {*inputs_needed(subject), *["plan"] * (subject.kind == "improvement")}
    finish = [Step("allocation", "lot-sizing"), Step("routing", "annealing")]
    steps = [
        *(step for name, step in inputs.items() if name in wanted),
        Step(subject.kind, subject.name),
        *{"clustering": finish, "allocation": finish[1:]}.get(subject.kind, []),
    ]
    return Method(name=subject.name, summary="", steps=steps)
