"""Array types, and the size of a rounding error."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

TINY = 1e-8
"""Less than this is rounding error; it lies well inside the checker's tolerance."""
