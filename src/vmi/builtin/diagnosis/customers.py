"""Customers that cannot be served even if they have the whole fleet to themselves."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.builtin.diagnosis.calendars import Trial
from vmi.builtin.diagnosis.obstacles import Obstacles
from vmi.builtin.diagnosis.wording import listing, quoted
from vmi.results import Cause

_MOST_EXPLAINED = 10
_MOST_PATTERNS = 3
_CELLS_AT_ONCE = 500_000


def customer_causes(needs: Needs) -> Iterator[Cause]:
    """One cause for each of the first few such customers, and one that names the rest."""
    customers, obstacles = needs.arrays.customers, Obstacles(needs)
    most = needs.most_brought(needs.units_aboard)
    bound, calendars, _ = needs.patterns
    free = np.flatnonzero(np.bincount(bound, minlength=len(customers)) == 0)
    owner, visits = np.append(bound, free), np.vstack([calendars, obstacles.usable[free]])

    hopeless = np.ones(len(customers), np.bool_)
    step = 1 + _CELLS_AT_ONCE // (len(needs.usage.T) * needs.arrays.periods + 1)
    for first in range(0, len(owner), step):
        rows = slice(first, first + step)
        failed = Trial(obstacles, most, owner[rows], visits[rows]).failed()
        hopeless[owner[rows][~failed]] = False

    culprits = np.flatnonzero(hopeless).tolist()
    for customer in culprits[:_MOST_EXPLAINED]:
        own = owner == customer
        yield _explain(Trial(obstacles, most, owner[own], visits[own]), customers.ids[customer])
    if rest := [customers.ids[customer] for customer in culprits[_MOST_EXPLAINED:]]:
        yield Cause(
            code="infeasible",
            message=f"Nor can {quoted(rest, 'or')} be served.",
            remedy="Mend the faults above, and solve again to see theirs.",
        )


def _explain(trial: Trial, id: str) -> Cause:
    faults = [trial.fault(row) for row in range(len(trial.owner))]
    fault = min(faults, key=lambda fault: fault.amount or np.inf)
    remedy = fault.remedy
    if fault.product is not None and fault.code != "cycle" and not trial.problem.horizon.cyclic:
        stock = trial.problem.network.customers[trial.owner[0]].stock[fault.product]
        firm = stock.backorder_cost is None and stock.lost_sale_cost is None
        if firm and not stock.final_min and "lot" not in remedy:
            remedy += "; or allow a shortage with backorder_cost or lost_sale_cost"
    if not trial.is_pattern[0] or (len(faults) > 1 and len({f.message for f in faults}) == 1):
        return attrs.evolve(fault, message=f'"{id}" {fault.message}.', remedy=f"{remedy}.", site=id)
    sentences = [f'No pattern of "{id}" works.']
    for row in sorted(range(len(faults)), key=lambda r: faults[r] is not fault)[:_MOST_PATTERNS]:
        periods = np.flatnonzero(trial.visits[row]) + 1
        when = f"a visit in period {listing(periods)}" if len(periods) else "no visit"
        when = f"visits in periods {listing(periods)}" if len(periods) > 1 else when
        sentences.append(f"With {when} it {faults[row].message}.")
    if len(faults) > _MOST_PATTERNS:
        sentences.append(f"Its other patterns ({len(faults) - _MOST_PATTERNS}) fail too.")
    if fault.code != "pattern":
        remedy = f"Give it another pattern, or mend the first: {remedy[0].lower()}{remedy[1:]}"
    return attrs.evolve(
        fault, code="pattern", message=" ".join(sentences), remedy=f"{remedy}.", site=id
    )
