"""What the stages that run the joint search share: its effort, its start, and its result."""

import math

import attrs

from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.pipeline.replanning.changes import stops_moved, stops_of
from vmi.plugin import Context, option
from vmi.search.annealing import Campaign, Effort

STEADINESS = 0.1  # typical legs
_WARM = 0.35  # the share of an annealing that a search from a whole earlier plan skips


@attrs.frozen
class SteadyOptions:
    steadiness: float = option(STEADINESS, 'As for "joint-search".', minimum=0)


def whole_effort(context: Context, share: float = 1, *, steadiness: float = STEADINESS) -> Effort:
    """What a search of the whole problem on this machine may spend."""
    inherited = _share_inherited(context)
    return Effort(
        seconds=0.99 * share * context.time_left,
        rounds=share * (context.iterations or math.inf),
        workers=context.workers,
        seed=context.seed,
        restarts=True,
        head_start=_WARM * inherited,
        steadiness=steadiness * inherited**2 if inherited else None,
    )


def _share_inherited(context: Context) -> float:
    """How much of the best plan so far is the user's earlier plan. The rest is still rough."""
    if context.start is None or context.best_plan is None:
        return 0
    stops = sum(1 for route in context.best_plan.routes for _ in stops_of(route))
    return 1 - stops_moved(context.best_plan, context.start) / stops if stops else 0


def with_pins_kept(context: Context, plan: Plan | None) -> Plan | None:
    """The plan; or the run's start, if the plan lacks the pinned work that a search needs."""
    if context.pins and (plan is None or "pin" in {v.code for v in context.offer(plan).violations}):
        return context.start
    return plan


def search_whole(problem: Problem, context: Context, plan: Plan | None, effort: Effort) -> Plan:
    campaign = Campaign(problem, effort, context.should_stop, context.offer, context.pins)
    # The search sizes production lots by a rule of its own, which a given plan may beat.
    return best_of(context, campaign.run(plan), plan)


def best_of(context: Context, first: Plan, *others: Plan | None) -> Plan:
    plans = [first, *(plan for plan in others if plan is not None)]
    return min(plans, key=lambda plan: rank(context.offer(plan)))
