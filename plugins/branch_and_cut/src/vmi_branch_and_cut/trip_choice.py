"""Choose the best counts and quantities for a list of itineraries. It proves nothing."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

import vmi
from vmi import mip
from vmi.plugin import Context
from vmi_branch_and_cut.cuts import SetRounding
from vmi_branch_and_cut.dealing import can_count_trips
from vmi_branch_and_cut.formulation import Formulation, is_too_large
from vmi_branch_and_cut.inequalities import add_inequalities
from vmi_branch_and_cut.itineraries import Itinerary, drivable


def choose_trips(
    problem: vmi.Problem,
    context: Context,
    start: Counter[Itinerary],
    candidates: Iterable[Itinerary],
    *,
    kept: Counter[Itinerary] | None = None,
    share: float = 1.0,
    seconds: float = math.inf,
    nodes: int | None = None,
    shortlist: int | None = None,
) -> vmi.Plan | None:
    """The best plan found that drives the `kept` trips, and any of `start` and `candidates`.

    The search begins from `kept` with `start`, if they can make a plan. With a `shortlist`, it
    tries only that many of the candidates that the LP leaves idle, the most promising.
    """
    kept = kept or Counter()
    free = drivable(problem, [*start, *candidates])
    is_free = set(free)
    # Each row is an itinerary, and its least, first and greatest count.
    rows: list[tuple[Itinerary, int, int, float]]
    if can_count_trips(problem):
        rows = [(i, kept[i], kept[i] + start[i], math.inf) for i in free]
        rows += [(i, n, n, n) for i, n in kept.items() if i not in is_free]
    else:
        # Each trip is loaded on its own, so it needs a row, and each itinerary a spare one.
        rows = [(i, 0, int(copy < start[i]), 1) for i in free for copy in range(start[i] + 1)]
        rows += [(i, 1, 1, 1) for i in kept.elements()]
    if is_too_large(problem, sum(len(row[0].stops) for row in rows), 0, context.time_left):
        return None
    least, first, most = np.array([row[1:] for row in rows]).reshape(-1, 3).T
    formulation = Formulation(problem, [row[0] for row in rows], least=least, most=most)
    model, counts = formulation.model, formulation.counts
    add_inequalities(formulation, without=["stock-cover"])
    root = mip.tighten(model, context, SetRounding(formulation).cuts, share=share / 2, rounds=8)
    if root.found and shortlist is not None:
        idle = np.flatnonzero((first == 0) & (root[counts] < 1e-6))
        dearest = idle[np.argsort(root.reduced_costs(counts)[idle], kind="stable")[shortlist:]]
        model.fix(counts[dearest], 0)
    formulation.relax_units(can_count_trips(problem))
    solution = mip.solve(
        model, context, share=share, seconds=seconds, nodes=nodes, start=[(counts, first)]
    )
    if solution.found and not _in_whole_units(formulation, solution):
        formulation.relax_units(False)
        model.fix(counts, solution[counts])
        solution = mip.solve(model, context, share=share, seconds=seconds)
    return formulation.plan(solution) if solution.found else None


def _in_whole_units(formulation: Formulation, solution: mip.Solution) -> bool:
    units = solution[formulation.loads.quantity][:, ~formulation.problem.arrays.products.divisible]
    return bool(np.allclose(units, units.round(), rtol=0, atol=1e-6))
