"""The two lower bounds of section 6.1."""

import math
from collections.abc import Iterator

import numpy as np

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_pattern_tabu.fleets import fleets_of
from vmi_pattern_tabu.legless import legless_model
from vmi_pattern_tabu.relaxation import Relaxation

# Variables for each second of the limit, and in all: beyond these not even the LP gets solved.
_LEGS_A_SECOND, _MOST_LEGS = 2_000, 300_000
_QUANTITIES_A_SECOND, _MOST_QUANTITIES = 30_000, 2_000_000
_WHOLE = 1e-6


def selective_bound(problem: Problem, context: Context, *, iterate: bool) -> float | None:
    """The best bound proved in the time. With `iterate`, relaxed legs in use are made whole."""
    best = -math.inf
    for solution in _relaxations(problem, context, iterate):
        if solution.status == "infeasible":
            context.prove_infeasible()
            return None
        if solution.bound > best:
            best = solution.bound
            context.record("relaxation_bound", best)
            context.offer_bound(best)
    return best if math.isfinite(best) else None


def _relaxations(problem: Problem, context: Context, iterate: bool) -> Iterator[mip.Solution]:
    """Solutions of ever tighter relaxations, as far as the time and the problem's size allow."""
    fleets, seconds = fleets_of(problem), context.time_left
    quantities = sum(len(fleet.customers) for fleet in fleets) * len(problem.products)
    if quantities > min(_QUANTITIES_A_SECOND * max(seconds, 1), _MOST_QUANTITIES):
        context.warn('The problem is too large for this bound in the time given; try "auto".')
        return
    legs = sum((f.vehicles * f.trips + 1) * len(f.customers) ** 2 for f in fleets)
    fits = legs <= min(_LEGS_A_SECOND * seconds, _MOST_LEGS)
    legless = legless_model(problem, fleets)
    yield mip.solve(legless, context, relax=True)
    yield mip.solve(legless, context, share=0.1 if fits else 1)
    if not fits:
        context.warn(
            f"The model by vehicle and trip would have about {legs:,} legs, too many for the "
            "time given, so only relaxations without legs were tried."
        )
    elif fleets and not context.should_stop():
        yield from _selective(Relaxation(problem, fleets), context, iterate)


def _selective(relaxation: Relaxation, context: Context, iterate: bool) -> Iterator[mip.Solution]:
    model, solved = relaxation.model, 0
    yield mip.tighten(model, context, relaxation.subtour_cuts, share=0.3)
    while not context.should_stop():
        yield (solution := mip.solve(model, context))
        if solution.status != "optimal":
            return
        context.record("relaxations_solved", solved := solved + 1)
        values = [solution[legs] for legs in relaxation.relaxed]
        if not iterate or all(np.allclose(x, x.round(), rtol=0, atol=_WHOLE) for x in values):
            return
        for legs, used in zip(relaxation.relaxed, values, strict=True):
            model.update(legs[used > _WHOLE / 2], integer=True)
