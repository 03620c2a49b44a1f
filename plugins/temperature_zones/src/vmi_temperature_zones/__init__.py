"""A restaurant chain's repeating week, after Ohmori and Yoshimoto (2021)."""

from collections import Counter

from vmi import Plan, Problem
from vmi.plugin import Declaration, Method, Step, hookimpl
from vmi_temperature_zones.inventory import multi_vehicle_inventory
from vmi_temperature_zones.location import vehicle_location
from vmi_temperature_zones.present_practice import order_up_to
from vmi_temperature_zones.restaurants import restaurants
from vmi_temperature_zones.tours import exact_tours

__all__ = ["vmi_declare"]


def _figures(problem: Problem, plan: Plan) -> dict[str, float]:
    """The measures of the paper's tables. A vehicle is one route, as its fixed cost counts them."""
    by_type = Counter(route.vehicle for route in plan.routes)
    by_period = Counter(route.period for route in plan.routes)
    stops = sum(len(trip.stops) for route in plan.routes for trip in route.trips)
    return {
        "vehicles": len(plan.routes),
        "vehicles_in_busiest_period": max(by_period.values(), default=0),
        "deliveries_per_store": stops / max(len(problem.network.customers), 1),
        **{f"vehicles.{vehicle.id}": by_type[vehicle.id] for vehicle in problem.vehicles},
    }


_THREE_STAGE = Method(
    name="three-stage",
    summary="Choose days, vehicle types and quantities, then each vehicle's stores, then its tour.",
    steps=[
        Step("allocation", multi_vehicle_inventory.name, share=7),
        Step("clustering", vehicle_location.name, share=2),
        Step("routing", exact_tours.name, share=1),
    ],
    figures=_figures,
)
_ORDER_UP_TO = Method(
    name="order-up-to",
    summary="Fill each store up just before it runs out, and route each day: a yardstick.",
    steps=[Step("allocation", order_up_to.name, share=0.05), Step("routing", "pyvrp")],
    figures=_figures,
)


@hookimpl
def vmi_declare() -> list[Declaration]:
    stages = [multi_vehicle_inventory, vehicle_location, exact_tours, order_up_to]
    return [*stages, _THREE_STAGE, _ORDER_UP_TO, restaurants]
