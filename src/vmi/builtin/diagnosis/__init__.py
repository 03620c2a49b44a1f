"""What can be proved about a problem whatever the method: a quick bound, or why it has no plan."""

from __future__ import annotations

from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.diagnosis.closest import pointers
from vmi.builtin.diagnosis.customers import customer_causes
from vmi.builtin.diagnosis.elastic import limits_to_move
from vmi.builtin.diagnosis.totals import total_causes
from vmi.model.problem import Problem
from vmi.plugin import Context, hookimpl
from vmi.results import Cause

_MOST_SITES_TO_ROUTE = 200
_PROVED = Cause(
    code="infeasible",
    message="No plan keeps every rule; this is proved.",
    remedy="Loosen the limits named next; other changes may do as well, and more may be needed.",
)


@hookimpl
def vmi_diagnose(problem: Problem, context: Context, thorough: bool) -> None:
    needs = Needs(problem)
    if thorough:
        _search_for_causes(needs, context)
    elif causes := list(customer_causes(needs)) or list(total_causes(counts := Counts(needs))):
        context.prove_infeasible(*causes)
    else:
        context.offer_bound(counts.quick_bound())


def _search_for_causes(needs: Needs, context: Context) -> None:
    causes = limits_to_move(needs, context, share=0.5)
    if not context.proved_infeasible and not context.should_stop():
        context.run("improvement", "exact", share=0.8, options={"only_if_small": True})
    is_small = len(needs.arrays.sites) <= _MOST_SITES_TO_ROUTE
    if not causes and context.best_plan is None and is_small and not context.should_stop():
        allocation = context.run("allocation", "lot-sizing", share=0.5)
        context.run("routing", "pyvrp", share=0.5, allocation=allocation)
    if context.best_cost is not None:
        return
    if not causes and (plan := context.best_plan) is not None:
        causes = pointers(context.offer(plan).violations, not context.proved_infeasible)
    if causes and context.proved_infeasible:
        context.prove_infeasible(_PROVED)
    context.suggest_causes(*causes)
