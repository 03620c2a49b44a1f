"""Divides the fleet and the depots' goods, so that plans which keep to their shares add up."""

import numpy as np

from vmi.model.catalogue import Vehicle
from vmi.model.network import Depot, DepotStock
from vmi.model.problem import Problem
from vmi.model.records import changed, trusted
from vmi.model.roads import Floats

_EVEN_PART = 0.2  # of a depot's stock, so that a region that does not use it yet can begin to


def share_fleet(
    problem: Problem, driven: Floats, chance: np.random.Generator
) -> list[list[Vehicle]]:
    """Each region keeps the vehicles that it drives, and the idle ones are dealt out evenly.

    `driven` is by `[region, vehicle, period]`.
    """
    regions, count = len(driven), problem.arrays.vehicles.count
    idle = np.where(np.isfinite(count), np.maximum(count - driven.sum(axis=0), 0), 0)
    turn = (np.arange(regions)[:, None, None] + chance.integers(regions, size=idle.shape)) % regions
    shares = (driven + idle // regions + (turn < idle % regions)).astype(int).tolist()
    return [
        [
            vehicle if vehicle.count is None else changed(vehicle, count=counts)
            for vehicle, counts in zip(problem.vehicles, share, strict=True)
        ]
        for share in shares
    ]


def share_depots(problem: Problem, shipped: Floats, closing: Floats) -> list[list[Depot]]:
    """Each region gets a scale model of each depot, with that part of its stock and its limits.

    Under the present plan a model's stock is the same part of the real one in every period. As the
    parts add up to 1, so do the stocks, their limits and their holding costs, whatever the regions
    go on to ship. Production stays as it is, and reaches a model among its receipts; these are
    negative where other regions draw the stock down.

    `shipped` is by `[region, depot, product, period]`, and `closing` by `[site, product, period]`.
    """
    depots, regions = problem.arrays.depots, len(shipped)
    closing = closing[: len(depots)]
    opening = closing[:, :, -1] if problem.horizon.cyclic else depots.initial
    growth = np.diff(closing, axis=2, prepend=opening[:, :, None])
    units = shipped.sum(axis=(2, 3)) + 1e-9
    parts = (1 - _EVEN_PART) * units / units.sum(axis=0) + _EVEN_PART / regions
    receipts = shipped + parts[:, :, None, None] * growth
    return [
        [
            _model(problem, depot, float(parts[region, number]), receipts[region, number])
            for number, depot in enumerate(problem.network.depots)
        ]
        for region in range(regions)
    ]


def _model(problem: Problem, depot: Depot, part: float, receipts: Floats) -> Depot:
    if depot.stock is None:
        return changed(depot, production=None)

    def scaled(limit: float | None) -> float | None:
        return None if limit is None else part * limit

    stock = {
        id: trusted(
            DepotStock,
            initial=part * whole.initial,
            min=part * whole.min,
            max=scaled(whole.max),
            final_min=scaled(whole.final_min),
            holding_cost=whole.holding_cost,
            receipts=receipts[problem.arrays.products.index[id]].tolist(),
        )
        for id, whole in depot.stock.items()
    }
    zones = {zone: part * space for zone, space in depot.zone_capacity.items()}
    return changed(
        depot, stock=stock, production=None, capacity=scaled(depot.capacity), zone_capacity=zones
    )
