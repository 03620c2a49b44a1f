"""What a comparison returns, worked out from its trials."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import attrs

from vmi.studies.table import lines, mean
from vmi.studies.variance import Analysis, analyse

_UNEVEN_COSTS = 5  # beyond this ratio between problems, the largest decide the test


@attrs.frozen(kw_only=True)
class Trial:
    """One method on one problem with one seed.

    Attributes
    ----------
    status
        That of the result; or `refused` or `failed`, with a `message`.
    cost
        None without a feasible plan.
    gap
        The cost above the reference, as a share of the reference.
    resumed
        Whether it was taken from the journal.
    """

    problem: str
    method: str
    seed: int
    status: str
    cost: float | None = None
    gap: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    message: str | None = None
    warnings: tuple[str, ...] = attrs.field(default=(), converter=tuple[str, ...])
    resumed: bool = False


@attrs.frozen(kw_only=True)
class Standing:
    """One method's counts over all its trials, and its means over the `common_problems`."""

    method: str
    trials: int
    feasible: int
    refused: int
    failed: int
    cost: float | None
    gap: float | None
    seconds: float | None


@attrs.frozen(kw_only=True)
class Comparison:
    """Methods side by side. `str` of it is a readable table.

    Attributes
    ----------
    complete
        False if it was cancelled before the last trial.
    common_problems
        Those that every method planned with every seed, leaving aside any method that did so on
        none. Means and analyses are over these alone, so that like is compared with like.
    analyses
        Of cost and of time; empty with fewer than two such methods or problems.
    """

    complete: bool
    settings: Mapping[str, object]
    standings: tuple[Standing, ...]
    common_problems: tuple[str, ...]
    analyses: tuple[Analysis, ...]
    warnings: tuple[str, ...]
    trials: tuple[Trial, ...] = attrs.field(repr=False)

    def __str__(self) -> str:
        return "\n".join(lines(self))


class Grid:
    """Trials by method and problem."""

    def __init__(self, trials: Sequence[Trial], methods: Sequence[str], seeds: int) -> None:
        self._trials, self._methods, self._seeds = trials, methods, seeds
        self._planned: dict[tuple[str, str], list[Trial]] = defaultdict(list)
        for trial in trials:
            if trial.cost is not None:
                self._planned[trial.method, trial.problem].append(trial)
        whole = {cell for cell, planned in self._planned.items() if len(planned) == seeds}
        self._problems = list(dict.fromkeys(trial.problem for trial in trials))
        self.rivals = [m for m in methods if any((m, p) in whole for p in self._problems)]
        self.common = tuple(
            p for p in self._problems if self.rivals and all((m, p) in whole for m in self.rivals)
        )

    def standings(self) -> tuple[Standing, ...]:
        return tuple(map(self._standing, self._methods))

    def analyses(self, alpha: float, log_cost: bool) -> tuple[tuple[Analysis, ...], list[str]]:
        """The analyses, and what their reader should know."""
        remarks = []
        if absent := [m for m in self._methods if m not in self.rivals]:
            remarks.append(f"Left out of the means, for want of plans: {', '.join(absent)}.")
        if self.rivals and (dropped := [p for p in self._problems if p not in self.common]):
            remarks.append(f"Left out of the means, as a run gave no plan: {', '.join(dropped)}.")
        if len(self.rivals) < 2 or len(self.common) < 2:
            need = "Testing differences needs two methods that planned the same two problems."
            return (), [*remarks, need]
        costs = self._cells(lambda trial: trial.cost or 0.0)
        sizes = [sum(column) for column in zip(*costs.values(), strict=True)]
        has_zero = any(t.cost == 0 and t.problem in self.common for t in self._trials)
        if log_cost and has_zero:
            remarks.append("A cost of 0 has no logarithm, so plain costs are analysed.")
        elif not log_cost and max(sizes) > _UNEVEN_COSTS * min(sizes) and not has_zero:
            remarks.append("The dearest problems dominate the test of cost; consider log cost.")
        measures = {"cost": costs}
        if log_cost and not has_zero:
            measures = {"log_cost": self._cells(lambda trial: math.log(trial.cost or 0.0))}
        measures["log_seconds"] = self._cells(lambda trial: math.log(max(trial.seconds, 1e-6)))
        return tuple(analyse(name, values, alpha) for name, values in measures.items()), remarks

    def _cells(self, measure: Callable[[Trial], float]) -> dict[str, list[float]]:
        # Seeds are averaged: repeats on one problem are no evidence about other problems.
        return {
            method: [sum(map(measure, self._planned[method, p])) / self._seeds for p in self.common]
            for method in self.rivals
        }

    def _standing(self, method: str) -> Standing:
        own = [trial for trial in self._trials if trial.method == method]
        counted = [t for t in own if t.problem in self.common and method in self.rivals]
        return Standing(
            method=method,
            trials=len(own),
            feasible=sum(trial.cost is not None for trial in own),
            refused=sum(trial.status == "refused" for trial in own),
            failed=sum(trial.status == "failed" for trial in own),
            cost=mean([trial.cost for trial in counted]),
            gap=mean([trial.gap for trial in counted]),
            seconds=mean([trial.seconds for trial in counted]),
        )
