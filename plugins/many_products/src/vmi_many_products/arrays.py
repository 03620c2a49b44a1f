"""Array types, and deliveries as one `[customer, product, period]` array of units."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from vmi import Plan, Problem
from vmi.plugin import Allocation, Delivery

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

TINY = 1e-8
"""Less than this is rounding error; it lies well inside the checker's tolerance."""


def delivered_by(problem: Problem, plan: Plan) -> Floats:
    arrays = problem.arrays
    units = np.zeros((len(arrays.customers), len(arrays.products), arrays.periods))
    for route in plan.routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            products = [arrays.products.index[id] for id in stop.deliver]
            customer = arrays.customers.index[stop.customer]
            units[customer, products, route.period - 1] += list(stop.deliver.values())
    return units


def as_allocation(problem: Problem, units: Floats) -> Allocation:
    """One delivery for each customer and period with anything to deliver."""
    deliveries = []
    for period, customer in np.argwhere((units > TINY).any(axis=1).T).tolist():
        products = np.flatnonzero(units[customer, :, period] > TINY)
        deliveries.append(
            Delivery(
                period=period + 1,
                customer=problem.arrays.customers.ids[customer],
                deliver=by_product_id(problem, products, units[customer, products, period]),
            )
        )
    return Allocation(deliveries=deliveries)


def by_product_id(problem: Problem, products: Ints, units: Floats) -> Mapping[str, float]:
    ids = problem.arrays.products.ids
    pairs = zip(products.tolist(), units.round(10).tolist(), strict=True)
    return {ids[product]: amount for product, amount in pairs}


def take(wanted: Floats, usage: Floats, room: Floats, whole: Flags) -> Floats:
    """As much of `wanted[item]` as fits in `room[limit]`, first items first.

    One unit of an item uses `usage[limit, item]`. Items marked `whole` are not divided.
    """
    taken, room = np.zeros_like(wanted), np.maximum(room, 0)
    waiting = np.flatnonzero(wanted > TINY)
    while waiting.size:
        used = (usage[:, waiting] * wanted[waiting]).cumsum(axis=1)
        count = int((used <= room[:, None] + TINY).all(axis=0).sum())
        taken[waiting[:count]] = wanted[waiting[:count]]
        if count == waiting.size:
            break
        room = np.maximum(room - used[:, count - 1], 0) if count else room
        item, waiting = waiting[count], waiting[count + 1 :]
        needs = usage[:, item]
        part = (room[needs > 0] / needs[needs > 0]).min()
        taken[item] = np.floor(part + TINY) if whole[item] else part * (part > TINY)
        room = np.maximum(room - needs * taken[item], 0)
        smallest = usage[:, waiting] * np.where(whole[waiting], 1, 100 * TINY)
        waiting = waiting[(smallest <= room[:, None] + TINY).all(axis=0)]
    return taken
