"""The pack's stages and methods. Each loads its code when it runs, so that commands start fast."""

import vmi
from vmi import Feature
from vmi.plugin import Allocation, Context, Method, Step, stage
from vmi_production_routing.options import (
    CutOptions,
    LoopOptions,
    ReassignOptions,
    SetupOptions,
    VisitOptions,
)
from vmi_production_routing.shares import cost_shares

FEATURES = frozenset(
    {
        Feature.SEVERAL_PRODUCTS,
        Feature.WHOLE_UNITS,
        Feature.DIVISIBLE_PRODUCTS,
        Feature.DELIVERY_PERIODS,
        Feature.CUSTOMER_PERIODS,
        Feature.DEPOT_STOCK,
        Feature.PRODUCTION,
        Feature.SMALL_BUCKET,
        Feature.SHARED_STORAGE,
        Feature.ZONE_STORAGE,
        Feature.FINAL_STOCK,
        Feature.SINGLE_VISITS,
        Feature.STOP_COSTS,
        Feature.LIMITED_FLEET,
    }
)


@stage("allocation", "ccj-setups", features=FEATURES, options=SetupOptions)
def setups(
    problem: vmi.Problem, context: Context, options: SetupOptions, plan: vmi.Plan | None = None
) -> Allocation:
    """Choose setups by lot sizing with estimated transport costs; deliver at the last moment."""
    from vmi_production_routing.setups import choose_setups

    return choose_setups(problem, context, options, plan)


@stage("allocation", "ccj-visits", features=FEATURES, options=VisitOptions)
def visits(
    problem: vmi.Problem,
    context: Context,
    options: VisitOptions,
    allocation: Allocation,
    plan: vmi.Plan | None = None,
) -> Allocation:
    """Choose visits and quantities at estimated costs, for an allocation's setups if they serve."""
    from vmi_production_routing.visits import choose_visits

    return choose_visits(problem, context, options, allocation, plan)


@stage("routing", "ccj-routes", features=FEATURES)
def routes(
    problem: vmi.Problem, context: Context, allocation: Allocation, plan: vmi.Plan | None = None
) -> vmi.Plan:
    """Route each period briefly, from the routes of the last plan where there is one."""
    from vmi_production_routing.routes import route_allocation

    return route_allocation(problem, context, allocation, plan)


@stage("improvement", "reassignment", features=FEATURES, options=ReassignOptions)
def reassignment(
    problem: vmi.Problem, context: Context, options: ReassignOptions, plan: vmi.Plan
) -> vmi.Plan:
    """Choose visits, quantities and setups again, part by part, at the true cost of the tours."""
    from vmi_production_routing.descent import descend

    return descend(problem, context, options, plan)


@stage("improvement", "ccj-dh", features=FEATURES, options=LoopOptions)
def loop(problem: vmi.Problem, context: Context, options: LoopOptions, plan: vmi.Plan) -> vmi.Plan:
    """Repeat setups, visits and routes, with updated visit costs and diversification cuts."""
    from vmi_production_routing.decomposition import decompose

    return decompose(problem, context, options, plan)


@stage("improvement", "production-branch-and-cut", features=FEATURES, options=CutOptions)
def proof(problem: vmi.Problem, context: Context, options: CutOptions) -> None:
    """Branch and cut on the micro-period model, with the best plan so far as the cutoff."""
    from vmi_production_routing.branch_and_cut import branch_and_cut

    branch_and_cut(problem, context, options)


@stage("bound", "production-branch-and-cut", features=FEATURES, options=CutOptions)
def bound(problem: vmi.Problem, context: Context, options: CutOptions) -> None:
    """The bound that branch and cut proves on the micro-period model."""
    from vmi_production_routing.branch_and_cut import branch_and_cut

    branch_and_cut(problem, context, options)


_FIRST_PLAN = (
    Step("allocation", "ccj-setups", share=9),
    Step("allocation", "ccj-visits", share=6),
    Step("routing", "ccj-routes"),
)

DECLARATIONS = (
    setups,
    visits,
    routes,
    reassignment,
    loop,
    proof,
    bound,
    Method(
        name="ccj-dh",
        summary="Production routing by decomposition: setups, then visits, then routes, repeated.",
        steps=[*_FIRST_PLAN, Step("improvement", "ccj-dh", share=5)],
        figures=cost_shares,
    ),
    Method(
        name="production-branch-and-cut",
        summary="Production routing by branch and cut, from the plan of ccj-dh; it gives a bound.",
        steps=[
            *_FIRST_PLAN,
            Step("improvement", "ccj-dh", share=2),
            Step("improvement", "production-branch-and-cut", share=3),
        ],
        figures=cost_shares,
    ),
)
