"""Which few limits must move, and by how much: a relaxation that may break them at a price."""

from __future__ import annotations

import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.pooled import Pooled, pooled_size
from vmi.builtin.diagnosis.clashes import clashing_sets
from vmi.builtin.diagnosis.wording import amount, listing
from vmi.formulations.blocks.slacks import Breach, Slacks
from vmi.plugin import Context
from vmi.results import Cause
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solving import solve

_LARGEST_MODEL = 200_000  # variables
_LARGEST_WHOLE = 2_000
_SECONDS_PER_VARIABLE = 5e-5
_MOST_LIMITS = 6

# By violation code: what gives way, and what to do about it.
_WORDING = {
    "stockout": (
        "{site} falls {amount} short of {product}",
        "Give it more opening stock, lower its minimum stock, or allow a shortage",
    ),
    "depot_stock": ("{site} lacks {amount} of {product}", "Add that much to its stock or receipts"),
    "storage": ("{site} needs room for {amount} more{of}", "Raise its {limit} by {amount}"),
    "production": (
        "the line at {site} needs {amount} more capacity",
        "Raise its capacity by {amount}",
    ),
    "fleet_size": (
        "it takes {amount} more of {vehicle}",
        "Raise its count by {amount}, or give the others more trips or time",
    ),
    "vehicle_capacity": (
        "the trips of {vehicle} carry {amount} too much{of}",
        "Raise its {limit}, or add a vehicle",
    ),
    "min_drop": ("the stops at {site} leave {amount} too little", "Lower its min_drop"),
    "full_truckload": ("the loads for {site} are {amount} short of full", "Let it take part loads"),
    "pattern": ("{site} is visited outside its patterns", "Give it another pattern"),
    "replenishment": (
        "{site} gets {amount} of {product} more or less than its rule allows",
        "Change its lot, or its replenishment rule",
    ),
    "cycle": (
        "what {site} gets and uses of {product} differ by {amount} over the cycle",
        "Change its supply or its demand",
    ),
}


def limits_to_move(needs: Needs, context: Context, share: float) -> list[Cause]:
    """The least change that a relaxation asks for; if it needs one, the problem is ruled out."""
    size = pooled_size(needs)
    if size > min(_LARGEST_MODEL, context.time_left / _SECONDS_PER_VARIABLE):
        return []
    model = Model()
    slacks = Slacks(model, needs.problem)
    pooled = Pooled(model, needs, slacks)
    pooled.require_whole_units(size <= _LARGEST_WHOLE)
    pooled.keep_apart(clashing_sets(needs))
    # A vehicle or a pattern counts as much as a customer's period; other limits count by the unit.
    typical = max(float(needs.demand.sum(axis=1).max(initial=0)), 1)
    model.minimize(slacks.total({"fleet_size": typical, "pattern": typical, "stockout": 1.01}))

    rough = solve(model, context, share=share, relax=True)
    fine = solve(model, context, share=share, gap=0.01, cut_rounds=3) if rough.found else rough
    # What the checker's tolerance and the solver's could add up to, with room to spare.
    noise = 1e-3 + 1e-5 * float(needs.demand.sum() + np.abs(needs.floor.clip(min=0)).sum())
    if fine.status == "infeasible" or max(rough.bound, fine.bound) > noise:
        context.prove_infeasible()
    settled = fine.status == "optimal" or (fine.found and context.proved_infeasible)
    best = fine if settled else rough
    if not best.found or best.objective <= 1e-4:
        return []
    return _causes(slacks.breaches(best))


def _causes(breaches: list[Breach]) -> list[Cause]:
    """One cause for each limit, whatever the number of periods in which it gives way."""
    limits: dict[tuple[str | None, ...], list[Breach]] = {}
    for b in breaches:
        limits.setdefault((b.code, b.limit, b.site, b.product, b.zone, b.vehicle), []).append(b)
    causes = [_cause(same) for same in list(limits.values())[:_MOST_LIMITS]]
    if (more := len(limits) - _MOST_LIMITS) > 0:
        message = f"That change moves other limits too ({more}), each by less."
        remedy = "Mend these first, and solve again."
        causes.append(Cause(code="infeasible", message=message, remedy=remedy, proved=False))
    return causes


def _cause(breaches: list[Breach]) -> Cause:
    worst = breaches[0]
    kind = f' of "{worst.product}"' if worst.product else f' in the zone "{worst.zone}"'
    words = {key: f'"{getattr(worst, key)}"' for key in ("site", "product", "vehicle")}
    words |= {"amount": amount(worst.amount), "limit": worst.limit}
    words["of"] = kind if worst.product or worst.zone else ""
    what, remedy = (text.format(**words) for text in _WORDING[worst.code])
    timed = worst.period is not None and worst.code != "cycle"
    when = f" in period {worst.period}" * timed
    if others := sorted({b.period for b in breaches if b.period} - {worst.period}):
        when += f", and up to that in period{'s' * (len(others) > 1)} {listing(others)}"
    return Cause(
        code=worst.code,
        message=f"In the smallest change found, {what}{when}.",
        remedy=f"{remedy}.",
        proved=False,
        amount=worst.amount,
        period=worst.period if timed else None,
        site=worst.site,
        product=worst.product,
        vehicle=worst.vehicle,
    )
