"""The stage `recombination`: a MIP chooses among the routes that annealings come by."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count, islice

import attrs
import numpy as np

from vmi.builtin.quantities import fill, without_empty_stops
from vmi.builtin.searching import best_of, whole_effort
from vmi.formulations.cutting import tighten
from vmi.formulations.journeys import Journey
from vmi.formulations.route_choice import RouteChoice
from vmi.formulations.tours import cheapest_tours
from vmi.model.features import Feature
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, option, stage
from vmi.search.annealing import Campaign
from vmi.solvers.executors import spread
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solving import Limits, solve

_SEARCH_SHARE = 0.35
_GROUP = 4  # customers whose routes a round may change
_MOST_NEW_QUANTITIES = 6_000
_SHORTLIST, _NODES, _ROUND_SECONDS = 30, 200, 2.5  # each grows as rounds stop gaining
_ROUNDS_A_LEVEL, _LEVELS = 8, 3
_ITERATIONS_A_WAVE = 10_000  # about as long as a round of MIPs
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
    effort = attrs.evolve(whole_effort(context, _SEARCH_SHARE), gathers=True)
    campaign = Campaign(
        problem, attrs.evolve(effort, seed=effort.seed + 1), context.should_stop, context.offer
    )
    plan = best_of(context, campaign.run(plan), plan)
    if not (plan.routes and context.offer(plan).feasible):
        return plan
    return _improve(problem, context, plan, _in_every_period(problem, campaign.routes()))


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
    groups, idle = _groups(problem, context.seed), 0
    cost = context.offer(plan).cost.total
    for _ in range(2 + context.iterations // _ITERATIONS_A_WAVE) if context.iterations else count():
        level = 1 + idle // _ROUNDS_A_LEVEL
        if context.should_stop() or level > _LEVELS:
            break
        have = Counter(_journey(*Journey.of(problem, route)) for route in plan.routes)
        seconds = (
            np.inf if context.iterations else min(_ROUND_SECONDS * level, 0.7 * context.time_left)
        )
        rounds = [
            _Round(problem, have, pool, group, level, seconds, context.mip_solver)
            for group in islice(groups, context.workers)
        ]
        done = spread(
            _Round.play,
            rounds,
            workers=context.workers,
            should_stop=context.should_stop,
            warn=context.warn,
        )
        promise, _, journeys, warnings = min(
            ((*outcome[:1], n, *outcome[1:]) for n, outcome in done), default=(np.inf, 0, [], [])
        )
        for warning in warnings:
            context.warn(warning)
        idle += len(rounds)
        if promise < cost * (1 - 1e-7) and (
            found := fill(problem, context, journeys, context.pins)
        ):
            plan = best_of(context, plan, without_empty_stops(problem, context, found))
            before, cost = cost, context.offer(plan).cost.total
            idle = 0 if cost < before * (1 - 1e-5) else idle
    return plan


@attrs.frozen
class _Round:
    """Frees the routes to a group of customers, and all full loads. All quantities are free."""

    problem: Problem
    have: Counter[Journey]
    pool: list[Journey]
    group: frozenset[int]
    level: int
    seconds: float
    mip_solver: str

    def play(self, cancel: threading.Event) -> tuple[float, list[Journey], list[str]]:
        """The cost that its choice promises, the routes, and the solver's warnings."""
        limits = Limits(mip_solver=self.mip_solver, stop=cancel.is_set)
        journeys = [*self.have, *self._candidates()]
        first = np.array([self.have[journey] for journey in journeys], np.float64)
        choice = RouteChoice(self.problem, journeys)
        model, times = choice.model, choice.times
        stays = (first > 0) & [self.group.isdisjoint(_served(journey)) for journey in journeys]
        model.fix(times[stays], first[stays])
        solution = tighten(model, limits, choice.cuts, rounds=8)
        if solution.found:
            idle = np.flatnonzero((first == 0) & (solution[times] < 1e-6))
            by_promise = idle[np.argsort(solution.reduced_costs(times)[idle], kind="stable")]
            model.fix(times[by_promise[_SHORTLIST * self.level :]], 0)
            nodes, start = _NODES * self.level**2, [(times, first)]
            solution = solve(
                model, limits, seconds=self.seconds, nodes=nodes, start=start, cut_rounds=0
            )
        if not solution.found:
            return np.inf, [], limits.warnings
        return solution.objective, choice.read(solution), limits.warnings

    def _candidates(self) -> Iterator[Journey]:
        """Routes among the group and those who share a route with it."""
        reach = self.group.union(*(s for s in map(_served, self.have) if s & self.group))
        room = _MOST_NEW_QUANTITIES / len(self.problem.products)
        for journey in dict.fromkeys([*self._within_group(), *self.pool]):
            served = _served(journey)
            if (
                journey not in self.have
                and served <= reach
                and (served & self.group or len(served) == 1)
            ):
                if (room := room - len(served)) < 0:
                    return
                yield journey

    def _within_group(self) -> list[Journey]:
        """A trip to each subset of the group, whether or not an annealing came by it."""
        customers = self.problem.arrays.customers
        routed = [c for c in sorted(self.group) if not customers.full_truckload[c]]
        routes = [
            (vehicle, [list(tour.customers)])
            for vehicle, allowed in enumerate(customers.allows.T)
            for tour in cheapest_tours(self.problem, vehicle, [c for c in routed if allowed[c]])
        ]
        return _in_every_period(self.problem, routes)


def _groups(problem: Problem, seed: int) -> Iterator[frozenset[int]]:
    """Without end, each customer in turn with some near it, and all who take full loads."""
    chance, customers = np.random.default_rng(seed), problem.arrays.customers
    direct = frozenset(np.flatnonzero(customers.full_truckload).tolist())
    routed = np.flatnonzero(~customers.full_truckload)
    while True:
        if not len(routed):
            yield direct
        for centre in chance.permutation(customers.site[routed]).tolist():
            distance = problem.arrays.roads.distance(centre, customers.site[routed])
            nearest = np.argsort(distance * chance.uniform(1, 3, len(routed)), kind="stable")
            yield direct.union(routed[nearest[: chance.integers(_GROUP - 1, _GROUP + 2)]].tolist())


def _in_every_period(
    problem: Problem, routes: Iterable[tuple[int, list[list[int]]]]
) -> list[Journey]:
    arrays = problem.arrays
    pool: dict[Journey, None] = {}
    for vehicle, trips in routes:
        is_open = arrays.customers.open[[c for trip in trips for c in trip]].all(axis=0)
        for period in np.flatnonzero(is_open & (arrays.vehicles.count[vehicle] > 0)).tolist():
            pool[_journey(vehicle, period, trips)] = None
    return list(pool)


def _journey(vehicle: int, period: int, trips: Iterable[Iterable[int]]) -> Journey:
    return Journey(vehicle, period, tuple(map(tuple, trips)))


def _served(journey: Journey) -> set[int]:
    return {customer for trip in journey.trips for customer in trip}
