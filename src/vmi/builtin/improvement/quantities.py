"""The improvement stage `quantities`: the best quantities and production for given routes."""

from __future__ import annotations

import math
import time

import attrs

from vmi.builtin.improvement.filling import without_empty_stops
from vmi.formulations.fixed_routes import FixedRoutes
from vmi.formulations.journeys import Journey
from vmi.model.held_routes import free_routes
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.pipeline.findings import rank
from vmi.plugin import Context, features_except, option, stage
from vmi.solvers.mip.diving import dive, is_whole
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import solve

_MOST_QUANTITIES = 1_500_000
_BUILD_SECONDS = 1e-5  # for each quantity; generous, to hold the deadline on a busy machine
_SLACK_PRICE = 1e4
_FEW_NODES = 200


@attrs.frozen(kw_only=True)
class QuantityOptions:
    gap: float = option(
        1e-5, "Stop within this share of the best cost for these routes.", minimum=0
    )
    closest: bool = option(
        True, "Where no quantities keep every rule, seek those that come closest."
    )


@stage(
    "improvement",
    "quantities",
    features=features_except(),
    options=QuantityOptions,
    honours_pins=True,
)
def choose_quantities(
    problem: Problem, context: Context, options: QuantityOptions, plan: Plan
) -> Plan:
    """Keep the routes, and choose the best quantities, production and starting times by a MIP.

    Stops left with nothing are dropped where that is allowed and costs no more. The plan need not
    be feasible, and comes back as it was unless a better one is found.
    """
    began = time.monotonic()
    verdict = context.offer(plan)
    free = free_routes(problem.arrays, plan.routes, context.pins)
    journeys = [Journey.of(problem, route) for route in free]
    stops = sum(len(trip) for journey in journeys for trip in journey.trips)
    size = (stops + len(problem.arrays.sites) * problem.arrays.periods) * len(problem.products)
    if size > _MOST_QUANTITIES or size * _BUILD_SECONDS > context.time_left:
        return plan
    warm_up()
    # Writing and checking the new plan must fit in the time too.
    reserve = 2 * (time.monotonic() - began) + size * _BUILD_SECONDS / 2
    end = time.monotonic() + context.time_left - reserve
    for elastic in (False, True) if options.closest and not verdict.feasible else (False,):
        if context.should_stop():
            return plan
        routes = FixedRoutes(problem, journeys, elastic=elastic, pins=context.pins)
        routes.model.add_cost(routes.slacks.total() * _SLACK_PRICE)
        gap = max(options.gap, 1e-3 * elastic)
        solution = _solve(routes, context, end, gap, plan if verdict.feasible else None)
        if solution.found and rank(context.offer(found := routes.read(solution))) < rank(verdict):
            plan = found
        if solution.status != "infeasible":
            break
    return without_empty_stops(problem, context, plan)


def _solve(
    routes: FixedRoutes, context: Context, end: float, gap: float, feasible: Plan | None
) -> Solution:
    """The LP is often whole as it stands. If not, get a good solution quickly, then search."""
    model, set_up = routes.model, routes.lots.set_up
    relaxed = solve(model, context, seconds=end - time.monotonic(), relax=True)
    if not relaxed.found or all(is_whole(relaxed, block) for block in routes.choices):
        return relaxed
    good_enough = relaxed.objective + gap * abs(relaxed.objective) + 1e-9
    given = routes.objective_of(context.offer(feasible).cost) if feasible else math.inf

    known = None
    if feasible:
        free = free_routes(routes.problem.arrays, feasible.routes, context.pins)
        known = routes.start_from(changed(feasible, routes=free))

    def search(share: float, nodes: int | None) -> Solution:
        seconds = share * (end - time.monotonic())
        start = best if best.found else known
        found = solve(
            model, context, seconds=seconds, nodes=nodes, gap=gap, start=start, cut_rounds=3
        )
        return best if best.objective < found.objective else found

    best = Solution("unknown")
    if feasible is None:
        dived = dive(model, context, routes.choices, seconds=0.4 * (end - time.monotonic()))
        best = dived if dived.status == "feasible" else best
    elif given > good_enough and set_up.exists.any():
        model.fix(set_up, routes.lots.setups_of(feasible.production))
        best = search(0.6, _FEW_NODES)
        model.update(set_up, lower=0, upper=1)
    if min(given, best.objective) <= good_enough:
        return best
    return search(1.0, None if context.iterations is None else _FEW_NODES)
