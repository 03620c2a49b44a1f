"""The improvement stage `joint-search`: the compiled search over all decisions at once."""

import attrs

from vmi.builtin.improvement.independent_searches import search_independently
from vmi.builtin.improvement.regions import search_regions
from vmi.builtin.improvement.searching import (
    STEADINESS,
    best_of,
    search_whole,
    whole_effort,
    with_pins_kept,
)
from vmi.model.features import Feature
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, option, stage
from vmi.solvers.mip.pool import warm_up

_WORTH_A_SOLVER = 2.0  # seconds
_MANY_CUSTOMERS, _COOL = 500, 0.75  # a single quick annealing of so many skips this share
_LARGE = 1000  # customers


@attrs.frozen
class SearchOptions:
    restarts: bool = option(True, "Anneal again while there is time and the results still differ.")
    steadiness: float = option(
        STEADINESS,
        "With a start: the saving worth moving a stop for, in drives to a near neighbour.",
        minimum=0,
    )


@stage(
    "improvement",
    "joint-search",
    features=features_except(),
    options=SearchOptions,
    honours_pins=True,
)
def search_jointly(
    problem: Problem, context: Context, options: SearchOptions, plan: Plan | None = None
) -> Plan:
    """Anneal visits, quantities, production and routes together, compiled and on all workers."""
    if options.restarts and context.time_left > _WORTH_A_SOLVER:
        warm_up()  # a MIP usually follows, with too little time to wait for its process
    if options.restarts and (wider := _wider_search(problem, context)):
        handed_on = {"steadiness": options.steadiness}
        return context.run("improvement", wider, plan=plan, options=handed_on)
    effort = whole_effort(context, steadiness=options.steadiness)
    effort = attrs.evolve(effort, restarts=options.restarts)
    if not options.restarts and len(problem.network.customers) >= _MANY_CUSTOMERS:
        effort = attrs.evolve(effort, head_start=max(effort.head_start, _COOL))
    if effort.steadiness is None:
        return search_whole(problem, context, with_pins_kept(context, plan), effort)
    # The stops to keep are the user's, and not those that a hasty mending has added.
    return best_of(context, search_whole(problem, context, context.start, effort), plan)


def _wider_search(problem: Problem, context: Context) -> str | None:
    """The improvement stage that serves this run better than one joint search, if any does."""
    # Regions cannot move production, which costs more than searching side by side gains.
    if len(problem.network.customers) >= _LARGE and Feature.PRODUCTION not in problem.features:
        return search_regions.name
    return None if context.executor is None else search_independently.name
