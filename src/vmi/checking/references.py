"""A plan's mistakes of input: ids and periods that its problem does not have."""

from vmi.errors import InputError
from vmi.model.kinds import Place
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.references import check_known, check_period


def check_references(problem: Problem, plan: Plan) -> None:
    """Raise `InputError` unless everything that the plan names exists."""
    arrays, root = problem.arrays, Place([])
    products, customers = arrays.products.index, arrays.customers.index
    for r, route in enumerate(plan.routes):
        place = root.key("routes").item(r)
        check_period(route.period, arrays.periods, place.key("period"))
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
        check_period(lot.period, arrays.periods, place.key("period"))
        check_known(lot.depot, arrays.depots.index, "depot", place.key("depot"))
        check_known(lot.product, products, "product", place.key("product"))
    if root.mistakes:
        raise InputError(root.mistakes)
