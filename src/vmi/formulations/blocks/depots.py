"""Depots: production in both buckets, and stock."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from vmi.formulations.arithmetic import ratio
from vmi.formulations.blocks.held import Held
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.slacks import Slacks, or_rigid
from vmi.formulations.blocks.stores import StoreRows
from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Lot
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


@attrs.frozen(eq=False)
class Lots:
    """By `[depot, product, period]`: the units `made`, and whether the line is `set_up` for it.

    A big bucket pays for each `set_up`; a small bucket for each `start_up`, which only it has.
    """

    problem: Problem
    made: Variables
    set_up: Variables
    start_up: Variables

    def read(self, solution: Solution) -> tuple[Lot, ...]:
        """The lots of a solution, for `Plan.production`."""
        depots, products = self.problem.arrays.depots, self.problem.arrays.products
        made = solution[self.made].round(9)
        made[:, ~products.divisible] = np.ceil(made[:, ~products.divisible] - 1e-5)
        made[made <= 1e-7] = 0
        listed = (made > 0) | ((solution[self.set_up] > 0.5) & depots.small_bucket[:, None, None])
        return tuple(
            Lot(
                period=t + 1,
                depot=depots.ids[d],
                product=products.ids[p],
                quantity=made[d, p, t].item(),
            )
            for t, d, p in np.argwhere(listed.transpose(2, 0, 1)).tolist()
        )

    @property
    def choices(self) -> list[Variables]:
        """The whole-numbered variables as blocks for `dive`."""
        whole, periods = ~self.problem.arrays.products.divisible, self.problem.arrays.periods
        blocks = self.set_up.columns, self.made.columns[:, whole]
        return [Variables(columns.reshape(-1, periods)) for columns in blocks]

    def setups_of(self, lots: Sequence[Lot]) -> Floats:
        """The values of `set_up` that stand for a plan's lots."""
        return np.minimum(self._summed(lots, [1.0] * len(lots)), 1)

    def start_from(self, lots: Sequence[Lot]) -> list[tuple[Variables, Floats]]:
        """The values that stand for a plan's lots, for `solve(start=...)`."""
        made = self._summed(lots, [lot.quantity for lot in lots])
        return [(self.made, made), (self.set_up, self.setups_of(lots))]

    def _summed(self, lots: Sequence[Lot], values: Sequence[float]) -> Floats:
        depots, products = self.problem.arrays.depots, self.problem.arrays.products
        sums = np.zeros(self.made.shape)
        for lot, value in zip(lots, values, strict=True):
            sums[depots.index[lot.depot], products.index[lot.product], lot.period - 1] += value
        return sums


def add_production(
    model: Model, problem: Problem, *, slacks: Slacks | None = None, pins: Pins = NO_PINS
) -> Lots:
    """Lots, setups and their costs; the kept periods of `pins` have its lots and no others.

    Elastic code: `production`, for the line's capacity.
    """
    arrays, depots = problem.arrays, problem.arrays.depots
    slacks = or_rigid(slacks, model, problem)
    runs = depots.makes[:, :, None] & arrays.production_periods
    small, setup_cost = depots.small_bucket[:, None, None], depots.setup_cost[:, :, None]
    most = _largest_lots(problem, slacks, pins) if runs.any() else np.zeros(runs.shape)
    whole, unit_cost = ~arrays.products.divisible[:, None], depots.unit_cost[:, :, None]
    made = model.variables(runs.shape, upper=most, cost=unit_cost, integer=whole, where=runs)
    set_up = model.binaries(runs.shape, cost=setup_cost * ~small, where=runs)
    start_up = model.variables(runs.shape, upper=1, cost=setup_cost, where=runs & small)
    if runs.any():
        model.add(made <= set_up * most)
        limited = runs.any(axis=1) & np.isfinite(depots.production_capacity)[:, None]
        site, period = np.indices(limited.shape)
        over = slacks.add("production", "capacity", limited, site=site, period=period)
        used = (made * depots.usage[:, :, None]).sum(axis=1)
        model.add(used - over <= depots.production_capacity[:, None])

        model.add(set_up.sum(axis=1) <= 1, where=small[:, 0])
        when = np.flatnonzero(arrays.production_periods)
        before = set_up[:, :, np.roll(when, 1)] * (when != when[0])
        model.add(start_up[:, :, when] >= set_up[:, :, when] - before, where=small)
    if pins.periods:
        held = Held.of(problem, pins)
        model.add(made == held.made, where=held.is_kept)
        model.add(set_up == held.listed, where=held.is_kept & small)
    return Lots(problem, made, set_up, start_up)


def add_depot_stock(
    model: Model,
    problem: Problem,
    shipped: Expression,
    lots: Lots,
    *,
    slacks: Slacks | None = None,
) -> Expression:
    """Every rule on depots' stock, with its holding cost. Returns the closing stocks.

    Both are by `[depot, product, period]`; `shipped` must be 0 outside `arrays.depots.ships`.
    Elastic codes: `depot_stock`, `storage`, `cycle`.
    """
    depots = problem.arrays.depots
    slacks = or_rigid(slacks, model, problem)
    rows = StoreRows(model, problem, depots, np.arange(len(depots)), slacks)
    may_owe = slacks.allows("depot_stock")
    lower = depots.min[:, :, None] * (not may_owe)
    held = model.variables(rows.shape, lower=lower, cost=depots.holding_cost, where=rows.listed)
    closing = held - model.variables(rows.shape, where=rows.listed & may_owe)
    if depots.listed.any():
        rows.balance(closing, lots.made + depots.receipts - shipped)
        rows.floors("depot_stock", closing, rows.listed)
        rows.least_opening(closing, problem.arrays.customers.demand.sum(axis=(0, 2))[:, None])
        rows.own_storage(held, depots.max[:, :, None])
        rows.shared_storage(held, depots.capacity[:, None], depots.zone_capacity[:, :, None])
    return closing


def _largest_lots(problem: Problem, slacks: Slacks, pins: Pins) -> Floats:
    arrays, depots = problem.arrays, problem.arrays.depots
    onwards = delivery_limits(problem, slacks, pins=pins).onwards.sum(axis=0)
    if problem.horizon.cyclic:
        onwards = np.broadcast_to(onwards[:, :1], onwards.shape)
    most = onwards + np.ceil(np.maximum(depots.min, depots.final_min))[:, :, None]
    if pins.production:
        most = np.maximum(most, Held.of(problem, pins).made)
    if not slacks.allows("production"):
        fits = ratio(depots.production_capacity[:, None], depots.usage)
        fits = np.where(arrays.products.divisible, fits, np.floor(fits + 1e-6))
        most = np.minimum(most, fits[:, :, None])
    return np.asarray(most)
