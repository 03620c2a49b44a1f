"""The options of the pack's stages. Defaults are the thesis's, where it gives any."""

from typing import Literal, TypeAlias

import attrs

from vmi.plugin import option

Rule: TypeAlias = Literal["CL1", "CL2", "CL3", "CL4"]


@attrs.frozen
class EoqOptions:
    order_cost: float = option(
        75.0, "The cost of an order, for products with none in extras.eoq.", minimum=0
    )
    holding_cost: float = option(
        0.17,
        "The cost of holding a unit for a period, where neither extras.eoq nor the stock has one.",
        minimum=1e-9,
    )


@attrs.frozen
class PenaltyOptions(EoqOptions):
    early_penalty: float = option(1.0, "The weight on orders that come early.", minimum=0)
    late_penalty: float = option(1.0, "The weight on orders that come late.", minimum=0)
    max_shift: int = option(2, "LD: how many periods an order may be moved.", minimum=0)


@attrs.frozen
class CustomerModelOptions(PenaltyOptions):
    penalty_limit: float | None = option(
        None, "The most that a customer's early, or its late, orders may cost.", minimum=0
    )


@attrs.frozen
class ClusteringOptions(EoqOptions):
    rules: tuple[Rule, ...] = option(
        ("CL1", "CL2", "CL3", "CL4"), "The rules that propose clusters."
    )
    working_day: float | None = option(
        None,
        "The most minutes of a cluster's tour; default the vehicle's and the depot's limit.",
        minimum=0,
    )
    exact_costs: int = option(
        200, "How many clusters of several customers are priced by a MIP.", minimum=0
    )


@attrs.frozen
class InsertionOptions:
    detour_weight: float = option(
        0.9, "Alpha: the weight of a detour; the rest is on delay.", minimum=0, maximum=1
    )
    leg_weight: float = option(1.0, "Mu: the weight of the leg that a stop replaces.", minimum=0)
    depot_weight: float = option(1.0, "Lambda: the preference for far customers.", minimum=0)


@attrs.frozen
class ClimbingOptions:
    gamma: float = option(
        0.4,
        "A day may be emptied if at most this share of the customer's products arrives on it.",
        minimum=0,
        maximum=1,
    )
    reroute_with: str = option("split-insertion", "The routing stage for the changed days.")


@attrs.frozen
class NestedOptions(ClimbingOptions):
    epsilon: float = option(0.1, "Stop this many delivery days from the likely best.", minimum=0)
    confidence: float = option(
        0.9, "The probability of being that near.", minimum=0.01, maximum=0.999
    )
    samples: int = option(2, "Random schedules drawn from each region.", minimum=1)
    max_partitions: int = option(200, "The most partitioning steps for a customer.", minimum=1)
