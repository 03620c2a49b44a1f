"""How large quantities need ever be: the constants that tie them to 0-1 variables.

They keep at least one best plan, not every plan. More than a customer can use is delivered only
to fill a truck, reach `min_drop`, match a lot, keep a pin, or rid a depot of what it was given.
"""

from __future__ import annotations

import attrs
import numpy as np

from vmi.formulations.arithmetic import ratio
from vmi.formulations.blocks.held import Held
from vmi.formulations.blocks.slacks import Slacks
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Floats


@attrs.frozen(eq=False)
class DeliveryLimits:
    """Finite numbers of units, by `[customer, product, period]`.

    `stop` is for one stop, `period` for all stops of a period, and `onwards` for what it is worth
    producing for that period and all later ones. `trips[period]` is the most trips worth making.
    """

    stop: Floats
    period: Floats
    onwards: Floats
    trips: Floats


def delivery_limits(
    problem: Problem, slacks: Slacks | None = None, *, pins: Pins = NO_PINS
) -> DeliveryLimits:
    """The most that need be delivered. Limits that `slacks` may break are not relied on."""
    arrays = problem.arrays
    customers, depots, vehicles = arrays.customers, arrays.depots, arrays.vehicles
    bends = slacks.allows if slacks else lambda _: False
    lowest = _lowest_opening(problem, bends("stockout"))
    need = _rounded(problem, _need(problem, lowest), up=True)
    surplus = np.ceil((depots.initial + depots.receipts.sum(axis=2)).sum(axis=0))[:, None]
    held = Held.of(problem, pins) if pins else None
    if held:
        surplus = surplus + np.ceil(held.made.sum(axis=(0, 2)))[:, None]
        need = need + held.least

    capacity = np.where(np.isfinite(vehicles.capacity), vehicles.capacity, 0)
    full = (customers.allows * capacity).max(axis=1, initial=0) * customers.full_truckload
    forced = ratio(np.maximum(customers.min_drop, full)[:, None], arrays.products.size, 0)
    lot = (customers.lot * customers.fixed_lots[:, None])[:, :, None]
    least = np.maximum(_rounded(problem, forced[:, :, None], up=True), lot)
    stop = np.maximum(need + surplus, least)
    repeats = problem.rules.split_deliveries & (forced > 0)[:, :, None]
    trips = _most_trips(problem, need + surplus) + (held.trips if held else 0)
    period = stop + repeats * least * trips + (held.delivered if held else 0)

    room = np.where(customers.listed[:, :, None] & customers.open[:, None], np.inf, 0)
    if not bends("storage"):
        room = np.minimum(room, _room(problem, lowest))
    if problem.horizon.cyclic and not bends("cycle"):
        room = np.minimum(room, customers.demand.sum(axis=2, keepdims=True))
    if not bends("replenishment"):
        room = np.where(customers.fixed_lots[:, None, None], np.minimum(room, lot), room)
    room = _rounded(problem, np.maximum(room, 0), up=False)
    period = np.minimum(period, room)
    onwards = _from_then_on(period)
    if held:
        # A cycle has no beginning: a run may make what an earlier period delivers.
        need = need + held.least.sum(axis=2, keepdims=True)
    onwards = np.where(least > 0, onwards, np.minimum(onwards, need))
    return DeliveryLimits(np.minimum(stop, room), period, onwards, trips)


def _lowest_opening(problem: Problem, may_run_out: bool) -> Floats:
    customers, periods = problem.arrays.customers, problem.arrays.periods
    demand = customers.demand[:, :, :periods]
    floor = np.where(customers.backorders | may_run_out, -np.inf, customers.min)
    floor = np.where(customers.loses_sales, 0, floor)[:, :, None]
    if problem.horizon.cyclic:
        deepest = -demand.sum(axis=2, keepdims=True)
        return np.broadcast_to(np.maximum(floor, deepest), demand.shape)
    unserved: Floats = customers.initial[:, :, None] - demand.cumsum(axis=2) + demand
    unserved[:, :, 1:] = np.maximum(unserved[:, :, 1:], floor)
    return unserved


def _need(problem: Problem, lowest: Floats) -> Floats:
    """What, delivered in a period, meets every later demand and floor."""
    customers, periods = problem.arrays.customers, problem.arrays.periods
    if problem.horizon.cyclic:
        return np.broadcast_to(customers.demand.sum(axis=2, keepdims=True), lowest.shape)
    has_patterns = np.array([bool(patterns) for patterns in customers.patterns], bool)
    beyond = customers.demand[:, :, periods:].sum(axis=2) * has_patterns[:, None]
    closing = np.maximum(customers.min + beyond, customers.final_min)[:, :, None]
    need: Floats = _from_then_on(customers.demand[:, :, :periods]) + closing - lowest
    return need.clip(min=0)


def _room(problem: Problem, lowest: Floats) -> Floats:
    customers, products = problem.arrays.customers, problem.arrays.products
    size = products.size[:, None]
    most = np.minimum(customers.max_by_period, ratio(customers.capacity_by_period[:, None], size))
    zoned = products.zone >= 0
    in_zone = ratio(customers.zone_capacity_by_period[:, products.zone[zoned]], size[zoned])
    most[:, zoned] = np.minimum(most[:, zoned], in_zone)
    if problem.rules.storage_check == "end_of_period":
        most += customers.demand[:, :, : problem.arrays.periods]
    return most - lowest


def _most_trips(problem: Problem, worth_moving: Floats) -> Floats:
    """`[period]`: the fleet's trips, or one for each customer and each unit (or load) to move."""
    vehicles, products = problem.arrays.vehicles, problem.arrays.products
    loads = [
        ratio(vehicles.capacity[:, None], products.size),
        ratio(vehicles.max_weight[:, None], products.weight),
        ratio(vehicles.zone_capacity[:, :, None], products.zone_size),
    ]
    smallest = min(load[load > 0].min(initial=1.0) for load in loads)
    useful = np.ceil(worth_moving / smallest).sum(axis=(0, 1)) + len(worth_moving)
    fleet = (vehicles.count * vehicles.max_trips[:, None]).sum(axis=0)
    return np.asarray(np.minimum(fleet, useful))


def _from_then_on(values: Floats) -> Floats:
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _rounded(problem: Problem, units: Floats, *, up: bool) -> Floats:
    whole = np.ceil(units - 1e-9) if up else np.floor(units + 1e-6)
    return np.where(problem.arrays.products.divisible[:, None], units, whole)
