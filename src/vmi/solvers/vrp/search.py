"""Runs PyVRP's iterated local search on scaled data."""

import math
from collections.abc import Callable

import numpy as np
import pyvrp
from pyvrp.search import OPERATORS, LocalSearch, compute_neighbours

_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 1.0, 1e-3, 1e5  # the most still fits 64-bit sums
_BARRED_WEIGHT = 1.0  # a barred leg is dear enough by itself
_ROUNDS_BETWEEN_UPDATES = 25


def search(
    data: pyvrp.ProblemData, seed: int, patience: int, stop: Callable[[int, bool], bool]
) -> pyvrp.Solution:
    """The best solution found; if none is feasible, the one that breaks its limits least.

    It ends after `patience` rounds without progress, or when `stop`, given the rounds done and
    whether there is a feasible solution, says so.
    """
    random = pyvrp.RandomNumberGenerator(seed=seed % 2**32)
    local = LocalSearch(data, random, compute_neighbours(data))
    for operator in OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    penalties = _Penalties(data.num_load_dimensions)
    first = pyvrp.Solution.make_random(data, random)
    first = local(first, penalties.max_cost_evaluator(), exhaustive=True)
    penalties.register(first)
    rounds, improved_at, record = -1, 0, (math.inf, math.inf)

    def is_over(best_cost: float) -> bool:
        nonlocal rounds, improved_at, record
        rounds += 1
        if (penalties.least_excess, best_cost) < record:
            improved_at, record = rounds, (penalties.least_excess, best_cost)
        return rounds - improved_at >= patience or stop(rounds, penalties.least_excess == 0)

    result = pyvrp.IteratedLocalSearch(data, penalties, local, first).run(is_over, False)
    return result.best if result.best.is_feasible() else penalties.closest or first


class _Penalties(pyvrp.PenaltyManager):
    """Weights that adapt within a short run. PyVRP's own take many thousand rounds, and warn."""

    def __init__(self, dimensions: int) -> None:
        self.weights = np.full(dimensions + 2, _FIRST_WEIGHT)
        self.recent: list[list[int]] = []
        self.least_excess = math.inf
        self.closest: pyvrp.Solution | None = None

    def register(self, sol: pyvrp.Solution) -> None:
        excess = [*sol.excess_load(), sol.time_warp(), sol.excess_distance()]
        if sum(excess) < self.least_excess:
            self.least_excess, self.closest = sum(excess), sol
        self.recent.append(excess)
        if len(self.recent) == _ROUNDS_BETWEEN_UPDATES:
            often_broken = np.mean(np.array(self.recent) > 0, axis=0) > 0.45
            self.weights *= np.where(often_broken, 1.5, 0.85)
            self.weights = self.weights.clip(_LEAST_WEIGHT, _MOST_WEIGHT)
            self.recent.clear()

    def cost_evaluator(self) -> pyvrp.CostEvaluator:
        *loads, time, _ = self.weights.tolist()
        return pyvrp.CostEvaluator(loads, time, _BARRED_WEIGHT)

    def max_cost_evaluator(self) -> pyvrp.CostEvaluator:
        loads = [_MOST_WEIGHT] * (len(self.weights) - 2)
        return pyvrp.CostEvaluator(loads, _MOST_WEIGHT, _BARRED_WEIGHT)
