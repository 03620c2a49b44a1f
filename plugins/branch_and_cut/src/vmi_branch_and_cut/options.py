"""What users can set."""

from typing import Literal, TypeAlias

import attrs

from vmi.plugin import option

Family: TypeAlias = Literal[
    "17", "18", "19", "20", "21", "22", "23", "24", "25", "load-flow", "stock-cover", "set-rounding"
]
"""The paper's inequalities by their numbers, and the three families that this pack adds."""


@attrs.frozen(kw_only=True)
class BranchAndCutOptions:
    without: tuple[Family, ...] = option((), "Families of inequalities to switch off.")
    count_full_loads: bool = option(
        True, "Count identical full-load trips, instead of routing them over edges like the rest."
    )
    pool_vehicles: bool = option(
        True, "Add up identical vehicles, and tell them apart only where a solution needs it."
    )
    branch: bool = option(True, "Go on from the root; otherwise stop with the root's bound.")


@attrs.frozen(kw_only=True)
class CountedTripsOptions:
    neighbourhood_size: int = option(
        4, "The customers whose trips are chosen anew in one round.", minimum=2, maximum=8
    )
    stalled_rounds: int = option(
        30, "Stop after this many rounds in a row without a cheaper plan.", minimum=1
    )
