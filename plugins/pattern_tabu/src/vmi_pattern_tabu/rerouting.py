"""Deeper routing than the exchanges give, by the core's compiled router."""

from collections.abc import Sequence

from vmi.plugin import Context, Router
from vmi_pattern_tabu.plans import delivery, route_of, way_of
from vmi_pattern_tabu.solutions import Evaluator, Shift, Solution
from vmi_pattern_tabu.tours import Tour

_LONGEST_CALL = 10_000  # rounds; short enough for the deadline and the cancel signal


class Rerouter:
    """Routes a solution's shifts again, skipping those that are as it last left them."""

    def __init__(self, evaluator: Evaluator, context: Context) -> None:
        self._evaluator, self._context = evaluator, context
        self._router = Router(evaluator.problem)
        self._left: dict[Shift, list[tuple[int, ...]]] = {}
        self._calls = 0

    def improve(self, solution: Solution, rounds: int, *, again: bool = False) -> Solution:
        """Spend `rounds` for each stop on the shifts that have changed, or `again` on all."""
        for shift in self._evaluator.shifts:
            if not again and self._left.get(shift) == _ways(solution.tours[shift]):
                continue
            stops = len(self._evaluator.sites(solution, shift))
            for done in range(0, rounds * stops, _LONGEST_CALL):
                if self._context.should_stop():
                    return solution
                tours = self._route(solution, shift, min(rounds * stops - done, _LONGEST_CALL))
                if _cost(tours) < _cost(solution.tours[shift]) - 1e-6:
                    solution = solution.with_tours({shift: tours})
            self._left[shift] = _ways(solution.tours[shift])
        return solution

    def _route(self, solution: Solution, shift: Shift, rounds: int) -> list[Tour]:
        problem, (depot, day) = self._evaluator.problem, shift
        customers = (solution.schedules.source[:, day] == depot).nonzero()[0].tolist()
        units = solution.shares.delivered[:, :, day]
        self._calls += 1
        found = self._router.route(
            [delivery(problem, customer, day, depot, units[customer]) for customer in customers],
            rounds=rounds,
            seed=self._context.seed + self._calls,
            start=[route_of(problem, tour, day) for tour in solution.tours[shift]],
        )
        return self._evaluator.follow(solution, shift, [way_of(problem, r) for r in found.routes])


def _ways(tours: Sequence[Tour]) -> list[tuple[int, ...]]:
    return [tour.sites for tour in tours]


def _cost(tours: Sequence[Tour]) -> float:
    return sum(tour.cost for tour in tours)
