"""One search, in a form that can travel to another thread or machine."""

import math
import threading
import time

import attrs

from vmi.builtin.regions.shares import changed
from vmi.model.pins import Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.plugin import Context
from vmi.search.annealing import Campaign, Effort

WARM = 0.65  # the share of an annealing that a search from the user's earlier plan skips
_LEAST_SHARE = 0.5  # of its time, that a search keeps however wrong its machine's clock is


@attrs.frozen
class Search:
    problem: Problem
    start: Plan | None
    pins: Pins
    effort: Effort
    due: float
    """The `time.time()` at which the plan is wanted. A search that starts late cools faster."""

    def run(self, cancel: threading.Event) -> Plan:
        allowed = self.effort.seconds
        seconds = min(max(self.due - time.time(), _LEAST_SHARE * allowed), allowed)
        effort = attrs.evolve(self.effort, seconds=seconds)
        problem = changed(self.problem)  # so that its cached matrices go when this search ends
        return Campaign(problem, effort, cancel.is_set, lambda _: None, self.pins).run(self.start)


def whole_effort(context: Context, share: float = 1) -> Effort:
    """What a search of the whole problem on this machine may spend."""
    return Effort(
        seconds=0.99 * share * context.time_left,
        rounds=share * (context.iterations or math.inf),
        workers=context.workers,
        seed=context.seed,
        restarts=True,
        cooling=(0 if context.start is None else WARM, 1),
    )


def with_pins_kept(context: Context, plan: Plan | None) -> Plan | None:
    """The plan; or the run's start, if the plan lacks the pinned work that a search needs."""
    if context.pins and (plan is None or "pin" in {v.code for v in context.offer(plan).violations}):
        return context.start
    return plan


def search_whole(problem: Problem, context: Context, plan: Plan | None, effort: Effort) -> Plan:
    campaign = Campaign(problem, effort, context.should_stop, context.offer, context.pins)
    return best_of(context, campaign.run(plan), plan)


def best_of(context: Context, first: Plan, *others: Plan | None) -> Plan:
    plans = [first, *(plan for plan in others if plan is not None)]
    return min(plans, key=lambda plan: rank(context.offer(plan)))
