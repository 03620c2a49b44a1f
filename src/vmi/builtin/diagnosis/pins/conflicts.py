"""A few pins that together leave no plan, found by solving with fewer and fewer of them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vmi.builtin.diagnosis.pins.parts import Part, joined, named, parts_of, remedy
from vmi.builtin.improvement.exact import has_plan
from vmi.formulations.blocks.customers import add_customer_stock
from vmi.formulations.blocks.depots import add_depot_stock, add_production
from vmi.formulations.blocks.loads import add_loads
from vmi.formulations.blocks.visits import add_visits
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.pipeline.replanning.keeping import PIN
from vmi.plugin import Context
from vmi.results import Cause
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solving import solve

_MOST_QUANTITIES = 200_000
_SECONDS_PER_QUANTITY = 2e-5


def conflicting_pins(problem: Problem, context: Context) -> Cause | None:
    """None unless it is proved that the pins leave no plan, and not that there is none anyway."""

    def rules_out(pins: Pins) -> bool:
        if context.should_stop():
            return False
        return _lacks_stock(problem, context, pins) or has_plan(problem, context, pins) is False

    pins = context.pins
    if not (context.proved_infeasible or rules_out(pins)):
        return None
    if rules_out(NO_PINS):
        context.prove_infeasible()
        return None
    parts = _fewest(parts_of(pins), lambda some: rules_out(joined(pins, some)))
    return Cause(
        code=PIN,
        message=f"No plan can keep every rule and hold {named(pins, parts)}.",
        remedy=remedy(parts),
    )


def _fewest(parts: list[Part], suffice: Callable[[list[Part]], bool]) -> list[Part]:
    """Drop ever smaller runs of parts, from the end, for as long as the others suffice."""
    size = len(parts)
    while size > 1:
        size = (size + 1) // 2
        for end in range(len(parts), 0, -size):
            rest = parts[: max(end - size, 0)] + parts[end:]
            if rest and suffice(rest):
                parts = rest
    return parts


def _lacks_stock(problem: Problem, context: Context, pins: Pins) -> bool:
    """Whether an LP without roads, in which each fleet pools its room, has no solution."""
    arrays, vehicles = problem.arrays, pins.spare_fleet(problem).arrays.vehicles
    vehicle, period = np.nonzero(vehicles.count)
    carrier, customer = np.nonzero(
        (arrays.customers.allows[:, vehicle] & arrays.customers.open[:, period]).T
    )
    size = (len(customer) + arrays.customers.open.size) * len(arrays.products)
    if size > min(_MOST_QUANTITIES, context.time_left / _SECONDS_PER_QUANTITY):
        return False
    model, may_split = Model(), problem.rules.split_deliveries
    most_trips = vehicles.count[vehicle, period] * vehicles.max_trips[vehicle]
    trips = model.variables(len(vehicle), upper=most_trips)
    calls = model.variables(len(customer))
    model.add(calls <= trips[carrier])
    loads = add_loads(
        model,
        problem,
        vehicle=vehicle,
        period=period,
        trips=trips,
        carrier=carrier,
        customer=customer,
        calls=calls,
        pins=pins,
    )
    visits = add_visits(model, problem)
    model.add(visits.visited <= loads.calls if may_split else visits.visited == loads.calls)
    model.add(visits.visited >= 1, where=loads.calls.constant > 0)
    add_customer_stock(model, problem, loads.delivered, visits, pins=pins)
    add_depot_stock(model, problem, loads.shipped, add_production(model, problem, pins=pins))
    model.minimize(0)
    return solve(model, context, share=0.5, relax=True).status == "infeasible"
