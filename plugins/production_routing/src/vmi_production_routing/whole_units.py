"""Whole quantities for a solution of the flow model that was free to have fractions."""

import contextlib
from collections.abc import Iterator

import numpy as np

from vmi import mip
from vmi.plugin import Context
from vmi_production_routing.arrays import TOLERANCE, Flags, Floats, round_up
from vmi_production_routing.flows import FlowModel

_GAP = 5e-4
_NODES = 200


def make_whole(
    flows: FlowModel, solution: mip.Solution, context: Context, *choices: mip.Variables
) -> mip.Solution | None:
    """The solution with whole quantities, for its visits, setups and further `choices`.

    Only the customers that have fractions are solved again, unless that finds nothing.
    A fraction of a visit counts as a visit. The model is left as it was.
    """
    model, delivered, made = flows.model, flows.delivered, flows.lots.made
    broken = _fractions(flows, solution[delivered]).any(axis=(1, 2))
    if not broken.any() and not _fractions(flows, solution[made]).any():
        return solution
    choices = (flows.visited, flows.lots.set_up, *choices)
    with _restoring(model, *choices):
        for chosen in choices:
            model.fix(chosen, round_up(solution[chosen]))
        with _restoring(model, delivered):
            model.fix(delivered[~broken], solution[delivered[~broken]].round(6))
            nearby = _search(flows, context, share=0.4)
        if nearby.found:
            return nearby
        whole = flows.indivisible[:, 0]
        rounded = mip.dive(model, context, [delivered[:, whole], made[0, whole]], share=0.6)
        found = rounded if rounded.status == "feasible" else _search(flows, context, share=1)
    return found if found.found else None


def _fractions(flows: FlowModel, units: Floats) -> Flags:
    return np.asarray(flows.indivisible & (np.abs(units - units.round()) > TOLERANCE))


@contextlib.contextmanager
def _restoring(model: mip.Model, *blocks: mip.Variables) -> Iterator[None]:
    saved = [model.bounds(block) for block in blocks]
    yield
    for block, (lower, upper) in zip(blocks, saved, strict=True):
        model.update(block, lower=lower, upper=upper)


def _search(flows: FlowModel, context: Context, share: float) -> mip.Solution:
    for units in flows.delivered, flows.lots.made:
        flows.model.update(units, integer=flows.indivisible)
    solution = mip.solve(flows.model, context, share=share, gap=_GAP, nodes=_NODES)
    for units in flows.delivered, flows.lots.made:
        flows.model.update(units, integer=False)
    return solution
