"""Customers' stock: balance, shortage, storage, cycles and lookahead."""

from __future__ import annotations

import attrs
import numpy as np

from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.replenishment import add_replenishment
from vmi.formulations.blocks.slacks import Slacks, or_rigid
from vmi.formulations.blocks.stores import StoreRows
from vmi.formulations.blocks.visits import Visits
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Variables
from vmi.solvers.mip.model import Model


@attrs.frozen(eq=False)
class CustomerLevels:
    """By `[customer, product, period]`. `closing` is `held - owed`; `lost` are sales lost."""

    opening: Expression
    closing: Expression
    held: Variables
    owed: Variables
    lost: Variables


def add_customer_stock(
    model: Model,
    problem: Problem,
    delivered: Expression,
    visits: Visits,
    *,
    slacks: Slacks | None = None,
    pins: Pins = NO_PINS,
) -> CustomerLevels:
    """Every rule on customers' stock, with holding and shortage costs.

    `delivered[customer, product, period]` must be 0 without a visit and for unlisted products.
    A solution that is not optimal may overstate these costs, never understate them.
    Elastic codes: `stockout`, `storage`, `cycle`, `replenishment`.
    """
    block = _Block(model, problem, or_rigid(slacks, model, problem))
    levels = block.levels
    block.rows.balance(levels.closing, delivered + levels.lost - block.demand)
    block.rows.floors("stockout", levels.closing, block.has_min)
    block.rows.least_opening(levels.closing, block.demand.sum(axis=2, keepdims=True))
    block.add_storage()
    block.forbid_rationing(pins)
    if visits.extra.any():
        block.add_lookahead(visits)
    add_replenishment(block.rows, delivered, levels.lost, visits)
    return levels


class _Block:
    def __init__(self, model: Model, problem: Problem, slacks: Slacks) -> None:
        self.model, self.problem, self.slacks = model, problem, slacks
        self.customers = customers = problem.arrays.customers
        self.rows = rows = StoreRows(model, problem, customers, customers.site, slacks)
        self.demand = customers.demand[:, :, : problem.arrays.periods]
        self.backorders = customers.backorders[:, :, None]
        self.loses = customers.loses_sales[:, :, None]
        self.price = customers.shortage_cost[:, :, None]
        self.has_min = rows.listed & ~(self.backorders | self.loses)
        self.may_owe = self.backorders | (self.has_min & slacks.allows("stockout"))
        self.backlog = np.maximum(-customers.initial[:, :, None], 0) * rows.is_first

        lower = customers.min[:, :, None] * (self.has_min & ~self.may_owe)
        held = model.variables(
            rows.shape, lower=lower, cost=customers.holding_cost, where=rows.listed
        )
        owed = model.variables(rows.shape, cost=self.price, where=self.may_owe)
        at_stake = self.demand + self.backlog
        lost = model.variables(rows.shape, upper=at_stake, cost=self.price, where=self.loses)
        closing = held - owed
        self.levels = CustomerLevels(rows.previous(closing), closing, held, owed, lost)

    def add_storage(self) -> None:
        customers, rows, levels = self.customers, self.rows, self.levels
        after_delivery = self.problem.rules.storage_check == "after_delivery"
        # Lost sales aside, the stock after delivery is the closing stock plus demand.
        stock = levels.closing + self.demand - levels.lost if after_delivery else levels.closing
        if self.slacks.allows("storage"):
            rows.own_storage(stock, customers.max_by_period)
        else:
            most = customers.max_by_period - self.demand * after_delivery
            simple = ~(self.may_owe | self.loses) | (not after_delivery)
            self.model.update(levels.held, upper=np.where(simple, most, np.inf))
            if not simple.all():
                rows.own_storage(stock, np.where(simple, np.inf, customers.max_by_period))

        shares = np.isfinite(customers.capacity) | np.isfinite(customers.zone_capacity).any(axis=1)
        if not shares.any():
            return
        positive: Expression = levels.held
        if after_delivery:
            signed = (self.may_owe | (self.backlog > 0)) & shares[:, None, None]
            above_zero = self.model.variables(rows.shape, where=signed)
            self.model.add(above_zero >= stock, where=signed)
            positive = above_zero + stock * ~signed
        rows.shared_storage(
            positive, customers.capacity_by_period, customers.zone_capacity_by_period
        )

    def forbid_rationing(self, pins: Pins) -> None:
        """Sales are lost only from an empty shelf. It takes a binary only where hoarding pays."""
        customers, horizon = self.customers, self.problem.horizon
        dear_future = horizon.lookahead > 0 and horizon.lookahead_weight > 1
        tempted = self.loses & ((customers.final_min[:, :, None] > 0) | dear_future)
        if not tempted.any():
            return
        empty = self.model.binaries(self.rows.shape, where=tempted)
        most = delivery_limits(self.problem, self.slacks, pins=pins).period.cumsum(axis=2)
        most += np.maximum(customers.initial[:, :, None], 0)
        if not self.slacks.allows("storage"):
            most = np.minimum(most, customers.max_by_period)
        self.model.add(self.levels.lost <= empty * (self.demand + self.backlog), where=tempted)
        self.model.add(self.levels.held <= (1 - empty) * most, where=tempted)

    def add_lookahead(self, visits: Visits) -> None:
        model, rows, customers = self.model, self.rows, self.customers
        future = customers.demand[:, :, self.problem.arrays.periods :]
        covers = visits.chosen[:, None] * (np.arange(future.shape[2]) < visits.extra[:, None])
        covered = covers.sum_by(visits.customer, len(customers))[:, None]
        looks = np.isin(np.arange(len(customers)), visits.customer[visits.extra > 0])[:, None, None]
        price = self.price * self.problem.horizon.lookahead_weight
        last = self.levels.closing[:, :, -1:]
        remains = last - (covered * future).sum(axis=2)[:, :, None]

        binds = self.has_min & looks & rows.is_last
        short = rows.slack("stockout", "lookahead", binds, delay=1)[:, :, -1:]
        model.add(remains + short >= customers.min[:, :, None], where=binds[:, :, -1:])
        lost = model.variables(remains.shape, cost=price, where=self.loses & looks)
        model.add(remains + lost >= 0, where=lost.exists)

        owed = model.variables(future.shape, cost=price, where=self.backorders & looks)
        used = covered * future.cumsum(axis=2)
        deepest = np.maximum(self.demand.sum(axis=2) - customers.initial, 0)[:, :, None]
        model.add(owed >= used - last - (1 - covered) * deepest, where=owed.exists)
        model.add(owed >= used - self.levels.held[:, :, -1:], where=owed.exists)
