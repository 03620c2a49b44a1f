"""What vehicles carry: quantities by stop, within every limit on a trip's load."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vmi.formulations.arithmetic import ratio
from vmi.formulations.blocks.held import Held
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.blocks.slacks import Slacks, or_rigid
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats, Ints, Operand, Variables, as_expression
from vmi.solvers.mip.model import Model


@attrs.frozen(eq=False)
class Loads:
    """`quantity[stop, product]`, the `space[stop]` that it takes, and its sums.

    `delivered` is by `[customer, product, period]`, `shipped` by `[depot, product, period]`, and
    `calls[customer, period]` is the number of stops made.
    """

    quantity: Variables
    space: Expression
    delivered: Expression
    shipped: Expression
    calls: Expression


def add_loads(
    model: Model,
    problem: Problem,
    *,
    vehicle: ArrayLike,
    period: ArrayLike,
    trips: Operand,
    carrier: ArrayLike,
    customer: ArrayLike,
    calls: Operand,
    slacks: Slacks | None = None,
    by_product: bool = True,
    pins: Pins = NO_PINS,
) -> Loads:
    """Quantities for stops, within capacity, weight, compartments, zones, drops and full loads.

    A carrier is one trip, or several of one type that pool their room. By carrier: its `vehicle`
    type, its `period`, and how many `trips` it makes. By stop: its `carrier`, its `customer`, and
    how many `calls` are made. `trips` and `calls` are expressions or constants. Stop costs are paid
    here; access, and that a full load's trip has no other stop, are yours to keep.
    Without `by_product` a stop is tied to its calls by one row: the LP is smaller but weaker.
    With `pins`, the sums and stop costs include the held routes, which must not be among the
    carriers, and pinned totals bind.
    Elastic codes: `vehicle_capacity`, `min_drop`, `full_truckload`.
    """
    arrays, slacks = problem.arrays, or_rigid(slacks, model, problem)
    vehicle, period, carrier, customer = (
        np.asarray(numbers, np.intp) for numbers in (vehicle, period, carrier, customer)
    )
    trips = as_expression(trips).broadcast_to(vehicle.shape)
    calls = as_expression(calls).broadcast_to(customer.shape)
    driver, when = vehicle[carrier], period[carrier]

    limits = delivery_limits(problem, slacks, pins=pins)
    most = limits.stop[customer, :, when] * arrays.vehicles.carries[driver]
    if not slacks.allows("vehicle_capacity"):
        most = np.minimum(most, _units_aboard(problem)[driver])
    decided = not len(calls.terms.cell)
    upper = most * calls.constant[:, None] if decided else limits.period[customer, :, when]
    whole = ~arrays.products.divisible
    quantity = model.variables(most.shape, upper=upper, integer=whole, where=most > 0)
    space = (quantity * arrays.products.size).sum(axis=1)
    if not decided:
        room = most @ arrays.products.size
        capacity = np.inf if slacks.allows("vehicle_capacity") else arrays.vehicles.capacity[driver]
        model.add(
            space <= calls * np.minimum(room, capacity), where=(room > capacity) | (not by_product)
        )
        own_row = by_product | (arrays.products.size == 0)
        model.add(quantity[:, own_row] <= calls[:, None] * most[:, own_row])

    _limit_trips(
        model, problem, slacks, quantity.sum_by(carrier, len(vehicle)), trips, vehicle, period
    )
    _limit_drops(model, problem, slacks, space, calls, customer, driver, when)
    model.add_cost(calls * arrays.customers.stop_cost[customer])
    by_customer = len(arrays.customers), arrays.periods
    by_depot = len(arrays.depots), arrays.periods
    loads = Loads(
        quantity,
        space,
        quantity.sum_by((customer, when), by_customer).transpose(0, 2, 1),
        quantity.sum_by((arrays.vehicles.depot[driver], when), by_depot).transpose(0, 2, 1),
        calls.sum_by((customer, when), by_customer),
    )
    return _with_held(model, problem, loads, Held.of(problem, pins)) if pins else loads


def _with_held(model: Model, problem: Problem, loads: Loads, held: Held) -> Loads:
    delivered = loads.delivered + held.delivered
    model.add(delivered == np.nan_to_num(held.pinned), where=~np.isnan(held.pinned))
    model.add(loads.calls <= 0, where=held.is_kept)
    model.add_cost(problem.arrays.customers.stop_cost @ held.calls)
    shipped, calls = loads.shipped + held.shipped, loads.calls + held.calls
    return Loads(loads.quantity, loads.space, delivered, shipped, calls)


def _units_aboard(problem: Problem) -> Floats:
    """`[vehicle, product]`: the most units that one trip holds."""
    vehicles, products = problem.arrays.vehicles, problem.arrays.products
    in_zone = ratio(vehicles.zone_capacity[:, :, None], products.zone_size)
    most = np.minimum(
        ratio(vehicles.capacity[:, None], products.size),
        ratio(vehicles.max_weight[:, None], products.weight),
    )
    most = np.minimum(most, in_zone.min(axis=1, initial=np.inf))
    return np.asarray(np.where(products.divisible, most, np.floor(most + 1e-6)))


def _limit_trips(
    model: Model,
    problem: Problem,
    slacks: Slacks,
    aboard: Expression,
    trips: Expression,
    vehicle: Ints,
    period: Ints,
) -> None:
    vehicles, products = problem.arrays.vehicles, problem.arrays.products
    limits: list[tuple[str, Floats, Floats, dict[str, int]]] = [
        ("capacity", products.size, vehicles.capacity, {}),
        ("max_weight", products.weight, vehicles.max_weight, {}),
        *(
            ("zone_capacity", size, vehicles.zone_capacity[:, zone], {"zone": zone})
            for zone, size in enumerate(products.zone_size)
        ),
    ]
    for name, usage, limit, place in limits:
        binds = np.isfinite(limit[vehicle])
        if binds.any():
            over = slacks.add(
                "vehicle_capacity", name, binds, vehicle=vehicle, period=period, **place
            )
            room = trips * np.where(binds, limit[vehicle], 0)
            model.add((aboard * usage).sum(axis=1) - over <= room, where=binds)


def _limit_drops(
    model: Model,
    problem: Problem,
    slacks: Slacks,
    space: Expression,
    calls: Expression,
    customer: Ints,
    vehicle: Ints,
    period: Ints,
) -> None:
    customers, capacity = problem.arrays.customers, problem.arrays.vehicles.capacity[vehicle]
    full = customers.full_truckload[customer]
    if (never_full := full & np.isinf(capacity)).any():
        model.add(calls <= 0, where=never_full)
    site = customers.site[customer]
    for code, least in (
        ("min_drop", customers.min_drop[customer]),
        ("full_truckload", np.where(full & ~never_full, capacity, 0)),
    ):
        if least.any():
            under = slacks.add(code, code, least > 0, site=site, vehicle=vehicle, period=period)
            model.add(space + under >= calls * least, where=least > 0)
