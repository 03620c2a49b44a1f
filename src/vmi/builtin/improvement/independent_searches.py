"""The improvement stage `independent-searches`: one whole search for each slot of a cluster."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import attrs

from vmi.builtin.improvement.searching import (
    SteadyOptions,
    best_of,
    search_whole,
    whole_effort,
    with_pins_kept,
)
from vmi.builtin.improvement.tasks import Search
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, stage
from vmi.solvers.executors import slots, spread

_AWAY_SHARE = 0.95  # of the time; the rest is for the plans to come back and be checked
_TRAVEL_SECONDS = 0.2
_POLL_SECONDS = 0.05


@stage(
    "improvement",
    "independent-searches",
    features=features_except(),
    options=SteadyOptions,
    honours_pins=True,
)
def search_independently(
    problem: Problem, context: Context, options: SteadyOptions, plan: Plan | None = None
) -> Plan:
    """Search the whole problem here and, with other seeds, on each slot of the executor.

    The search here keeps a plan in hand, whatever becomes of the others.
    """
    plan = with_pins_kept(context, plan)
    effort = whole_effort(context, steadiness=options.steadiness)
    if context.executor is None:
        return search_whole(problem, context, plan, effort)
    seconds = _AWAY_SHARE * effort.seconds - _TRAVEL_SECONDS
    count = slots(context.executor, context.workers) if seconds > 0 else 0
    efforts = [
        attrs.evolve(effort, seconds=seconds, workers=1, seed=context.seed + 7919 * number)
        for number in range(1, count + 1)
    ]
    searches = [Search(problem, plan, context.pins, e, time.time() + seconds) for e in efforts]
    leave = threading.Event()

    def gather() -> list[Plan]:
        found = spread(
            Search.run,
            searches,
            executor=context.executor,
            should_stop=leave.is_set,
            warn=context.warn,
        )
        return [plan for _, plan in sorted(found, key=lambda pair: pair[0])]

    with ThreadPoolExecutor(1, thread_name_prefix="vmi-gather") as courier:
        try:
            away = courier.submit(gather)
            here = search_whole(problem, context, plan, effort)
            while not (context.should_stop() or wait([away], _POLL_SECONDS).done):
                pass
        finally:
            leave.set()
    context.record("independent_searches", 1 + len(away.result()))
    return best_of(context, here, *away.result())
