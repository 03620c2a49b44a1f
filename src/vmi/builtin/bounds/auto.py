"""The bound `auto`: ever stronger relaxations of the whole model, for as long as there is time."""

from __future__ import annotations

import time
from collections.abc import Iterator

from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.pooled import pooled_size
from vmi.builtin.bounds.relaxations import CutLoop, by_counts, by_periods
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, stage
from vmi.solvers.mip.pool import warm_up

_RADIAL_SHARES = (0.0, 0.8, 0.5, 1.0)
_TRIAL_STEPS, _FURTHER_STEPS = 4, 40
_LARGEST_GRAPH = 2_000  # sites
_LARGEST_LP = 1_000  # sites
_LARGEST_POOLED = 300_000  # variables
_VARIABLES_PER_ITERATION = 100
_ROUNDS_BESIDE_A_SEARCH = 5
_SECONDS_PER_LEG = 2e-7  # to lay out a graph and find its moats
_SECONDS_PER_VARIABLE = 1e-4  # less leaves no hope of solving the LP
_SECONDS_FOR_A_SOLVER = 0.5  # starting its process takes half of that


@stage("bound", "auto", features=features_except())
def auto_bound(problem: Problem, context: Context) -> float | None:
    """Bound the whole cost by counting, then by LPs with cuts, and by a MIP if it is small."""
    sites = len(problem.arrays.sites)
    if sites > _LARGEST_GRAPH or sites**2 * _SECONDS_PER_LEG > context.time_left:
        return context.lower_bound
    with_solver = sites <= _LARGEST_LP and context.time_left > _SECONDS_FOR_A_SOLVER
    if with_solver:
        warm_up()
    counts = Counts(Needs(problem))
    _widen_moats(counts, context, share=0.3 if with_solver else 1)
    if with_solver and not context.should_stop():
        _solve_relaxations(counts, context)
    return context.lower_bound


def _widen_moats(counts: Counts, context: Context, share: float) -> None:
    """Give each radial share a few steps, and the most promising one the rest."""
    end = time.monotonic() + share * context.time_left

    def climb(bounds: Iterator[float], steps: int) -> float:
        best = 0.0
        for _ in range(steps):
            if context.should_stop() or time.monotonic() >= end:
                break
            context.offer_bound(best := max(best, next(bounds)))
        return best

    climbs = [counts.by_moats(radial) for radial in _RADIAL_SHARES]
    climb(max(climbs, key=lambda bounds: climb(bounds, _TRIAL_STEPS)), _FURTHER_STEPS)


def _solve_relaxations(counts: Counts, context: Context) -> None:
    size, loop = pooled_size(counts.needs), CutLoop(counts, context)
    if context.iterations is not None and context.best_plan is not None:
        # With no clock there is no share of time to keep to, and the plan is what is wanted.
        loop.tighten(by_counts, share=1, rounds=_ROUNDS_BESIDE_A_SEARCH)
        return
    largest = min(_LARGEST_POOLED, context.time_left / _SECONDS_PER_VARIABLE)
    affordable = size <= min(largest, _VARIABLES_PER_ITERATION * (context.iterations or size))
    loop.tighten(by_counts, share=0.35 if affordable else 1)
    if not affordable or context.should_stop():
        return
    relaxation = loop.tighten(by_periods, share=0.6)
    if not context.should_stop():
        context.run("improvement", "exact", share=0.8, options={"only_if_small": True})
        loop.branch(relaxation)
