"""Runs a search on each customer's deliveries in a plan, and routes what it finds."""

import math
import time
from collections import deque
from collections.abc import Callable
from random import Random
from typing import TypeAlias

import numpy as np

from vmi import Plan, Problem, Verdict
from vmi.plugin import Context
from vmi_many_products.arrays import TINY, Floats, Ints
from vmi_many_products.deliveries import as_allocation, delivered_by
from vmi_many_products.fleet import customer_room, fleet_room
from vmi_many_products.limits import stock_limits
from vmi_many_products.measures import distance_of
from vmi_many_products.options import SearchOptions
from vmi_many_products.search.schedule import Schedule, Store

Search: TypeAlias = Callable[[Schedule, Random, Callable[[], bool]], Schedule]

_SEARCH_SHARE = 0.4  # of the time; the rest is for routing
_ROUTING_SHARE = 0.5  # of the time left, for each trial
_MOST_TRIALS = 7  # all customers, then halves, then quarters


def improve(
    problem: Problem, plan: Plan, context: Context, options: SearchOptions, search: Search
) -> Plan:
    """A plan with the same volume on fewer delivery days and no more distance, or the one given."""
    context.record("distance_before_search", distance_of(problem, plan))
    units = delivered_by(problem, plan)
    proposed = _search_customers(problem, units, context, options, search)
    changed = np.flatnonzero((np.abs(proposed - units) > TINY).any(axis=(1, 2)))
    groups: deque[Ints] = deque([changed] if changed.size else [])
    verdict, took = context.offer(plan), 0.0
    for _ in range(_MOST_TRIALS):
        if not groups or context.should_stop() or context.time_left < took:
            break
        began, group, trial_units = time.monotonic(), groups.popleft(), units.copy()
        trial_units[group] = proposed[group]
        trial = _reroute(problem, plan, units, trial_units, context, options)
        if _rank(problem, trial, judged := context.offer(trial)) <= _rank(problem, plan, verdict):
            plan, verdict, units = trial, judged, trial_units
        elif len(group) > 1:
            groups += np.array_split(group, 2)
        took = time.monotonic() - began
    context.record("distance_after_search", distance_of(problem, plan))
    return plan


def _search_customers(
    problem: Problem, units: Floats, context: Context, options: SearchOptions, search: Search
) -> Floats:
    arrays, limits, units = problem.arrays, stock_limits(problem), units.copy()
    size, random = arrays.products.size, Random(context.seed)
    alone, together = customer_room(problem), fleet_room(problem)
    loads: Floats = size @ units
    reserve = context.time_left * (1 - _SEARCH_SHARE)
    for customer in range(len(units)):
        if context.should_stop():
            break
        days = np.flatnonzero(limits.open[customer])
        if not days.size:
            continue
        store = Store(
            least=limits.least[customer].T[days],
            most=limits.most[customer].T[days],
            size=size,
            room=np.minimum(alone, together - loads.sum(axis=0) + loads[customer])[days],
            light=options.light_share * arrays.customers.listed[customer].sum() + TINY,
        )
        totals = np.vstack([np.zeros_like(size), units[customer].T.cumsum(axis=0)[days]])
        given = Schedule(store, totals)
        found = search(given, random, _turn(context, reserve, len(units) - customer))
        if found.delivery_days < given.delivery_days:
            units[customer] = 0
            units[customer][:, days] = np.diff(found.totals, axis=0).T
            loads[customer] = size @ units[customer]
    return units


def _turn(context: Context, reserve: float, customers_left: int) -> Callable[[], bool]:
    """Tells a search when its even part of the time above `reserve` is spent."""
    left = context.time_left
    if context.iterations is not None or math.isinf(left):
        return context.should_stop
    until = left - (left - reserve) / customers_left
    return lambda: context.should_stop() or context.time_left <= until


def _reroute(
    problem: Problem,
    plan: Plan,
    before: Floats,
    after: Floats,
    context: Context,
    options: SearchOptions,
) -> Plan:
    """The plan with new routes in the periods whose deliveries differ."""
    allocation = as_allocation(problem, after)
    fresh = context.run(
        "routing", options.reroute_with, share=_ROUTING_SHARE, allocation=allocation
    )
    differs = np.abs(after - before).max(axis=(0, 1)) > TINY
    routes = [route for route in plan.routes if not differs[route.period - 1]]
    routes += [route for route in fresh.routes if differs[route.period - 1]]
    routes.sort(key=lambda route: route.period)
    # The run has checked `fresh` already, and need not check the same plan again.
    return fresh if tuple(routes) == tuple(fresh.routes) else Plan(routes=routes)


def _rank(problem: Problem, plan: Plan, verdict: Verdict) -> tuple[int, float]:
    """The volume never changes, so the least distance is the most volume for each kilometre."""
    return len(verdict.violations), distance_of(problem, plan)
