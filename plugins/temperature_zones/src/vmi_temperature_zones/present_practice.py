"""The chain's present practice (section 5.2): fill a store up just before it runs out."""

from typing import Literal

import attrs

from vmi import Problem
from vmi.plugin import Allocation, Context, Delivery, option, stage
from vmi_temperature_zones.features import TOP_UP_FEATURES
from vmi_temperature_zones.store import Store


@attrs.frozen(kw_only=True)
class TopUpOptions:
    vehicle_type: Literal["largest", "any"] = option(
        "largest",
        "Send the largest type that can bring all of a store's goods, or let routing choose.",
    )


@stage("allocation", "order-up-to", features=TOP_UP_FEATURES, options=TopUpOptions)
def order_up_to(problem: Problem, context: Context, options: TopUpOptions) -> Allocation:
    """Visit each store as late as possible, and fill it up with all of its products."""
    return top_ups(problem, context, choose_vehicles=options.vehicle_type == "largest")


def top_ups(problem: Problem, context: Context, *, choose_vehicles: bool) -> Allocation:
    arrays, deliveries = problem.arrays, []
    for customer, id in enumerate(arrays.customers.ids):
        if context.must_stop:
            break
        store = Store(problem, customer)
        name = None
        if choose_vehicles and store.vehicle is not None:
            # The rule knows no fleet limit, so it cannot be held to a type that may run out.
            vehicle = problem.vehicles[store.vehicle]
            name = vehicle.id if vehicle.count is None else None
        deliveries += [
            Delivery(
                period=period + 1, customer=id, deliver=arrays.products.by_id(goods), vehicle=name
            )
            for period, goods in store.schedule().items()
        ]
    return Allocation(deliveries=deliveries)
