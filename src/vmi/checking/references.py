"""A plan's mistakes of input: ids and periods that its problem does not have."""

from vmi.errors import InputError
from vmi.model.kinds import Place
from vmi.model.network_rules import check_known
from vmi.model.plan import Plan
from vmi.model.problem import Problem


def check_references(problem: Problem, plan: Plan) -> None:
    """Raise `InputError` unless everything that the plan names exists."""
    arrays, root = problem.arrays, Place([])
    products, customers = arrays.products.index, arrays.customers.index

    def check_period(period: int, place: Place) -> None:
        if period > arrays.periods:
            place.key("period").fail(
                f"period {period} is past the horizon. Use periods from 1 to {arrays.periods}."
            )

    for r, route in enumerate(plan.routes):
        place = root.key("routes").item(r)
        check_period(route.period, place)
        check_known(route.vehicle, arrays.vehicles.index, "vehicle", place.key("vehicle"))
        for t, trip in enumerate(route.trips):
            for s, stop in enumerate(trip.stops):
                if stop.customer in customers and stop.deliver.keys() <= products.keys():
                    continue
                at = place.key(f"trips[{t}].stops[{s}]")
                check_known(stop.customer, customers, "customer", at.key("customer"))
                for product in stop.deliver:
                    check_known(product, products, "product", at.key(f"deliver.{product}"))
    for index, lot in enumerate(plan.production):
        place = root.key("production").item(index)
        check_period(lot.period, place)
        check_known(lot.depot, arrays.depots.index, "depot", place.key("depot"))
        check_known(lot.product, products, "product", place.key("product"))
    if root.mistakes:
        raise InputError(root.mistakes)
