"""Names the pins that leave a problem without a plan."""

from __future__ import annotations

from vmi.builtin.diagnosis.pins.conflicts import conflicting_pins
from vmi.builtin.diagnosis.pins.evident import evident_causes, suspects
from vmi.model.problem import Problem
from vmi.plugin import Context, hookimpl


@hookimpl(specname="vmi_diagnose", trylast=True)
def vmi_check_pins(problem: Problem, context: Context, thorough: bool) -> None:
    """Last, so that the pins are not blamed for a problem that is impossible without them."""
    if thorough or context.best_cost is not None or context.proved_infeasible:
        return
    if context.pins and (causes := evident_causes(problem, context.pins)):
        context.prove_infeasible(*causes)


@hookimpl(specname="vmi_diagnose", tryfirst=True)
def vmi_blame_pins(problem: Problem, context: Context, thorough: bool) -> None:
    """First, because the other searches for a cause know nothing of pins."""
    if not (context.pins and thorough):
        return
    if cause := conflicting_pins(problem, context):
        context.prove_infeasible(cause)
    elif (plan := context.best_plan) is not None and not context.proved_infeasible:
        context.suggest_causes(*suspects(context.pins, plan, context.offer(plan).violations))
