"""The third subproblem of section 6: each period's routes."""

import vmi
from vmi.plugin import Allocation, Context, Delivery, Router

_ROUNDS_PER_STOP = 500


def route_allocation(
    problem: vmi.Problem, context: Context, allocation: Allocation, plan: vmi.Plan | None
) -> vmi.Plan:
    """Route each period, starting from the plan's routes where it has any."""
    by_period: dict[int, list[Delivery]] = {}
    for delivery in allocation.deliveries:
        by_period.setdefault(delivery.period, []).append(delivery)
    router, routes = Router(problem), list[vmi.Route]()
    for done, (period, deliveries) in enumerate(sorted(by_period.items())):
        routing = router.route(
            deliveries,
            rounds=_ROUNDS_PER_STOP * len(deliveries),
            seed=context.seed,
            start=[route for route in plan.routes if route.period == period] if plan else (),
            seconds=context.time_left / (len(by_period) - done),
            should_stop=context.should_stop,
        )
        routes += routing.routes
    return vmi.Plan(routes=routes, production=allocation.production)
