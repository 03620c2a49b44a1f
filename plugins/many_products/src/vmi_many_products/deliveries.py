"""Deliveries as one `[customer, product, period]` array of units, and back."""

from collections.abc import Mapping

import numpy as np

from vmi import Plan, Problem
from vmi.plugin import Allocation, Delivery
from vmi_many_products.arrays import TINY, Floats, Ints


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
