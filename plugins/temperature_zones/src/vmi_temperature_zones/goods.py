"""Goods as arrays by product, and the room that they take."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from vmi.plugin import ProblemArrays

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]

NOTHING = 1e-9
ROUNDING = 5e-7
"""The share by which a limit may seem passed: half of what the checker lets go."""


def usage(arrays: ProblemArrays) -> Floats:
    """`[limit, product]`: a unit's space, its weight, and its space in each zone."""
    products = arrays.products
    return np.vstack([products.size, products.weight, products.zone_size])


def room(arrays: ProblemArrays, vehicle: int) -> Floats:
    """What one trip holds, by the rows of `usage`."""
    vehicles = arrays.vehicles
    whole = [vehicles.capacity[vehicle], vehicles.max_weight[vehicle]]
    return np.concatenate([whole, vehicles.zone_capacity[vehicle]])


def roomiest(arrays: ProblemArrays, suits: NDArray[np.bool_]) -> int | None:
    """Of the vehicle types that suit, the largest, and then the cheapest."""
    vehicles = arrays.vehicles
    types: list[int] = np.flatnonzero(suits).tolist()
    return max(types, key=lambda v: (vehicles.capacity[v], -vehicles.fixed_cost[v]), default=None)


def times_into(need: Floats, limit: Floats) -> float:
    """How many times `need` fits within `limit`."""
    return float((limit[need > 0] / need[need > 0]).min(initial=np.inf))
