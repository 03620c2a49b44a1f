"""A restaurant chain's repeating week, after Ohmori and Yoshimoto (2021)."""

from vmi.plugin import Declaration, hookimpl
from vmi_temperature_zones import inventory, location, methods, present_practice, restaurants, tours

__all__ = ["vmi_declare"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [
        inventory.multi_vehicle_inventory,
        location.vehicle_location,
        tours.exact_tours,
        present_practice.order_up_to,
        methods.THREE_STAGE,
        methods.ORDER_UP_TO,
        restaurants.restaurants,
    ]
