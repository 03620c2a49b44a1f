"""The improvement stage `recombination`: a MIP chooses among the routes that annealings come by."""

import math
from collections import Counter
from itertools import count, islice

import attrs

from vmi.builtin.improvement.filling import fill, without_empty_stops
from vmi.builtin.improvement.recombination.rounds import (
    Choice,
    Round,
    groups_of,
    in_every_period,
    journey_of,
)
from vmi.builtin.improvement.searching import best_of, whole_effort
from vmi.formulations.journeys import Journey
from vmi.model.features import Feature
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, option, stage
from vmi.search.annealing import Campaign
from vmi.solvers.executors import spread
from vmi.solvers.mip.pool import warm_up

# More annealing adds few routes, while the rounds of MIPs go on gaining.
_SEARCH_SHARE, _MOST_SEARCH_SECONDS = 0.35, 6
_ROUND_SECONDS, _FILL_NODES = 2.5, 200
_ROUNDS_PER_LEVEL, _LEVELS = 8, 3  # after so many without gain, each round tries harder
_ITERATIONS_PER_WAVE = 10_000  # about as long as a round of MIPs
# Beyond these, a MIP gains less in its time than the search would.
_FEW_CUSTOMERS, _FEW_STOPS, _FEW_CELLS = 60, 2.5, 2_000
_WORTH_SECONDS, _WORTH_ITERATIONS = 4, 100_000


@attrs.frozen
class RecombinationOptions:
    only_if_promising: bool = option(False, "Skip at once unless there are few, short routes.")


@stage(
    "improvement",
    "recombination",
    features=features_except(),
    options=RecombinationOptions,
    honours_pins=True,
)
def recombine(
    problem: Problem, context: Context, options: RecombinationOptions, plan: Plan
) -> Plan:
    """Anneal, gathering routes; then let a MIP choose among them, a few customers at a time.

    It takes no time when replanning from an earlier plan.
    """
    if context.start is not None or not problem.network.customers:
        return plan
    if options.only_if_promising and not _is_promising(problem, context, plan):
        return plan
    warm_up()
    effort = attrs.evolve(whole_effort(context, _SEARCH_SHARE), seed=context.seed + 1, gathers=True)
    if not context.iterations:
        effort = attrs.evolve(effort, seconds=min(effort.seconds, _MOST_SEARCH_SECONDS))
    campaign = Campaign(problem, effort, context.should_stop, context.offer)
    plan = best_of(context, campaign.run(plan), plan)
    if not (plan.routes and context.offer(plan).feasible):
        return plan
    return _improve(problem, context, plan, in_every_period(problem, campaign.routes()))


def _is_promising(problem: Problem, context: Context, plan: Plan) -> bool:
    customers = problem.arrays.customers
    stops = sum(len(trip.stops) for route in plan.routes for trip in route.trips)
    return (
        context.time_left > _WORTH_SECONDS
        and (context.iterations or _WORTH_ITERATIONS) >= _WORTH_ITERATIONS
        and Feature.PRODUCTION not in problem.features
        and len(customers) <= _FEW_CUSTOMERS
        and customers.demand.size <= _FEW_CELLS
        and stops <= _FEW_STOPS * len(plan.routes)
    )


def _improve(problem: Problem, context: Context, plan: Plan, pool: list[Journey]) -> Plan:
    groups, idle = groups_of(problem, context.seed), 0
    cost = context.offer(plan).cost.total
    waves = range(2 + context.iterations // _ITERATIONS_PER_WAVE) if context.iterations else count()
    for _ in waves:
        level = 1 + idle // _ROUNDS_PER_LEVEL
        if context.should_stop() or level > _LEVELS:
            break
        have = Counter(journey_of(*Journey.of(problem, route)) for route in plan.routes)
        seconds = min(_ROUND_SECONDS * level, 0.7 * context.time_left)
        limit = math.inf if context.iterations else seconds
        rounds = [
            Round(problem, have, pool, group, level, limit, context.mip_solver)
            for group in islice(groups, context.workers)
        ]
        choice, idle = _best_choice(context, rounds), idle + len(rounds)
        if choice is None or choice.cost >= cost * (1 - 1e-7):
            continue
        if found := fill(problem, context, choice.journeys, context.pins, nodes=_FILL_NODES):
            plan = best_of(context, plan, without_empty_stops(problem, context, found))
            before, cost = cost, context.offer(plan).cost.total
            idle = 0 if cost < before * (1 - 1e-5) else idle
    return plan


def _best_choice(context: Context, rounds: list[Round]) -> Choice | None:
    # Side by side, rounds trade solver processes, and a cold LP can end elsewhere.
    workers = 1 if context.iterations else context.workers
    played = spread(Round.play, rounds, workers=workers, should_stop=context.should_stop)
    choices = [choice for _, choice in played]
    for warning in (warning for choice in choices for warning in choice.warnings):
        context.warn(warning)
    return min(choices, key=lambda choice: choice.cost, default=None)
