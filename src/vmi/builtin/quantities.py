"""The stage `quantities`: the best quantities and production for routes that are given."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import attrs

from vmi.formulations.arcs import leg_costs
from vmi.formulations.diving import dive, is_whole
from vmi.formulations.fixed_routes import FixedRoutes
from vmi.formulations.journeys import Journey, best_start
from vmi.model.pins import Pins, changed
from vmi.model.plan import Plan, Route, Trip
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.pipeline.replanning.keeping import free_routes, held_places
from vmi.plugin import Context, features_except, option, stage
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
    journeys = [Journey.of(problem, route) for route in free_routes(problem, plan, context.pins)]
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
        free = free_routes(routes.problem, feasible, context.pins)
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


def fill(
    problem: Problem,
    context: Context,
    journeys: Sequence[Journey],
    pins: Pins,
    nodes: int | None = None,
) -> Plan | None:
    """The best plan that drives `journeys` and the held routes, if one is found in time."""
    routes = FixedRoutes(problem, journeys, elastic=False, pins=pins)
    solution = solve(routes.model, context, nodes=nodes)
    return routes.read(solution) if solution.found else None


def without_empty_stops(problem: Problem, context: Context, plan: Plan) -> Plan:
    """Drop stops that deliver nothing, as far as the checker finds the plan no worse."""
    verdict = context.offer(plan)
    current, held = dict(enumerate(plan.routes)), held_places(problem, plan, context.pins)
    shorter = {k: _shortened(problem, route) for k, route in current.items() if k not in held}
    batches = [[k for k, route in shorter.items() if route is not current[k]]]
    while batches and (batch := batches.pop()):
        routes = current | {k: shorter[k] for k in batch}
        trial = attrs.evolve(plan, routes=[route for route in routes.values() if route.trips])
        if rank(judged := context.offer(trial)) <= rank(verdict):
            plan, verdict, current = trial, judged, routes
        elif len(batch) > 1 and not context.should_stop():
            batches += [batch[::2], batch[1::2]]
    return plan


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
