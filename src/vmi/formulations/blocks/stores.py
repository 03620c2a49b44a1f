"""What the stocks of depots and customers have in common."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmi.formulations.blocks.slacks import Slacks
from vmi.model.arrays import Stores
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats, Ints
from vmi.solvers.mip.model import Model


class StoreRows:
    """Writes rows for all depots, or all customers. Arrays are by `[site, product, period]`."""

    def __init__(
        self, model: Model, problem: Problem, stores: Stores, sites: Ints, slacks: Slacks
    ) -> None:
        self.model, self.problem, self.stores, self.slacks = model, problem, stores, slacks
        self.shape = stores.holding_cost.shape
        self.sites = sites
        self.listed = np.broadcast_to(stores.listed[:, :, None], self.shape)
        self.period = np.arange(self.shape[2])
        self.is_first, self.is_last = self.period == 0, self.period == self.shape[2] - 1

    def slack(self, code: str, limit: str, where: ArrayLike, delay: int = 0) -> Expression:
        return self.slacks.add(
            code,
            limit,
            self.listed & np.asarray(where),
            site=self.sites[:, None, None],
            product=np.arange(self.shape[1])[:, None],
            period=self.period + delay,
        )

    def previous(self, closing: Expression) -> Expression:
        """Each period's opening stock."""
        shifted = closing[:, :, self.period - 1]
        if self.problem.horizon.cyclic:
            return shifted
        initial: Floats = self.stores.initial[:, :, None] * self.is_first
        opening: Expression = shifted * ~self.is_first + initial
        return opening

    def balance(self, closing: Expression, net_inflow: Expression) -> None:
        if self.problem.horizon.cyclic and self.slacks.allows("cycle"):
            net_inflow += self.slack("cycle", "too_little", self.is_first)
            net_inflow -= self.slack("cycle", "too_much", self.is_first)
        self.model.add(closing == self.previous(closing) + net_inflow, where=self.listed)

    def floors(self, code: str, closing: Expression, has_min: NDArray[np.bool_]) -> None:
        """`final_min`; and `min` where it is elastic, and so cannot be a bound."""
        least, final = self.stores.min[:, :, None], self.stores.final_min[:, :, None]
        if self.slacks.allows(code):
            self.model.add(closing + self.slack(code, "min", has_min) >= least, where=has_min)
        binds = self.listed & self.is_last & (final > np.where(has_min, least, -np.inf))
        if binds.any():
            self.model.add(closing + self.slack(code, "final_min", binds) >= final, where=binds)

    def least_opening(self, closing: Expression, swing: ArrayLike) -> None:
        """In a cycle some closing stock equals `min`. Only `final_min` could gain from more.

        `swing` is the most by which a stock can vary.
        """
        tempted = self.stores.listed & (self.stores.final_min > self.stores.min)
        if self.problem.horizon.cyclic and tempted.any():
            lowest = self.model.binaries(self.shape, where=tempted[:, :, None])
            self.model.add(lowest.sum(axis=2) == 1, where=tempted)
            ceiling = self.stores.min[:, :, None] + (1 - lowest) * swing
            self.model.add(closing <= ceiling, where=tempted[:, :, None])

    def own_storage(self, stock: Expression, most: Floats) -> None:
        binds = self.listed & np.isfinite(most)
        self.model.add(stock - self.slack("storage", "max", binds) <= most, where=binds)

    def shared_storage(self, stock: Expression, capacity: Floats, by_zone: Floats) -> None:
        """`stock` is never negative; the limits are by `[site, period]`, `[site, zone, period]`."""
        products = self.problem.arrays.products
        limits: list[tuple[str, Floats, Floats, dict[str, int]]] = [
            ("capacity", products.size, capacity, {})
        ]
        limits += [
            ("zone_capacity", size, by_zone[:, zone], {"zone": zone})
            for zone, size in enumerate(products.zone_size)
        ]
        for name, size, room, place in limits:
            binds = np.broadcast_to(np.isfinite(room), self.shape[::2])
            if binds.any():
                site = self.sites[:, None]
                over = self.slacks.add(
                    "storage", name, binds, site=site, period=self.period, **place
                )
                self.model.add((stock * size[:, None]).sum(axis=1) - over <= room)
