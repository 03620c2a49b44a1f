"""Turns what the user gives as a start into a plan for this problem, and its pins."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import attrs

from vmi.errors import InputError, figure
from vmi.model.held_routes import differs
from vmi.model.pins import NO_PINS, Cell, Pins
from vmi.model.plan import Pin, Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.pipeline.replanning import wording
from vmi.pipeline.replanning.aligning import Cleaner, periods_passed, shifted, whole_number
from vmi.pipeline.replanning.changes import delivered, stops_of
from vmi.results import Result


@attrs.frozen
class Start:
    """A plan that names only what its problem has, and that keeps its own pins."""

    plan: Plan | None = None
    pins: Pins = NO_PINS
    warnings: Sequence[str] = ()


def read_start(problem: Problem, given: object, shift: int | None, keep_periods: int) -> Start:
    """Raises `InputError` for arguments that make no sense, and for pins that disagree."""
    kept = whole_number("keep_periods", 0 if keep_periods is None else keep_periods, least=0)
    if given is None:
        if shift or kept:
            message = "this needs an earlier plan. Give one as the start."
            raise InputError(message, "keep_periods" if kept else "shift")
        return Start()
    plan = given.plan if isinstance(given, Result) else given
    if not isinstance(plan, Plan):
        message = f"expected a vmi.Plan, not {type(plan).__name__}; vmi.read_plan reads one."
        raise InputError(message, "start")
    if kept > (periods := problem.horizon.periods):
        raise InputError(f"{kept} is past the horizon. Keep at most {periods}.", "keep_periods")
    passed = periods_passed(problem, plan, shift)
    aligned, cleaner = shifted(problem, plan, passed), Cleaner(problem, kept)
    warnings = _on_alignment(problem, plan, aligned, passed, shift)
    aligned = cleaner.clean(_with_orphans_loose(problem, aligned))
    aligned = _with_loose_pins_met(problem, aligned, kept)
    return Start(aligned, _pins_of(problem, aligned, kept), warnings + cleaner.warnings)


def _on_alignment(
    problem: Problem, plan: Plan, aligned: Plan, passed: int, shift: int | None
) -> list[str]:
    if plan.routes and not aligned.routes:
        return [f"No route of the start is left after a shift of {passed} periods."]
    if shift is None and (plan.start_date is None) != (problem.horizon.start_date is None):
        lacking = "start" if plan.start_date is None else "problem"
        return [
            f"The {lacking} has no start_date, so both are taken to begin in the same period. "
            "Give a shift to say otherwise, or a shift of 0 to confirm it."
        ]
    return []


def _marked_quantities(problem: Problem, plan: Plan, routes: Sequence[Route]) -> dict[Cell, float]:
    """The plan's totals for the pinned stops of these routes."""
    stops = [(route.period, stop) for route in routes for stop in stops_of(route) if stop.pinned]
    totals = delivered(plan) if stops else {}
    stocked = {customer.id: customer.stock for customer in problem.network.customers}
    cells = [
        (period, stop.customer, product)
        for period, stop in stops
        for product in (
            (*stocked.get(stop.customer, ()), *stop.deliver)
            if isinstance(stop.pinned, bool)
            else stop.pinned
        )
    ]
    return {cell: totals.get(cell, 0) for cell in cells}


def _with_orphans_loose(problem: Problem, plan: Plan) -> Plan:
    """A quantity is pinned on whichever vehicle, so it outlives the one that was to bring it."""
    orphans = [r for r in plan.routes if r.vehicle not in problem.arrays.vehicles.index]
    loose = [
        Pin(period=period, customer=customer, deliver={product: quantity})
        for (period, customer, product), quantity in _marked_quantities(
            problem, plan, orphans
        ).items()
    ]
    return changed(plan, pins=[*plan.pins, *loose])


def _loose_quantities(plan: Plan) -> dict[Cell, float]:
    found: dict[Cell, float] = {}
    for pin in plan.pins:
        for product, quantity in pin.deliver.items():
            cell = pin.period, pin.customer, product
            if differs(found.setdefault(cell, quantity), quantity):
                raise _clash(cell, quantity, f"another pin, of {figure(found[cell])}")
    return found


def _clash(cell: Cell, quantity: float, rival: str) -> InputError:
    message = f"{wording.pinned_quantity(cell, quantity)} disagrees with {rival}. Take one off."
    return InputError(message, "start.pins")


def _with_loose_pins_met(problem: Problem, plan: Plan, kept: int) -> Plan:
    """The plan, changed so that it delivers what its `pins` ask, by a new route if need be."""
    totals = delivered(plan) if plan.pins else {}
    unmet = {c: q for c, q in _loose_quantities(plan).items() if differs(totals.get(c, 0), q)}
    if not unmet:
        return plan
    held = [route for route in plan.routes if route.pinned or route.period <= kept]
    fixed = delivered(changed(plan, routes=held))
    lacking: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    for cell, quantity in unmet.items():
        if cell[0] <= kept:
            raise _clash(cell, quantity, wording.kept_periods(kept))
        if fixed.get(cell, 0) > quantity and differs(fixed[cell], quantity):
            raise _clash(cell, quantity, f"pinned routes, which bring {figure(fixed[cell])}")
        lacking[cell[:2]][cell[2]] = max(0, quantity - fixed.get(cell, 0))

    def restocked(period: int, stop: Stop) -> Stop:
        goods = lacking.get((period, stop.customer), {})
        stop = changed(stop, deliver={**stop.deliver, **goods})
        goods.update(dict.fromkeys(goods, 0))  # the first stop brings it all
        return stop

    routes = [
        route
        if route.pinned
        else changed(
            route,
            trips=[
                changed(trip, stops=[restocked(route.period, stop) for stop in trip.stops])
                for trip in route.trips
            ],
        )
        for route in plan.routes
    ]
    added = [_direct(problem, *key, goods) for key, goods in lacking.items() if any(goods.values())]
    return changed(plan, routes=routes + added)


def _direct(problem: Problem, period: int, customer: str, goods: Mapping[str, float]) -> Route:
    customers = problem.arrays.customers
    vehicle = problem.vehicles[int(customers.allows[customers.index[customer]].argmax())]
    trip = Trip(stops=[Stop(customer=customer, deliver=goods)])
    return Route(period=period, vehicle=vehicle.id, trips=[trip])


def _pins_of(problem: Problem, plan: Plan, kept: int) -> Pins:
    quantities = _marked_quantities(problem, plan, plan.routes) | _loose_quantities(plan)
    return Pins(
        periods=kept,
        routes=tuple(route for route in plan.routes if route.pinned or route.period <= kept),
        production=tuple(lot for lot in plan.production if lot.period <= kept),
        deliveries={cell: quantity for cell, quantity in quantities.items() if cell[0] > kept},
    )
