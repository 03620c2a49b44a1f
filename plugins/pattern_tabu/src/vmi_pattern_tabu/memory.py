"""What the search remembers (sections 5.6 to 5.8), and the parameters of section 5.9."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from vmi import Problem
from vmi_pattern_tabu.moves import Move
from vmi_pattern_tabu.options import TabuOptions
from vmi_pattern_tabu.schedules import Pattern, Schedules

_Attribute: TypeAlias = tuple[int, Pattern] | tuple[int, int, int]
"""A customer with a pattern, or with a day and a depot."""


def default_limits(customers: int, days: int) -> tuple[int, int, int]:
    """The tabu duration, the length of the index list, and the iterations without improvement."""
    root = math.sqrt(customers)
    values = 1.34 * root, 4 + 0.3 * days * root, 7 + 0.025 * days * customers
    duration, local_optima, patience = (math.ceil(value - 1e-9) for value in values)
    return duration, local_optima, patience


class Memory:
    """The tabu list, the candidate and index lists, and the frequency matrix.

    Attributes
    ----------
    iteration
        The number of the iteration now under way; the initial solution is number 0.
    index_list
        The costs of the local optima passed.
    """

    def __init__(self, problem: Problem, options: TabuOptions) -> None:
        arrays, self._options = problem.arrays, options
        duration, local_optima, patience = default_limits(len(arrays.customers), arrays.periods)
        self._duration = duration if options.tabu_duration is None else options.tabu_duration
        self._local_optima = options.max_local_optima or local_optima
        self._patience = options.patience or patience
        attributes = len(arrays.depots) * len(arrays.customers) * arrays.periods
        self._scale = math.sqrt(attributes * (len(problem.patterns) or arrays.periods))
        self.iteration, self._stalled = 0, 0
        self.index_list: list[float] = []
        self._costs: list[float] = []  # of the last three solutions
        self._candidate_list: set[bytes] = set()
        self._tabu_until: dict[_Attribute, int] = {}
        self._frequency: Counter[tuple[int, Pattern, int, int]] = Counter()

    @property
    def is_exhausted(self) -> bool:
        return len(self.index_list) >= self._local_optima or self._stalled >= self._patience

    def is_tabu(self, now: Move, move: Move) -> bool:
        gained = _gained(now, move)
        return any(self._tabu_until.get(each, -1) >= self.iteration for each in gained)

    def has_visited(self, schedules: Schedules) -> bool:
        return _fingerprint(schedules) in self._candidate_list

    def value(self, now: Move, move: Move, current: float, cost: float) -> float:
        """The neighbour's `cost`, raised if it is no better (TS2) or lowered if it is (TS3)."""
        options = self._options
        factor = -options.intensification if cost < current else options.diversification
        if not factor:
            return cost
        frequency = sum(
            self._frequency.get((move.customer, move.pattern, day, move.depots[day]), 0)
            for day in move.pattern
            if move.pattern != now.pattern or move.depots[day] != now.depots[day]
        )
        return cost + factor * self._scale * current * frequency / self.iteration

    def forbid_return(self, now: Move, move: Move) -> None:
        for lost in _gained(move, now):
            self._tabu_until[lost] = self.iteration + self._duration

    def revise(self, cost: float) -> None:
        """Note that new routes have changed the cost of the solution last entered."""
        self._costs[-1] = cost

    def enter(
        self, schedules: Schedules, standings: Iterable[Move], cost: float, is_best: bool
    ) -> None:
        """Note the solution that this iteration ends with."""
        self._candidate_list.add(_fingerprint(schedules))
        self._frequency.update(
            (customer, pattern, day, depots[day])
            for customer, pattern, depots in standings
            for day in pattern
        )
        self._costs = [*self._costs[-2:], cost]
        if len(self._costs) == 3 and self._costs[0] > self._costs[1] < cost:
            self.index_list.append(self._costs[1])
        self._stalled = 0 if is_best else self._stalled + 1
        self.iteration += 1


def _gained(now: Move, move: Move) -> list[_Attribute]:
    if move.pattern != now.pattern:
        return [(move.customer, move.pattern)]
    days = [day for day in move.pattern if move.depots[day] != now.depots[day]]
    return [(move.customer, day, move.depots[day]) for day in days]


def _fingerprint(schedules: Schedules) -> bytes:
    return hashlib.blake2b(schedules.source.tobytes(), digest_size=16).digest()
