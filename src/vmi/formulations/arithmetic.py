"""Sums on arrays in which a limit may be infinite, a size 0, and a value off by the tolerance."""

from typing import Any

import numpy as np

from vmi.model.arrays import Flags
from vmi.model.roads import Floats

_MARGIN = 1e-5  # ten times the checker's tolerance


def exceeds(value: Any, limit: Any) -> Any:
    """Whether a number, or each of an array, is above a limit by more than any tolerance."""
    return value > limit + _MARGIN * np.clip(np.abs(limit), 1, 1e300)


def ratio(room: Floats, size: Floats, sizeless: float = np.inf) -> Floats:
    """`room / size`, or `sizeless` for what takes no room."""
    return np.where(size > 0, room / np.where(size > 0, size, 1), sizeless)


def times(count: Floats | Flags, amount: Floats) -> Floats:
    """A product in which none of an unlimited amount is nothing."""
    some = (count > 0) & (amount > 0)
    return np.asarray(np.where(some, count, 0) * np.where(some, amount, 0))


def whole_trips(loads: Floats) -> Floats:
    """The trips that so many full loads take."""
    return np.ceil(loads * (1 - _MARGIN) - _MARGIN).clip(min=0)
