"""The options of the pack's stages."""

from typing import Literal

import attrs

from vmi.plugin import option


@attrs.frozen(kw_only=True)
class DepotOptions:
    shared_depots: bool = option(
        True, "Let depots serve each other's customers. If false, each customer keeps one depot."
    )


@attrs.frozen(kw_only=True)
class TabuOptions(DepotOptions):
    rationing: Literal["urgency", "priority"] = option(
        "urgency",
        "How scarce goods are shared: unit by unit, by the backorder cost that each saves; or "
        "whole orders by the dissertation's priority list.",
    )
    depot_reach: float = option(
        1.9, "Try a depot if the drive from it is under this many times the present one.", minimum=0
    )
    tabu_duration: int | None = option(
        None, "Iterations for which a move may not be undone; default 1.34 √customers.", minimum=0
    )
    max_local_optima: int | None = option(
        None, "Stop at this many local optima; default 4 + 0.3 × days × √customers.", minimum=1
    )
    patience: int | None = option(
        None,
        "Stop after this many iterations with no new best; default 7 + 0.025 × days × customers.",
        minimum=1,
    )
    diversification: float = option(
        0.0, "The weight against worsening moves to choices often held before.", minimum=0
    )
    intensification: float = option(
        0.0, "The weight for improving moves to choices often held before.", minimum=0
    )
    shortlist: int | None = option(
        4,
        "How many of the best-estimated moves are costed in full; four times as many while none "
        "improves. None costs them all.",
        minimum=1,
    )
    rounds_per_stop: int = option(
        100,
        "Rounds of compiled routing for each stop, at the start and at best local optima; ten "
        "times as many at the end. 0 turns it off.",
        minimum=0,
    )
