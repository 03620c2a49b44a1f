"""The valid inequalities (51)-(56) of section 5, written on demand net of opening stock."""

from collections.abc import Iterator

import numpy as np

from vmi import mip
from vmi_production_routing.arrays import TOLERANCE, Flags, Floats, before, round_up
from vmi_production_routing.needs import Needs

LONGEST_SPAN = 30
"""The most periods that an inequality spans, but for (52), (54) and (55) from the first period."""


def cover_shortfalls(
    supplied: mip.Expression,
    needed: Floats,
    chosen: mip.Expression,
    allowed: Flags,
    span: int,
    starts: mip.Expression | None = None,
) -> Iterator[mip.Expression]:
    """The (l, S) inequalities, each as an expression that must not be positive.

    What was `supplied` before a period meets all that is `needed` until supply is next `chosen`.
    Both are running totals, and the last axis is the period. There is an array for each length
    up to `span`, counted in the periods in which supply is `allowed`. Past the first of them,
    `starts` may stand for `chosen`.
    """
    when = np.flatnonzero(allowed)
    if not len(when):
        return
    total = needed[..., np.append(when[1:], len(allowed)) - 1]
    due, later = total - before(total), chosen if starts is None else starts
    shortfall, seen = before(total) - supplied[..., when], chosen[..., when]
    for ahead in range(min(span, len(when))):
        if ahead:
            shortfall, seen = shortfall[..., :-1], seen[..., :-1] + later[..., when[ahead:]]
        shortfall = shortfall + (1 - seen) * due[..., ahead:]
        yield shortfall[due[..., ahead:] > 0]


def add_setup_inequalities(model: mip.Model, needs: Needs, lots: mip.Lots) -> None:
    """(51) and (52). In a small bucket, (51) counts start-ups after its first period."""
    arrays, plant = needs.problem.arrays, needs.problem.arrays.depots
    if not plant.makes.any():
        return
    made, set_up = lots.made[0], lots.set_up[0]
    starts = lots.start_up[0] if plant.small_bucket[0] else None
    earlier = model.variables(made.shape, where=np.arange(arrays.periods) > 0)
    model.add(earlier[:, 1:] == earlier[:, :-1] + made[:, :-1])
    for shortfall in cover_shortfalls(
        earlier, needs.made, set_up, arrays.production_periods, LONGEST_SPAN, starts
    ):
        model.add(shortfall <= 0)
    if plant.production_capacity[0] > 0:
        runs = round_up(needs.made * plant.usage[0, :, None] / plant.production_capacity[0])
        model.add(_running_total(set_up) >= runs, where=runs > before(runs))


def add_dispatch_inequalities(model: mip.Model, needs: Needs, trips: mip.Expression) -> None:
    """(54): enough vehicles have left to carry all that is needed so far."""
    if needs.capacity > 0:
        loads = round_up(needs.size @ needs.delivered.sum(axis=0) / needs.capacity)
        model.add(_running_total(trips) >= loads, where=loads > before(loads))


def add_visit_counts(model: mip.Model, fewest: Floats, visited: mip.Expression) -> None:
    """(55), from every first period. Spans that need no more than a shorter one are left out."""
    later_start = np.concatenate([fewest[:, 1:], np.zeros_like(fewest[:, :1])], axis=1)
    who, first, last = np.nonzero(fewest > np.maximum(before(fewest), later_start) + TOLERANCE)
    kept = (first == 0) | (last - first < LONGEST_SPAN)
    who, first, last, periods = who[kept], first[kept], last[kept], np.arange(fewest.shape[1])
    row, period = np.nonzero((first[:, None] <= periods) & (periods <= last[:, None]))
    model.add(visited[who[row], period].sum_by(row, len(who)) >= fewest[who, first, last])


def _running_total(amounts: mip.Expression) -> mip.Expression:
    """Cumulative sums along the last axis."""
    return (amounts[..., None, :] * np.tri(amounts.shape[-1])).sum(axis=-1)
