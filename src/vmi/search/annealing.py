"""The plan of campaign for the joint search: how often to anneal, how long, and from where."""

import math
import time
from collections.abc import Callable
from itertools import pairwise, zip_longest

import attrs
import numpy as np

from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.search._engine import Chain
from vmi.search.crew import Crew
from vmi.search.flat_plans import flatten_plan, unflatten
from vmi.search.instance import compiled

# The share of an annealing gone, and the heat then, in typical legs. Which periods get routes is
# settled while it is hot, and decides most. At each point all chains follow the best one.
_COOLING = ((0, 4), (0.5, 0.35), (0.65, 0.16), (0.8, 0.07), (0.97, 0.03), (1, 0.003))
_ROUNDS_PER_CELL = 1000  # for each customer and period: past this, a restart gains as much
_LEAST_PERIODS = 3  # that count as cells: with fewer, a larger share of the cells have a stop
_AGREEING_RUNS = 6  # so many ending on the best cost means that the search has stalled
_RETURN_TRIP = 8  # how much longer a plan takes to get back and check than to hand over
_OFFER_SHARE = 0.03  # of the time, for turning the best so far into a checked plan


@attrs.frozen(kw_only=True)
class Effort:
    seconds: float
    rounds: float
    """For each worker."""
    workers: int
    seed: int
    restarts: bool
    head_start: float = 0
    """The share of a whole annealing, its hottest, that the first one skips. No restart does."""
    steadiness: float | None = None
    """If it starts from the user's plan: what moving a stop counts for, in typical legs."""
    gathers: bool = False
    """Whether to gather `Campaign.routes`."""


class Campaign:
    """Anneals one chain a worker: once on a large problem, and again and again on a small one."""

    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        should_stop: Callable[[], bool],
        offer: Callable[[Plan], object] | None,
        pins: Pins = NO_PINS,
    ) -> None:
        self._deadline = time.monotonic() + effort.seconds
        self._effort, self._rounds_left = effort, effort.rounds
        self._arrays, self._should_stop, self._offer = problem.arrays, should_stop, offer
        self._pins, self._head_start = pins, effort.head_start
        instance = compiled(problem, pins)
        seeds = range(effort.seed * 1024, effort.seed * 1024 + effort.workers)
        self._crew = Crew([Chain(instance, True, seed) for seed in seeds], self._poll)
        self._offered = (math.inf, math.inf)
        # What is best at a moment depends on the clock, so a counted run offers only its last.
        self._next_offer = 0.0 if offer and math.isinf(effort.rounds) else math.inf

    def run(self, start: Plan | None) -> Plan:
        crew = self._crew
        began = time.monotonic()
        flat = flatten_plan(self._arrays, start or Plan(), self._pins)
        self._deadline -= _RETURN_TRIP * (time.monotonic() - began)
        legs = self._effort.steadiness
        crew.run(lambda chain: chain.begin(flat) if legs is None else chain.resume(flat, legs))
        for chain in crew.chains:
            if self._effort.gathers:
                chain.gather_routes()
        cells = max(20, len(self._arrays.customers) * max(self._arrays.periods, _LEAST_PERIODS))
        endings: list[float] = []
        while self._has_effort_left() and not self._has_stalled(endings):
            endings.append(self._anneal(_ROUNDS_PER_CELL * cells * (1 + len(endings) // 4)))
            if not self._effort.restarts:
                break
        return unflatten(self._arrays, crew.leader.best(), self._pins)

    def routes(self) -> list[tuple[int, list[list[int]]]]:
        """Vehicle types with their trips' customers, about in the order of the plans' quality."""
        ranked = zip_longest(*(chain.routes() for chain in self._crew.chains))
        return [route for peers in ranked for route in peers if route]

    def _anneal(self, rounds: float) -> float:
        """Cool all chains once, and return the value that they end on."""
        crew, began = self._crew, time.monotonic()
        seconds = self._deadline - began
        # Stretch this annealing over what is left, if that is too little for another.
        if self._rounds_left < 2 * rounds:
            rounds = self._rounds_left
        self._rounds_left -= rounds
        for (start, hot), (end, cold) in pairwise(_cooling_from(self._head_start)):
            until = began + seconds * end - time.monotonic()
            self._cool(math.ceil(rounds * (end - start)), max(until, 1e-4), hot, cold)
            best = min(crew.chains, key=Chain.value)
            for chain in crew.chains:
                if chain is not best:
                    chain.follow(best)
        self._head_start = 0
        return best.value()

    def _cool(self, rounds: float, seconds: float, hot: float, cold: float) -> None:
        self._crew.run(lambda chain: chain.anneal(rounds, seconds, hot, cold))

    def _has_effort_left(self) -> bool:
        in_time = time.monotonic() < self._deadline - 0.01
        return in_time and self._rounds_left > 0 and not self._crew.stopped

    def _has_stalled(self, endings: list[float]) -> bool:
        faults, cost = self._crew.leader.standing()
        if faults:
            return len(endings) >= _AGREEING_RUNS
        return sum(value <= cost * (1 + 1e-6) for value in endings) >= _AGREEING_RUNS

    def _poll(self) -> bool:
        leader, now = self._crew.leader, time.monotonic()
        standing = leader.standing()
        is_news = standing[0] == 0 and standing < self._offered
        if self._offer and is_news and now >= self._next_offer:
            self._offered = standing
            self._offer(unflatten(self._arrays, leader.best(), self._pins))
            self._next_offer = now + max(0.25, (time.monotonic() - now) / _OFFER_SHARE)
        return self._should_stop()


def _cooling_from(first: float) -> list[tuple[float, float]]:
    """The points of `_COOLING` from a share on, stretched to run from 0 to 1."""
    shares, heats = np.array(_COOLING).T
    points = np.array([first, *shares[shares > first]])
    heat = np.exp(np.interp(points, shares, np.log(heats)))
    return list(zip(((points - first) / (1 - first)).tolist(), heat.tolist(), strict=True))
