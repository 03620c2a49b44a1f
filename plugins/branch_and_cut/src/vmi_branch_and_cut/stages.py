"""The pack's stages and methods. Each stage loads its machinery only when it runs."""

import vmi
from vmi.plugin import Allocation, Context, Method, Step, stage
from vmi_branch_and_cut.features import MIP_FEATURES, RULE_FEATURES
from vmi_branch_and_cut.options import BranchAndCutOptions, CountedTripsOptions


@stage("allocation", "full-loads", features=RULE_FEATURES)
def full_loads(problem: vmi.Problem, context: Context) -> Allocation:
    """Send a full truck to whoever would run out, and more when the plant's store overflows."""
    from vmi_branch_and_cut.full_loads import allocate_full_loads

    return allocate_full_loads(problem, lambda: context.must_stop)


@stage("allocation", "full-loads-or-lot-sizing", features=MIP_FEATURES)
def full_loads_or_lot_sizing(problem: vmi.Problem, context: Context) -> Allocation:
    """The full-loads rule where deliveries may be split and it gives a plan; else lot-sizing."""
    if problem.rules.split_deliveries and problem.features <= RULE_FEATURES:
        allocation = context.run("allocation", "full-loads", share=0.5)
        if context.offer(context.run("routing", "direct-trips", allocation=allocation)).feasible:
            return allocation
    return context.run("allocation", "lot-sizing")


@stage("routing", "direct-trips", features=RULE_FEATURES)
def direct_trips(problem: vmi.Problem, allocation: Allocation) -> vmi.Plan:
    """Drive each delivery out and back on its own."""
    from vmi_branch_and_cut.direct_trips import route_directly

    return route_directly(problem, allocation)


@stage("improvement", "counted-trips", features=MIP_FEATURES, options=CountedTripsOptions)
def counted_trips(
    problem: vmi.Problem, context: Context, options: CountedTripsOptions, plan: vmi.Plan
) -> vmi.Plan:
    """Choose anew, by a small MIP, how often each short trip to a few neighbours is driven."""
    from vmi_branch_and_cut.neighbourhoods import search_neighbourhoods

    return search_neighbourhoods(problem, context, options, plan)


@stage("improvement", "branch-and-cut", features=MIP_FEATURES, options=BranchAndCutOptions)
def branch_and_cut(
    problem: vmi.Problem,
    context: Context,
    options: BranchAndCutOptions,
    plan: vmi.Plan | None = None,
) -> vmi.Plan | None:
    """Seek a plan cheaper than the best so far, or prove that there is none."""
    from vmi_branch_and_cut.search import BranchAndCut

    if plan is not None:
        context.offer(plan)
    BranchAndCut(problem, context, options).run()
    return context.best_plan


@stage("bound", "branch-and-cut", features=MIP_FEATURES, options=BranchAndCutOptions)
def branch_and_cut_bound(
    problem: vmi.Problem, context: Context, options: BranchAndCutOptions
) -> float | None:
    """The edge formulation with subtour cuts and valid inequalities, at the root and beyond."""
    from vmi_branch_and_cut.search import BranchAndCut

    BranchAndCut(problem, context, options).run()
    return context.lower_bound


STAGES = (
    full_loads,
    full_loads_or_lot_sizing,
    direct_trips,
    counted_trips,
    branch_and_cut,
    branch_and_cut_bound,
)
METHODS = (
    Method(
        name="branch-and-cut",
        summary="Branch-and-cut for several products, vehicles and full loads, with a proved gap.",
        steps=[
            Step("allocation", "full-loads-or-lot-sizing", share=2),
            Step("routing", "pyvrp", share=0.5),
            Step("improvement", "counted-trips", share=11),
            Step("improvement", "branch-and-cut", share=7),
        ],
    ),
    Method(
        name="full-loads",
        summary="A planner's rule, as a baseline: full trucks, out and back, to whoever runs out.",
        steps=[Step("allocation", "full-loads"), Step("routing", "direct-trips", share=0.1)],
    ),
)
