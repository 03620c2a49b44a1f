"""The options of the pack's stages. Defaults are the thesis's, where it gives any."""

from typing import Literal, TypeAlias

import attrs

from vmi.plugin import option

Sweep: TypeAlias = Literal["CL1", "CL2", "CL3", "CL4"]

# Within these, no lot or penalty overflows.
LEAST_HOLDING_COST, MOST_COST = 1e-15, 1e15
_MOST_WEIGHT = 1e6


@attrs.frozen
class EoqOptions:
    order_cost: float = option(
        75.0,
        "The cost of an order, for products with none in extras.eoq.",
        minimum=0,
        maximum=MOST_COST,
    )
    holding_cost: float = option(
        0.17,
        "The cost of holding a unit for a period, where neither extras.eoq nor the stock has one.",
        minimum=LEAST_HOLDING_COST,
        maximum=MOST_COST,
    )


@attrs.frozen
class PenaltyOptions(EoqOptions):
    early_penalty: float = option(
        1.0, "The weight on orders that come early.", minimum=0, maximum=_MOST_WEIGHT
    )
    late_penalty: float = option(
        1.0, "The weight on orders that come late.", minimum=0, maximum=_MOST_WEIGHT
    )
    max_shift: int = option(
        2,
        "How many periods an order may move; in the vendor model, only how many earlier.",
        minimum=0,
        maximum=10_000,
    )


@attrs.frozen
class CustomerModelOptions(PenaltyOptions):
    penalty_limit: float | None = option(
        None, "The most that a customer's early, or its late, orders may cost.", minimum=0
    )


@attrs.frozen
class ClusteringOptions(EoqOptions):
    sweeps: tuple[Sweep, ...] = option(
        ("CL1", "CL2", "CL3", "CL4"), "The sweeps that propose clusters."
    )
    working_day: float | None = option(
        None,
        "The most minutes of a cluster's tour; default the vehicle's and the depot's limit.",
        minimum=0,
    )
    mip_priced_clusters: int = option(
        200, "How many clusters of several customers are priced by a MIP.", minimum=0
    )


@attrs.frozen
class InsertionOptions:
    detour_weight: float = option(
        0.9, "The weight of a detour; the rest is on delay.", minimum=0, maximum=1
    )
    leg_weight: float = option(
        1.0, "The weight of the leg that a stop replaces.", minimum=0, maximum=_MOST_WEIGHT
    )
    depot_weight: float = option(
        1.0, "The preference for customers far from the depot.", minimum=0, maximum=_MOST_WEIGHT
    )


@attrs.frozen
class SearchOptions:
    light_share: float = option(
        0.4,
        "A day may be emptied if at most this share of the customer's products arrives on it.",
        minimum=0,
        maximum=1,
    )
    reroute_with: str = option("split-insertion", "The routing stage for the changed days.")


@attrs.frozen
class NestedOptions(SearchOptions):
    tolerance: float = option(0.1, "Stop this many delivery days from the likely best.", minimum=0)
    confidence: float = option(
        0.9, "The probability of being within the tolerance.", minimum=0.01, maximum=0.999
    )
    samples: int = option(2, "Random schedules drawn from each region.", minimum=1)
    max_steps: int = option(200, "The most partitioning steps for a customer.", minimum=1)
