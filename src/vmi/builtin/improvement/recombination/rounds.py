"""One round of recombination: the MIP for the routes to a few customers."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from vmi.formulations.journeys import Journey
from vmi.formulations.route_choice import RouteChoice
from vmi.formulations.tours import cheapest_tours
from vmi.model.problem import Problem
from vmi.solvers.mip.cutting import tighten
from vmi.solvers.mip.solving import Limits, solve

_GROUP = 4  # about so many customers' routes may change
_MOST_NEW_QUANTITIES = 6_000
_SHORTLIST, _NODES = 30, 200  # at level 1


@attrs.frozen
class Choice:
    """The routes that a round chose, the cost that they promise, and the solver's warnings."""

    cost: float
    journeys: list[Journey]
    warnings: list[str]


@attrs.frozen
class Round:
    """Frees the routes to a group of customers, and all full loads. All quantities are free."""

    problem: Problem
    have: Counter[Journey]
    pool: list[Journey]
    group: frozenset[int]
    level: int
    seconds: float
    mip_solver: str

    def play(self, cancel: threading.Event) -> Choice:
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
            return Choice(np.inf, [], limits.warnings)
        return Choice(solution.objective, choice.read(solution), limits.warnings)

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
        return in_every_period(self.problem, routes)


def groups_of(problem: Problem, seed: int) -> Iterator[frozenset[int]]:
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


def in_every_period(
    problem: Problem, routes: Iterable[tuple[int, list[list[int]]]]
) -> list[Journey]:
    arrays = problem.arrays
    pool: dict[Journey, None] = {}
    for vehicle, trips in routes:
        is_open = arrays.customers.open[[c for trip in trips for c in trip]].all(axis=0)
        for period in np.flatnonzero(is_open & (arrays.vehicles.count[vehicle] > 0)).tolist():
            pool[journey_of(vehicle, period, trips)] = None
    return list(pool)


def journey_of(vehicle: int, period: int, trips: Iterable[Iterable[int]]) -> Journey:
    """One that can be counted and compared."""
    return Journey(vehicle, period, tuple(map(tuple, trips)))


def _served(journey: Journey) -> set[int]:
    return {customer for trip in journey.trips for customer in trip}
