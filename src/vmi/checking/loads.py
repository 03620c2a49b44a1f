"""Trips as loads: what a vehicle may carry, and what a stop may leave."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable

from vmi.checking.ledger import TOLERANCE, Ledger, above, below, is_fraction
from vmi.errors import figure
from vmi.model.catalogue import Vehicle
from vmi.model.plan import Route, Stop

Complain = Callable[..., None]
"""Takes a code, an amount, the rest of a sentence about the route, and the place by keyword."""


def check_load(ledger: Ledger, route: Route, trip: int, complain: Complain) -> float:
    """Book one trip's goods in the ledger, check them, and return the space that they take."""
    arrays, problem = ledger.arrays, ledger.problem
    complain = functools.partial(complain, trip=trip)
    stops = route.trips[trip].stops
    vehicle = problem.vehicles[arrays.vehicles.index[route.vehicle]]
    by_zone: dict[str | None, float] = defaultdict(float)
    weight = 0.0
    for stop in stops:
        space = 0.0
        for id, quantity in stop.deliver.items():
            product = problem.products[arrays.products.index[id]]
            space += product.size * quantity
            weight += product.weight * quantity
            by_zone[product.zone] += product.size * quantity
        _book_goods(ledger, route, stop, complain)
        _check_stop(ledger, route, stop, space, complain)
    load = sum(by_zone.values())
    _check_limits(vehicle, load, weight, by_zone, complain)
    for id, times in Counter(stop.customer for stop in stops).items():
        if times > 1:
            complain(
                "split_delivery", times - 1, f'stops {times} times at "{id}" in one trip', site=id
            )
        if problem.network.customers[arrays.customers.index[id]].full_truckload:
            _check_full(vehicle, id, len(stops), load, complain)
    return load


def _book_goods(ledger: Ledger, route: Route, stop: Stop, complain: Complain) -> None:
    arrays, period = ledger.arrays, route.period - 1
    customer, vehicle = arrays.customers.index[stop.customer], arrays.vehicles.index[route.vehicle]
    depot = arrays.vehicles.depot[vehicle]
    ledger.book(customer, int(depot), period, stop.deliver)
    admitted = ledger.admitted_products(customer, vehicle)
    for id, quantity in stop.deliver.items():
        if quantity <= TOLERANCE or (id in admitted and (admitted[id] or type(quantity) is int)):
            continue
        product = arrays.products.index[id]
        faults = []
        if not arrays.products.divisible[product] and is_fraction(quantity):
            faults.append(
                ("whole_units", abs(quantity - round(quantity)), "it comes in whole units")
            )
        if not arrays.vehicles.zone_allows[vehicle, product]:
            faults.append(("zone", quantity, "the vehicle may not carry its zone"))
        if not arrays.customers.listed[customer, product]:
            faults.append(("not_stocked", quantity, "the customer does not stock it"))
        if not arrays.depots.ships[depot, product]:
            faults.append(("not_stocked", quantity, "the vehicle's depot does not stock it"))
        for code, amount, why in faults:
            complaint = f'brings {figure(quantity)} of "{id}" to "{stop.customer}", but {why}'
            complain(code, amount, complaint, site=stop.customer, product=id)


def _check_stop(ledger: Ledger, route: Route, stop: Stop, space: float, complain: Complain) -> None:
    arrays, id = ledger.arrays, stop.customer
    number = arrays.customers.index[id]
    customer = ledger.problem.network.customers[number]
    ledger.visits[number, route.period - 1] += 1
    if customer.delivery_periods is not None and route.period not in customer.delivery_periods:
        complain("delivery_period", 1, f'stops at "{id}", which is closed in that period', site=id)
    if not arrays.customers.allows[number, arrays.vehicles.index[route.vehicle]]:
        complain(
            "access", 1, f'stops at "{id}", which does not admit this vehicle or depot', site=id
        )
    if below(space, customer.min_drop):
        complaint = (
            f'leaves {figure(space)} at "{id}", which takes at least {figure(customer.min_drop)}'
        )
        complain("min_drop", customer.min_drop - space, complaint, site=id)


def _check_limits(
    vehicle: Vehicle,
    load: float,
    weight: float,
    by_zone: dict[str | None, float],
    complain: Complain,
) -> None:
    limits: list[tuple[float, float | None, str, str | None]] = [
        (load, vehicle.capacity, "in space", None),
        (weight, vehicle.max_weight, "in weight", None),
        *(
            (by_zone[z], room, f'in its "{z}" compartment', z)
            for z, room in vehicle.zone_capacity.items()
        ),
    ]
    for carried, limit, what, zone in limits:
        if limit is not None and above(carried, limit):
            complaint = (
                f"is overloaded: it carries {figure(carried)} {what}, and may carry {figure(limit)}"
            )
            complain("vehicle_capacity", carried - limit, complaint, zone=zone)


def _check_full(vehicle: Vehicle, id: str, stops: int, load: float, complain: Complain) -> None:
    rule = f'serves "{id}", which takes only full loads,'
    if stops > 1:
        complain("full_truckload", stops - 1, f"{rule} on a trip with other stops", site=id)
    elif vehicle.capacity is None:
        complain(
            "full_truckload", 1, f"{rule} with a vehicle that has no capacity to fill", site=id
        )
    elif below(load, vehicle.capacity):
        complaint = f"{rule} with {figure(load)} of {figure(vehicle.capacity)} loaded"
        complain("full_truckload", vehicle.capacity - load, complaint, site=id)
