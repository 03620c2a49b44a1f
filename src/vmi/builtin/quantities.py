"""The stage `quantities`: the best quantities and production for routes that are given."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import attrs

from vmi.checking import Verdict
from vmi.formulations.arcs import leg_costs
from vmi.formulations.diving import dive
from vmi.formulations.fixed_routes import FixedRoutes
from vmi.formulations.journeys import Journey, best_start
from vmi.model.plan import Plan, Route, Trip
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.plugin import Context, features_except, option, stage
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Start, solve

_MOST_QUANTITIES = 1_500_000
_BUILD_SECONDS = 1e-5  # for each quantity; generous, to hold the deadline on a busy machine
_SLACK_PRICE = 1e4


@attrs.frozen(kw_only=True)
class QuantityOptions:
    gap: float = option(
        1e-5, "Stop within this share of the best cost for these routes.", minimum=0
    )
    closest: bool = option(
        True, "Where no quantities keep every rule, seek those that come closest."
    )


@stage("improvement", "quantities", features=features_except(), options=QuantityOptions)
def choose_quantities(
    problem: Problem, context: Context, options: QuantityOptions, plan: Plan
) -> Plan:
    """Keep the routes, and choose the best quantities, production and starting times by a MIP.

    Stops left with nothing are dropped where that is allowed and costs no more. The plan need not
    be feasible, and comes back as it was unless a better one is found.
    """
    began = time.monotonic()
    verdict = context.offer(plan)
    journeys = [Journey.of(problem, route) for route in plan.routes]
    stops = sum(len(trip) for journey in journeys for trip in journey.trips)
    size = (stops + len(problem.arrays.sites) * problem.arrays.periods) * len(problem.products)
    if size > _MOST_QUANTITIES or size * _BUILD_SECONDS > context.time_left:
        return plan
    # Writing and checking the new plan must fit in the time too.
    reserve = 2 * (time.monotonic() - began) + size * _BUILD_SECONDS / 2
    start = plan if verdict.feasible else None
    for elastic in (False, True) if options.closest and not verdict.feasible else (False,):
        if context.should_stop():
            break
        routes = FixedRoutes(problem, journeys, elastic=elastic)
        routes.model.add_cost(routes.slacks.total() * _SLACK_PRICE)
        gap = 1e-3 if elastic else options.gap
        solution = _solve(routes, context, context.time_left - reserve, gap, start)
        if solution.found:
            found, judged = without_empty_stops(problem, context, routes.read(solution))
            return found if rank(judged) < rank(verdict) else plan
        if solution.status != "infeasible":
            break
    return plan


def _solve(
    routes: FixedRoutes, context: Context, seconds: float, gap: float, plan: Plan | None
) -> Solution:
    """Round the LP, which is often whole as it stands, and search only if that may be bettered."""
    end = time.monotonic() + seconds
    relaxed = solve(routes.model, context, seconds=seconds, relax=True)
    if not relaxed.found:
        return relaxed
    share = (
        0.7 * (end - time.monotonic()) / context.time_left
        if 0 < context.time_left < math.inf
        else 1.0
    )
    dived = dive(routes.model, context, routes.choices, share=share)
    start: Start | None = routes.start_from(plan) if plan else None
    if dived.status == "feasible":
        if dived.objective - relaxed.objective <= gap * abs(dived.objective) + 1e-9:
            return dived
        judged = context.offer(routes.read(dived))
        if plan is None or rank(judged) < rank(context.offer(plan)):
            start = dived
    searched = solve(routes.model, context, seconds=end - time.monotonic(), gap=gap, start=start)
    return (
        dived if dived.status == "feasible" and dived.objective < searched.objective else searched
    )


def fill(problem: Problem, context: Context, journeys: Sequence[Journey]) -> Plan | None:
    """The best plan that drives `journeys`, if there is one and it is found in time."""
    routes = FixedRoutes(problem, journeys, elastic=False)
    solution = solve(routes.model, context)
    return routes.read(solution) if solution.found else None


def without_empty_stops(problem: Problem, context: Context, plan: Plan) -> tuple[Plan, Verdict]:
    """Drop stops that deliver nothing, as far as the checker finds the plan no worse."""
    verdict = context.offer(plan)
    shorter = {k: _shortened(problem, route) for k, route in enumerate(plan.routes)}
    current = dict(enumerate(plan.routes))
    batches = [[k for k, route in shorter.items() if route is not current[k]]]
    while batches and (batch := batches.pop()):
        routes = current | {k: shorter[k] for k in batch}
        trial = attrs.evolve(plan, routes=[route for route in routes.values() if route.trips])
        if rank(judged := context.offer(trial)) <= rank(verdict):
            plan, verdict, current = trial, judged, routes
        elif len(batch) > 1 and not context.should_stop():
            batches += [batch[::2], batch[1::2]]
    return plan, verdict


def _shortened(problem: Problem, route: Route) -> Route:
    trips = [trip for trip in (_short_cut(problem, route, t) for t in route.trips) if trip.stops]
    if trips and trips == list(route.trips):
        return route
    route = attrs.evolve(route, trips=trips)
    return attrs.evolve(route, start=best_start(problem, Journey.of(problem, route), trips))


def _short_cut(problem: Problem, route: Route, trip: Trip) -> Trip:
    """The trip without those empty stops that no pattern asks for and that are no shortcut."""
    arrays, customers = problem.arrays, problem.arrays.customers
    vehicle, stops = arrays.vehicles.index[route.vehicle], list(trip.stops)
    depot = int(arrays.vehicles.depot[vehicle])

    def cost(kept: list[int]) -> float:
        numbers = [customers.index[stops[k].customer] for k in kept]
        path = [depot, *customers.site[numbers], depot]
        legs = leg_costs(problem, vehicle, path[:-1], path[1:])
        return float(legs.sum() + customers.stop_cost[numbers].sum())

    kept = list(range(len(stops)))
    idle = [k for k in kept if not stops[k].deliver]
    if not problem.rules.split_deliveries:
        idle = [k for k in idle if not customers.patterns[customers.index[stops[k].customer]]]
    for dropped in [idle, *([k] for k in idle)] if idle else []:
        rest = [k for k in kept if k not in dropped]
        if cost(rest) <= cost(kept) + 1e-9:
            kept = rest
    return trip if len(kept) == len(stops) else attrs.evolve(trip, stops=[stops[k] for k in kept])
