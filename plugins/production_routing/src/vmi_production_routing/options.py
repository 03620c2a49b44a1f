"""The options of the pack's stages."""

import attrs

from vmi.plugin import option


@attrs.frozen(kw_only=True)
class CutOptions:
    inequalities: bool = option(True, "Add the valid inequalities (51)-(57).")


@attrs.frozen(kw_only=True)
class SetupOptions(CutOptions):
    avoid_setups: tuple[str, ...] = option(
        (), "Setup schedules to differ from: each a digit, 0 or 1, for each product and period."
    )


@attrs.frozen(kw_only=True)
class VisitOptions(CutOptions):
    fill: float = option(
        0.95, "The share of a fleet of several vehicles that may be loaded.", minimum=0.1, maximum=1
    )
    avoid_visits: tuple[str, ...] = option(
        (), "Visit schedules to differ from: each a digit, 0 or 1, for each customer and period."
    )


@attrs.frozen(kw_only=True)
class ReassignOptions:
    patience: int = option(3, "Stop after this many sweeps that gain nothing.", minimum=0)


@attrs.frozen(kw_only=True)
class LoopOptions:
    reroute_with: str = option("ccj-routes", "The routing stage that the loop runs.")
    reassign: bool = option(True, 'Improve the best plans of the loop by "reassignment".')
    patience: int = option(8, "Stop after this many setup schedules that gain nothing.", minimum=1)
