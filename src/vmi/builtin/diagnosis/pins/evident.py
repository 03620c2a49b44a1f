"""What the pins break by themselves, whatever else is planned. It takes two checks and no MIP."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from vmi.builtin.diagnosis.pins.parts import Part, named, remedy, touching
from vmi.checking import Violation, check
from vmi.formulations.blocks.held import Held
from vmi.formulations.blocks.limits import delivery_limits
from vmi.model.held_routes import differs
from vmi.model.pins import Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.replanning.changes import stops_of
from vmi.pipeline.replanning.keeping import PIN
from vmi.results import Cause

_MOST_CAUSES = 10


def evident_causes(problem: Problem, pins: Pins) -> list[Cause]:
    held = Held.of(problem, pins)
    found = [*_of_held_routes(problem, pins, held), *_of_quantities(problem, pins, held)]
    # A shortage runs on from period to period; once is enough.
    firsts = {(v.code, v.site, v.product, v.route): (v, parts) for v, parts in reversed(found)}
    return [_cause(pins, *pair) for pair in list(firsts.values())[::-1][:_MOST_CAUSES]]


def suspects(pins: Pins, plan: Plan, violations: Sequence[Violation]) -> list[Cause]:
    """The pins on the customers, or the route, where the closest plan fails. It proves nothing."""
    for violation in violations:
        parts = touching(pins, violation.site, violation.product, violation.period or 10**9)
        if violation.route is not None:
            route = plan.routes[violation.route]
            aboard = {(route.period, stop.customer) for stop in stops_of(route)}
            parts = [cell for cell in pins.deliveries if cell[:2] in aboard]
        if parts:
            message = f"The closest plan is bound by {named(pins, parts)}: {violation.message}"
            return [attrs.evolve(_cause(pins, violation, parts), message=message, proved=False)]
    return []


def _cause(pins: Pins, violation: Violation, parts: Sequence[Part]) -> Cause:
    return Cause(
        code=PIN,
        message=f"No plan can hold {named(pins, parts)}: {violation.message}",
        remedy=remedy(parts),
        amount=violation.amount,
        period=violation.period,
        site=violation.site,
        product=violation.product,
        vehicle=violation.vehicle,
    )


def _of_held_routes(
    problem: Problem, pins: Pins, held: Held
) -> Iterator[tuple[Violation, list[Part]]]:
    """The faults of a plan with nothing but the held routes that no further route can mend."""
    only_held = Plan(routes=pins.routes, production=pins.production)
    for violation in check(problem, only_held).violations:
        if parts := _behind(problem, pins, held, violation):
            if violation.route is not None:  # its number in this plan means nothing to the user
                message = "The route" + violation.message.removeprefix(
                    f"Route {violation.route + 1}"
                )
                violation = attrs.evolve(violation, message=message)
            yield violation, parts


def _behind(problem: Problem, pins: Pins, held: Held, fault: Violation) -> list[Part]:
    """The pins that make a fault last; none if the rest of a plan might mend it."""
    period, customers = fault.period or 0, problem.arrays.customers
    is_kept, is_cyclic = 0 < period <= pins.periods, problem.horizon.cyclic
    if pins.periods == problem.horizon.periods:
        return [min(period, pins.periods) or pins.periods]
    if fault.route is not None:
        return [period if is_kept else pins.routes[fault.route]]
    if is_kept and fault.code in ("fleet_size", "split_delivery", "production", "whole_units"):
        return [period]
    if fault.code == "fleet_size":
        return [r for r in pins.routes if (r.period, r.vehicle) == (period, fault.vehicle)]
    if fault.code == "split_delivery":
        parts = touching(pins, fault.site, None, period)
        return [part for part in parts if getattr(part, "period", None) == period]
    # In a cycle, later periods settle the opening stock.
    if is_cyclic or fault.code not in ("stockout", "depot_stock", "storage"):
        return []
    if is_kept:
        return [period]
    if fault.site not in customers.index or period > problem.horizon.periods:
        return []
    parts = touching(pins, fault.site, fault.product, period)
    if fault.code == "storage":
        return parts
    c, p = customers.index[fault.site or ""], problem.arrays.products.index[fault.product or ""]
    settled = held.is_kept | (held.pinned[c, p] == held.delivered[c, p])
    settled |= (held.calls[c] > 0) & (not problem.rules.split_deliveries)
    closed = ~customers.open[c]
    return parts if (settled | closed)[:period].all() and (settled & ~closed)[:period].any() else []


def _of_quantities(
    problem: Problem, pins: Pins, held: Held
) -> Iterator[tuple[Violation, list[Part]]]:
    if not pins.deliveries:
        return
    arrays, customers = problem.arrays, problem.arrays.customers
    most = delivery_limits(problem, pins=pins).period
    for cell, quantity in pins.deliveries.items():
        period, id, product = cell
        c, p, t = customers.index[id], arrays.products.index[product], period - 1
        space = (quantity - held.delivered[c, p, t]) * arrays.products.size[p]
        largest = np.max(arrays.vehicles.capacity, where=customers.allows[c], initial=0)
        if not differs(quantity, 0):
            continue
        if not customers.listed[c, p]:
            why = "does not stock that product"
        elif not customers.open[c, t]:
            why = "takes no delivery in that period"
        elif not arrays.products.divisible[p] and abs(quantity - round(quantity)) > 1e-4:
            why = "can get it in whole units only"
        elif quantity > most[c, p, t] and differs(quantity, most[c, p, t]):
            why = f"can take at most {most[c, p, t]:g} then"
        elif not problem.rules.split_deliveries and space > largest and differs(space, largest):
            why = f"is served by no vehicle that holds more than {largest:g}"
        else:
            continue
        yield (
            Violation(
                code=PIN,
                message=f'"{id}" {why}.',
                amount=quantity,
                period=period,
                site=id,
                product=product,
            ),
            [cell],
        )
