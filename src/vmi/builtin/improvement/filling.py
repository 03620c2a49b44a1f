"""Makes a plan of given routes: fills them with goods, and drops the stops left empty."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from vmi.formulations.blocks.arcs import leg_costs
from vmi.formulations.fixed_routes import FixedRoutes
from vmi.formulations.journeys import Journey, best_start
from vmi.model.held_routes import held_places
from vmi.model.pins import Pins
from vmi.model.plan import Plan, Route, Trip
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.plugin import Context
from vmi.solvers.mip.solving import solve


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
    current = dict(enumerate(plan.routes))
    held = held_places(problem.arrays, plan.routes, context.pins)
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
