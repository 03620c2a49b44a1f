"""Undoes the differences from the start that save nothing."""

import math
from collections.abc import Iterator

from vmi.checking import Verdict, check
from vmi.model.held_routes import held_places
from vmi.model.plan import Plan, Route
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.pipeline.replanning.changes import TIE, paired_routes
from vmi.pipeline.replanning.keeping import check_with_pins
from vmi.pipeline.replanning.start import Start


def steadied(problem: Problem, plan: Plan, verdict: Verdict, start: Start) -> tuple[Plan, Verdict]:
    """A feasible plan with its routes listed, and their stops ordered, as in the start.

    A search has no reason not to drive a trip backwards, or to list two vans the other way round.
    """
    if start.plan is None or plan is start.plan or not verdict.feasible:
        return plan, verdict
    was = {after: before for before, after in paired_routes(start.plan, plan)}
    held = held_places(problem.arrays, plan.routes, start.pins)
    trials = {
        index: route
        for index, before in was.items()
        if index not in held
        for route in _as_before(plan.routes[index], start.plan.routes[before])
        if _driving_cost(problem, route) <= _driving_cost(problem, plan.routes[index]) * (1 + TIE)
    }
    faulty = {
        v.route for v in check(problem, Plan(routes=[*trials.values()]), briefly=True).violations
    }
    kept = {index: route for k, (index, route) in enumerate(trials.items()) if k not in faulty}
    order = sorted(
        range(len(plan.routes)), key=lambda i: (plan.routes[i].period, was.get(i, math.inf))
    )
    trial = changed(plan, routes=[kept.get(index, plan.routes[index]) for index in order])
    if trial.routes == plan.routes:
        return plan, verdict
    judged = check_with_pins(problem, trial, start.pins)
    is_as_good = judged.feasible and judged.cost.total <= verdict.cost.total * (1 + TIE / 10)
    return (trial, judged) if is_as_good else (plan, verdict)


def _as_before(route: Route, before: Route) -> Iterator[Route]:
    """The route with its own quantities on the earlier course, if it makes the same trips."""
    waiting, trips = list(route.trips), []
    for earlier in before.trips:
        order = [stop.customer for stop in earlier.stops]
        same = (t for t in waiting if sorted(s.customer for s in t.stops) == sorted(order))
        if (trip := next(same, None)) is None:
            return
        waiting.remove(trip)
        trips.append(changed(trip, stops=sorted(trip.stops, key=lambda s: order.index(s.customer))))
    if not waiting and (trial := changed(route, trips=trips, start=before.start)) != route:
        yield trial


def _driving_cost(problem: Problem, route: Route) -> float:
    arrays = problem.arrays
    number = arrays.vehicles.index[route.vehicle]
    path = [depot := int(arrays.vehicles.depot[number])]
    for trip in route.trips:
        path += [*(arrays.sites.index[stop.customer] for stop in trip.stops), depot]
    distance = float(arrays.roads.distance(path[:-1], path[1:]).sum())
    minutes = float(arrays.roads.duration(path[:-1], path[1:]).sum())
    vehicle = problem.vehicles[number]
    return distance * vehicle.cost_per_distance + minutes * vehicle.cost_per_driving_hour / 60
