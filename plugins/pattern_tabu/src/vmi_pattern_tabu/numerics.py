"""Array types and tolerances."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

TOLERANCE = 1e-7
_LEAST_SHARE = 1e-10


def least_gain(cost: float) -> float:
    """The smallest saving on this cost that is more than rounding, whatever the currency."""
    return _LEAST_SHARE * abs(cost)
