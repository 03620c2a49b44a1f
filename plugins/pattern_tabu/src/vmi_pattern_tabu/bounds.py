"""The two lower bounds of section 6.1."""

import math

import numpy as np

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_pattern_tabu.legless import legless_model
from vmi_pattern_tabu.relaxation import Relaxation, fleets_of

# Variables for each second of the limit, and in all: beyond these not even the LP gets solved.
_LEGS_A_SECOND, _MOST_LEGS = 2_000, 300_000
_QUANTITIES_A_SECOND, _MOST_QUANTITIES = 30_000, 2_000_000
_WHOLE = 1e-6


def selective_bound(problem: Problem, context: Context, *, iterate: bool) -> float | None:
    """The best bound proved in the time. With `iterate`, relaxed legs in use are made whole."""
    fleets, seconds = fleets_of(problem), context.time_left
    quantities = sum(len(fleet.customers) for fleet in fleets) * len(problem.products)
    if quantities > min(_QUANTITIES_A_SECOND * max(seconds, 1), _MOST_QUANTITIES):
        context.warn('The problem is too large for this bound in the time given; try "auto".')
        return None
    legs = sum((f.vehicles * f.trips + 1) * len(f.customers) ** 2 for f in fleets)
    fits = legs <= min(_LEGS_A_SECOND * seconds, _MOST_LEGS)
    legless = legless_model(problem, fleets)
    _note(context, mip.solve(legless, context, relax=True))
    _note(context, mip.solve(legless, context, share=0.15 if fits else 1))
    if not fits:
        context.warn(
            f"The model by vehicle and trip would have {legs:,} legs, too many for the time "
            "given, so the bound comes from a relaxation without legs."
        )
    elif fleets and not context.should_stop():
        _solve_selectively(Relaxation(problem, fleets), context, iterate)
    return None if context.proved_infeasible else context.lower_bound


def _solve_selectively(relaxation: Relaxation, context: Context, iterate: bool) -> None:
    model, rounds = relaxation.model, 0
    _note(context, mip.tighten(model, context, relaxation.subtour_cuts, share=0.3))
    while not context.should_stop():
        solution, rounds = mip.solve(model, context), rounds + 1
        _note(context, solution)
        if solution.status != "optimal":
            break
        values = [solution[legs] for legs in relaxation.relaxed]
        is_whole = all(np.abs(each - each.round()).max(initial=0) < _WHOLE for each in values)
        context.record("is_optimum", is_whole)
        if is_whole or not iterate:
            break
        for legs, each in zip(relaxation.relaxed, values, strict=True):
            model.update(legs[each > _WHOLE / 2], integer=True)
    context.record("relaxations", rounds)


def _note(context: Context, solution: mip.Solution) -> None:
    if solution.status == "infeasible":
        context.prove_infeasible()
    elif math.isfinite(solution.bound):
        context.offer_bound(solution.bound)
