"""Pins in the compiled search's terms."""

from typing import Any

import numpy as np

from vmi.model.arrays import ProblemArrays
from vmi.model.pins import Pins


def pin_tables(arrays: ProblemArrays, pins: Pins) -> dict[str, Any]:
    """Kept periods are closed to visits and production, and their lots arrive as receipts."""
    customers, depots, products = arrays.customers, arrays.depots, arrays.products.index
    pinned = np.zeros((*customers.listed.shape, arrays.periods if pins else 0), bool)
    for period, customer, product in pins.deliveries:
        pinned[customers.index[customer], products[product], period - 1] = True
    has_pins = np.asarray(pinned.any(axis=(1, 2)))
    for route in pins.routes:
        has_pins[[customers.index[s.customer] for trip in route.trips for s in trip.stops]] = True
    is_free = np.arange(arrays.periods) >= pins.periods
    receipts, first_setup = depots.receipts.copy(), np.full(len(depots), -1)
    last_run = np.flatnonzero(arrays.production_periods & ~is_free).max(initial=-1)
    for lot in pins.production:
        depot, made = depots.index[lot.depot], products[lot.product]
        receipts[depot, made, lot.period - 1] += lot.quantity
        if lot.period - 1 == last_run:
            first_setup[depot] = made
    return {
        "customers.pinned": pinned,
        "customers.has_pins": has_pins,
        "customers.open": customers.open & is_free,
        "production_periods": arrays.production_periods & is_free,
        "depots.receipts": receipts,
        "depots.first_setup": first_setup,
    }
