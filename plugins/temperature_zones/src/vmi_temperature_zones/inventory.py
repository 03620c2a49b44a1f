"""The first stage: days, vehicle types and quantities (section 4.1)."""

import attrs

from vmi import Problem, mip
from vmi.plugin import Allocation, Context, option, stage
from vmi_temperature_zones.features import THREE_STAGE_FEATURES, TOP_UP_FEATURES
from vmi_temperature_zones.inventory_model import InventoryModel
from vmi_temperature_zones.present_practice import top_ups

_REPRICINGS = 5
_DAMPING = 0.1  # keeps the price of an unused call finite
_MOST_CALLS_TO_SEARCH = 200
_NODES = 300
_SECONDS_PER_QUANTITY = 2e-5  # to build and load the model


@attrs.frozen(kw_only=True)
class InventoryOptions:
    price_travel: bool = option(True, "Count estimated travel too, not fixed costs alone.")
    fill: float = option(
        0.85, "The share of a limited fleet's room to rely on.", minimum=0.1, maximum=1
    )
    peak_weight: float = option(
        0.1,
        "What a route on the busiest day costs extra, as a share of the least fixed cost.",
        minimum=0,
    )
    gap: float = option(0.005, "Stop within this share of the best estimated cost.", minimum=0)


@stage(
    "allocation", "multi-vehicle-inventory", features=THREE_STAGE_FEATURES, options=InventoryOptions
)
def multi_vehicle_inventory(
    problem: Problem, context: Context, options: InventoryOptions
) -> Allocation:
    """Choose each store's days, vehicle types and quantities by a MIP with pooled vehicles."""
    size = problem.arrays.customers.demand.size * len(problem.vehicles)
    solution = mip.Solution("unknown")
    if size * _SECONDS_PER_QUANTITY < context.time_left:
        mip.warm_up()
        inventory = InventoryModel(
            problem,
            price_travel=options.price_travel,
            fill=options.fill,
            peak_weight=options.peak_weight,
        )
        solution = _solve(inventory, context, options.gap)
        if solution.found:
            return inventory.read(solution)
    reasons = {"infeasible": "has no solution", "failed": "was not solved"}
    why = reasons.get(solution.status, "was not solved in time")
    if not problem.features <= TOP_UP_FEATURES:
        context.warn(f'The inventory model {why}; the allocation "labelling" is used instead.')
        return context.run("allocation", "labelling")
    context.warn(f"The inventory model {why}; stores are topped up as they run out instead.")
    return top_ups(problem, context, choose_vehicles=False)


def _solve(inventory: InventoryModel, context: Context, gap: float) -> mip.Solution:
    """Settle the calls on the LP, then the rest by MIP; search the whole model if it is small."""
    model, calls = inventory.model, inventory.calls
    best = _gather_calls(inventory, context)
    if not best.found:
        return best
    choices = [
        block for block in (inventory.visited, calls, inventory.set_up) if block.columns.size
    ]
    dived = mip.dive(model, context, choices, share=0.6)
    model.update(calls, cost=inventory.call_cost)
    best, start = dived if dived.found else best, None
    if dived.status == "feasible":
        bounds = [model.bounds(block) for block in choices]
        for block in choices:
            model.fix(block, dived[block].round())
        if (completed := mip.solve(model, context, share=0.7, gap=gap, nodes=_NODES)).found:
            best = start = completed
        for block, (lower, upper) in zip(choices, bounds, strict=True):
            model.update(block, lower=lower, upper=upper)
    if start is not None and calls.columns.size > _MOST_CALLS_TO_SEARCH:
        return start
    searched = mip.solve(model, context, share=0.9, gap=gap, nodes=_NODES, start=start)
    is_better = searched.found and (start is None or searched.objective < start.objective)
    return searched if is_better else best


def _gather_calls(inventory: InventoryModel, context: Context) -> mip.Solution:
    """Solve the LP repeatedly, each time charging a small delivery for its whole call.

    The plain LP pays for a call by the share of it that it uses, and so scatters deliveries.
    """
    model, calls = inventory.model, inventory.calls
    best = mip.solve(model, context, share=0.9, relax=True)
    for _ in range(_REPRICINGS if best.found and inventory.call_cost.any() else 0):
        model.update(calls, cost=inventory.call_cost / (best[calls].clip(0, 1) + _DAMPING))
        if not (again := mip.solve(model, context, share=0.5, relax=True)).found:
            break
        best = again
    return best
