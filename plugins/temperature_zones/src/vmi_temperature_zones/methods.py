"""The two methods, and the figures that they report."""

from collections import Counter

from vmi import Plan, Problem
from vmi.plugin import Method, Step


def _figures(problem: Problem, plan: Plan) -> dict[str, float]:
    """The measures of the paper's tables, whose "vehicles" are routes: each pays a fixed cost."""
    by_type = Counter(route.vehicle for route in plan.routes)
    by_period = Counter(route.period for route in plan.routes)
    stops = sum(len(trip.stops) for route in plan.routes for trip in route.trips)
    return {
        "routes": len(plan.routes),
        "routes_in_busiest_period": max(by_period.values(), default=0),
        "stops_per_customer": stops / max(len(problem.network.customers), 1),
        **{f"routes.{vehicle.id}": by_type[vehicle.id] for vehicle in problem.vehicles},
    }


THREE_STAGE = Method(
    name="three-stage",
    summary="Choose days, vehicle types and quantities, then each vehicle's stores, then its tour.",
    steps=[
        Step("allocation", "multi-vehicle-inventory", share=7),
        Step("clustering", "vehicle-location", share=2),
        Step("routing", "exact-tours", share=1),
    ],
    figures=_figures,
)
ORDER_UP_TO = Method(
    name="order-up-to",
    summary="Fill each store up just before it runs out, and route each day: a yardstick.",
    steps=[Step("allocation", "order-up-to", share=0.05), Step("routing", "pyvrp")],
    figures=_figures,
)
