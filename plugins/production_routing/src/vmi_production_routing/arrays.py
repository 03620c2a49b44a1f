"""Array types, and arithmetic on running totals. The last axis is the period."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

TOLERANCE = 1e-6


def round_up(values: Floats) -> Floats:
    """The ceiling, but not of mere rounding noise."""
    return np.asarray(np.ceil(values - TOLERANCE))


def before(totals: Floats) -> Floats:
    """Running totals as they stood one period earlier."""
    return np.concatenate([np.zeros_like(totals[..., :1]), totals[..., :-1]], axis=-1)
