"""Production at the last moment: a schedule that needs no solver."""

import numpy as np

from vmi_production_routing.arrays import Flags, Floats


def late_lots(
    due: Floats, usage: Floats, capacity: float, runs: Flags, *, small_bucket: bool
) -> tuple[Floats, Floats]:
    """Lots by `[product, period]` that meet what is `due`, and the units that they leave unmade.

    Working back from the last period, each of the `runs` makes the largest backlog first.
    """
    made, unmade = np.zeros(due.shape), np.zeros(len(due))
    for period in reversed(range(len(runs))):
        unmade += due[:, period]
        if runs[period]:
            room = capacity
            for k in np.argsort(-unmade, kind="stable")[: 1 if small_bucket else None]:
                fits = usage[k] * unmade[k] <= room
                made[k, period] = unmade[k] if fits else room // usage[k]
                room -= made[k, period] * usage[k]
            unmade -= made[:, period]
    return made, unmade
