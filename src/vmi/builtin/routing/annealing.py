"""The routing stage `annealing`: the compiled search with the quantities held."""

import attrs

from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import trusted
from vmi.plugin import Allocation, Context, Router, features_except, option, stage


@attrs.frozen
class RoutingOptions:
    rounds_per_stop: int = option(500, "Rounds of search for each delivery, at most.", minimum=0)


@stage(
    "routing", "annealing", features=features_except(), options=RoutingOptions, honours_pins=True
)
def route_by_annealing(
    problem: Problem, context: Context, options: RoutingOptions, allocation: Allocation
) -> Plan:
    """Route the deliveries of all periods with the compiled search, keeping their quantities."""
    known = context.best_plan  # its order is as good a start as any
    rounds = options.rounds_per_stop * len(allocation.deliveries)
    routing = Router(problem, context.pins).route(
        allocation.deliveries,
        rounds=min(rounds, context.iterations or rounds),
        seed=context.seed,
        start=known.routes if known else (),
        seconds=max(0.9 * context.time_left, 1e-3),
        should_stop=context.should_stop,
    )
    return trusted(Plan, routes=routing.routes, production=allocation.production)
