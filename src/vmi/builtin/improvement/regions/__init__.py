"""The improvement stage `regions`: a large problem, cut into parts that are searched at once."""

import math

import attrs

from vmi.builtin.clustering.bisection import REGION_SIZE
from vmi.builtin.improvement.regions.rounds import Rounds
from vmi.builtin.improvement.searching import (
    SteadyOptions,
    search_whole,
    whole_effort,
    with_pins_kept,
)
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, option, stage


@attrs.frozen
class RegionOptions(SteadyOptions):
    region_size: int = option(REGION_SIZE, "The number of customers in a region.", minimum=1)
    region_routes: float = option(
        2.0, "Regions grow until they have this many routes a period.", minimum=0
    )


@stage(
    "improvement", "regions", features=features_except(), options=RegionOptions, honours_pins=True
)
def search_regions(
    problem: Problem, context: Context, options: RegionOptions, plan: Plan | None = None
) -> Plan:
    """Search regions side by side, on shares of the fleet and supply, and move their borders.

    A problem that cannot be cut with profit is searched whole.
    """
    plan, share = with_pins_kept(context, plan), 1.0
    if len(problem.network.customers) > options.region_size:
        rounds = Rounds(
            problem,
            context,
            plan or Plan(),
            region_size=options.region_size,
            region_routes=options.region_routes,
            steadiness=options.steadiness,
        )
        if rounds.play():
            return rounds.best.plan
        plan, share = rounds.best.plan, rounds.share_left
    counted = share * context.iterations if context.iterations else math.inf
    effort = attrs.evolve(whole_effort(context, steadiness=options.steadiness), rounds=counted)
    return search_whole(problem, context, plan, effort)
