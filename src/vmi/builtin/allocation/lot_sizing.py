"""The allocation stage `lot-sizing`: who gets what and when, and what is made, by a MIP."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from vmi.builtin.allocation.just_in_time import around_pins, just_in_time
from vmi.formulations.estimates import Geography
from vmi.formulations.lot_sizing import LotSizing
from vmi.model.problem import Problem
from vmi.plugin import Allocation, Cluster, Context, features_except, option, stage
from vmi.solvers.mip.diving import dive
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import solve

_MOST_QUANTITIES = 1_000_000
_SECONDS_PER_QUANTITY = 1e-5
_MOST_TO_SEARCH = 5_000  # variables; with more, a search seldom betters the dive
_NODES = 300


@attrs.frozen(kw_only=True)
class LotSizingOptions:
    fill: float = option(
        0.85, "The share of a fleet's room and hours to rely on.", minimum=0.1, maximum=1
    )
    gap: float = option(0.01, "Stop within this share of the best estimated cost.", minimum=0)


@stage(
    "allocation",
    "lot-sizing",
    features=features_except(),
    options=LotSizingOptions,
    honours_pins=True,
)
def allocate_by_lot_sizing(
    problem: Problem, context: Context, options: LotSizingOptions, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Choose visits, quantities, vehicle types and production by a MIP with estimated routes.

    Customers of a cluster share trips. Clusters that leave no solution are set aside, and if there
    is still none, the allocation that breaks the limits least is given.
    """
    warm_up()
    cells = problem.arrays.customers.demand.size
    attempts = [(clusters, False)] * bool(clusters) + [((), False), ((), True)]
    for groups, elastic in attempts:
        if context.should_stop() or cells * _SECONDS_PER_QUANTITY > context.time_left:
            break
        geography = Geography(context.pins.spare_fleet(problem), groups)
        size = len(geography.customer) * len(problem.products)
        if size > _MOST_QUANTITIES or size * _SECONDS_PER_QUANTITY > context.time_left:
            continue
        sizing = LotSizing(problem, geography, options.fill, elastic=elastic, pins=context.pins)
        solution = _solve(sizing, context, options.gap)
        if solution.found:
            return sizing.read(solution)
        if solution.status != "infeasible":
            break
    context.warn("The lot-sizing model was not solved in time; goods are sent just when needed.")
    return around_pins(context.pins, just_in_time(problem))


def _solve(sizing: LotSizing, context: Context, gap: float) -> Solution:
    """Dive for a first solution, which solvers are slow to find in a large model, then search."""
    dived = dive(sizing.model, context, sizing.choices, share=0.95)
    complete = dived.status == "feasible"
    if not dived.found or (complete and sizing.model.variable_count > _MOST_TO_SEARCH):
        return dived
    start = dived if complete else None
    searched = solve(
        sizing.model, context, share=0.9, gap=gap, nodes=_NODES, start=start, cut_rounds=10
    )
    return searched if searched.found or (searched.status == "infeasible" and not start) else dived
