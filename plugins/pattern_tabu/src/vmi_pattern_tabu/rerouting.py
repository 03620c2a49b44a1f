"""Deeper routing than the exchanges give, by the core's compiled router."""

import math
from collections.abc import Sequence

from vmi.plugin import Context, Router
from vmi_pattern_tabu.numerics import least_gain
from vmi_pattern_tabu.plans import delivery, route_of, way_of
from vmi_pattern_tabu.solutions import Evaluator, Shift, Solution
from vmi_pattern_tabu.tours import Tour


class Rerouter:
    """Routes a solution's shifts again, skipping those that are as it last left them."""

    def __init__(self, evaluator: Evaluator, context: Context) -> None:
        self._evaluator, self._context = evaluator, context
        self._router = Router(evaluator.problem)
        self._left: dict[Shift, list[tuple[int, ...]]] = {}
        self._calls = 0

    def improve(
        self, solution: Solution, rounds: int, *, share: float, again: bool = False
    ) -> Solution:
        """Spend `rounds` for each stop on the shifts that have changed, or `again` on all.

        They get about `share` of the time left, at most.
        """
        stops = {
            shift: len(self._evaluator.sites(solution, shift))
            for shift, tours in solution.tours.items()
            if tours and (again or self._left.get(shift) != _ways(tours))
        }
        stops_left, time_left = sum(stops.values()), self._context.time_left
        reserve = time_left * (1 - share) if math.isfinite(time_left) else 0.0
        for shift, count in stops.items():
            if self._context.should_stop():
                break
            seconds = max(self._context.time_left - reserve, 1e-3) * count / stops_left
            tours = self._route(solution, shift, rounds * count, seconds)
            if _cost(tours) + least_gain(_cost(tours)) < _cost(solution.tours[shift]):
                solution = solution.with_tours({shift: tours})
            self._left[shift], stops_left = _ways(solution.tours[shift]), stops_left - count
        return solution

    def _route(self, solution: Solution, shift: Shift, rounds: int, seconds: float) -> list[Tour]:
        problem, (depot, day) = self._evaluator.problem, shift
        customers = (solution.schedules.source[:, day] == depot).nonzero()[0].tolist()
        units = solution.shares.delivered[:, :, day]
        self._calls += 1
        found = self._router.route(
            [delivery(problem, customer, day, depot, units[customer]) for customer in customers],
            rounds=rounds,
            seed=self._context.seed + self._calls,
            start=[route_of(problem, tour, day) for tour in solution.tours[shift]],
            seconds=seconds,
            should_stop=self._context.should_stop,
        )
        return self._evaluator.follow(solution, shift, [way_of(problem, r) for r in found.routes])


def _ways(tours: Sequence[Tour]) -> list[tuple[int, ...]]:
    return [tour.sites for tour in tours]


def _cost(tours: Sequence[Tour]) -> float:
    return sum(tour.cost for tour in tours)
