"""The pluggy hooks.

Each stage runs inside the hook of its kind, so a wrapper (`@hookimpl(wrapper=True)`) can watch
or adjust any of them, and a plain implementation that returns a value takes the stage's place.
`clusters`, `allocation` and `plan` are the latest that the run has produced, or None.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pluggy

from vmi.checking import Verdict, Violation
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.stage_data import Allocation, Cluster
from vmi.pipeline.declarations import Declaration, Stage, call_with

if TYPE_CHECKING:
    import click

    from vmi.pipeline.context import Context

hookimpl = pluggy.HookimplMarker("vmi")
hookspec = pluggy.HookspecMarker("vmi")

HOOK_OF_KIND = {
    "clustering": "vmi_cluster",
    "allocation": "vmi_allocate",
    "routing": "vmi_route",
    "improvement": "vmi_improve",
    "bound": "vmi_bound",
}


@hookspec
def vmi_declare() -> Iterable[Declaration] | None:
    """Return the plugin's stages, methods and generators."""


@hookspec
def vmi_commands() -> Iterable[click.Command] | None:
    """Return the click commands that the plugin adds to `vmi`. Only the command line calls it."""


@hookspec
def vmi_check(problem: Problem, plan: Plan, verdict: Verdict) -> Iterable[Violation] | None:
    """Return or yield the plan's breaches of a rule of the plugin's own, each with a dotted code.

    `verdict` has the cost, times and stocks by the model's rules. The plan may break those, or be
    empty. Raise `InputError` if the rule's data in `extras` is wrong. It cannot be wrapped.
    """


@hookspec
def vmi_diagnose(problem: Problem, context: Context, thorough: bool) -> None:
    """Tell the context what can be proved about a problem, whatever the method.

    It is called before the first step, and must then be quick. If the steps end with neither
    a feasible plan nor a cause, it is called again with `thorough` set.
    """


@hookspec(firstresult=True)
def vmi_cluster(
    stage: Stage,
    problem: Problem,
    context: Context,
    options: Any,
    clusters: Sequence[Cluster] | None,
    allocation: Allocation | None,
    plan: Plan | None,
) -> Sequence[Cluster] | None:
    """Decide which customers belong together."""


@hookspec(firstresult=True)
def vmi_allocate(
    stage: Stage,
    problem: Problem,
    context: Context,
    options: Any,
    clusters: Sequence[Cluster] | None,
    allocation: Allocation | None,
    plan: Plan | None,
) -> Allocation | None:
    """Decide who gets what, when and from where, and what is made."""


@hookspec(firstresult=True)
def vmi_route(
    stage: Stage,
    problem: Problem,
    context: Context,
    options: Any,
    clusters: Sequence[Cluster] | None,
    allocation: Allocation | None,
    plan: Plan | None,
) -> Plan | None:
    """Decide trips, their order and their times."""


@hookspec(firstresult=True)
def vmi_improve(
    stage: Stage,
    problem: Problem,
    context: Context,
    options: Any,
    clusters: Sequence[Cluster] | None,
    allocation: Allocation | None,
    plan: Plan | None,
) -> Plan | None:
    """Revisit any decision."""


@hookspec(firstresult=True)
def vmi_bound(
    stage: Stage,
    problem: Problem,
    context: Context,
    options: Any,
    clusters: Sequence[Cluster] | None,
    allocation: Allocation | None,
    plan: Plan | None,
) -> float | None:
    """Prove a cost that no plan can beat."""


class StageCaller:
    """The last implementation of every stage hook: it calls the stage that the step names."""

    @hookimpl(trylast=True)
    def call(
        self,
        stage: Stage,
        problem: Problem,
        context: Context,
        options: Any,
        clusters: Sequence[Cluster] | None,
        allocation: Allocation | None,
        plan: Plan | None,
    ) -> Any:
        inputs = {"clusters": clusters, "allocation": allocation, "plan": plan}
        return call_with(
            stage.function, problem=problem, context=context, options=options, **inputs
        )

    vmi_cluster = vmi_allocate = vmi_route = vmi_improve = vmi_bound = call
    del call
