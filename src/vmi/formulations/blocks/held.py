"""Pins as numbers, for the blocks that take them."""

from __future__ import annotations

import attrs
import numpy as np

from vmi.model.arrays import Flags
from vmi.model.pins import Pins
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Floats


@attrs.frozen(eq=False)
class Held:
    """What the held routes and lots do, and the pinned totals.

    `delivered` and `pinned`, which is NaN where a total is free, are by `[customer, product,
    period]`; `shipped`, `made` and `listed` by `[depot, product, period]`; `calls` by `[customer,
    period]`; `trips` and `is_kept` by period.
    """

    delivered: Floats
    pinned: Floats
    shipped: Floats
    made: Floats
    listed: Floats
    calls: Floats
    trips: Floats
    is_kept: Flags

    @classmethod
    def of(cls, problem: Problem, pins: Pins) -> Held:
        arrays, periods = problem.arrays, problem.arrays.periods
        customers, products, depots = arrays.customers, arrays.products, arrays.depots
        by_customer, by_depot = (
            (len(sites), len(products), periods) for sites in (customers, depots)
        )
        held = cls(
            delivered=np.zeros(by_customer),
            pinned=np.full(by_customer, np.nan),
            shipped=np.zeros(by_depot),
            made=np.zeros(by_depot),
            listed=np.zeros(by_depot),
            calls=np.zeros((len(customers), periods)),
            trips=np.zeros(periods),
            is_kept=np.arange(periods) < pins.periods,
        )
        for route in pins.routes:
            vehicle, t = arrays.vehicles.index[route.vehicle], route.period - 1
            held.trips[t] += len(route.trips)
            for stop in (stop for trip in route.trips for stop in trip.stops):
                customer = customers.index[stop.customer]
                held.calls[customer, t] += 1
                for id, quantity in stop.deliver.items():
                    held.delivered[customer, products.index[id], t] += quantity
                    held.shipped[arrays.vehicles.depot[vehicle], products.index[id], t] += quantity
        for lot in pins.production:
            at = depots.index[lot.depot], products.index[lot.product], lot.period - 1
            held.made[at] += lot.quantity
            held.listed[at] = 1
        for (period, id, product), quantity in pins.deliveries.items():
            held.pinned[customers.index[id], products.index[product], period - 1] = quantity
        return held

    @property
    def least(self) -> Floats:
        """`[customer, product, period]`: what every plan that keeps the pins delivers."""
        return np.asarray(np.fmax(self.delivered, self.pinned))
