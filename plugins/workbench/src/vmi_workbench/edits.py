"""A planner's changes to a plan: quantities, and whether replanning must keep them."""

from collections.abc import Sequence

import attrs

import vmi
from vmi_workbench.records import ConflictError
from vmi_workbench.wording import day, figure

_MOST = 10**12
_MOST_DESCRIBED = 5
_SHAPE = (
    'expected a list of {"stop": [route, trip, stop], "product", "quantity", "pinned"} or '
    '{"unpin": index}, counting from 0.'
)


@attrs.frozen
class Edited:
    """A changed plan, and a sentence for each change."""

    plan: vmi.Plan
    changes: Sequence[str]

    @property
    def note(self) -> str:
        rest = len(self.changes) - _MOST_DESCRIBED
        return "\n".join([*self.changes[:_MOST_DESCRIBED], *[f"and {rest} more"] * (rest > 0)])


def apply(problem: vmi.Problem, plan: vmi.Plan, edits: object, frozen: int) -> Edited:
    """Make the edits, given as JSON data. Raises `ConflictError` for one in a frozen period."""
    if not isinstance(edits, list):
        raise vmi.InputError(_SHAPE, "edits")
    editor = _Editor(problem, plan, frozen)
    for index, edit in enumerate(edits):
        match edit:
            case {
                "stop": [int(route), int(trip), int(stop)],
                "product": str(product),
                "quantity": quantity,
                "pinned": bool(pinned),
            } if _has_stop(plan, route, trip, stop):
                editor.set(route, trip, stop, product, quantity, pinned)
            case {"unpin": int(pin)} if 0 <= pin < len(plan.pins):
                editor.unpin(pin)
            case _:
                raise vmi.InputError(_SHAPE, f"edits[{index}]")
    return editor.result()


def products_at(customer: vmi.Customer, stop: vmi.Stop) -> list[str]:
    """What the stop delivers or could deliver."""
    return list(dict.fromkeys([*customer.stock, *stop.deliver]))


def pinned_at(customer: vmi.Customer, stop: vmi.Stop) -> list[str]:
    if isinstance(stop.pinned, bool):
        return products_at(customer, stop) if stop.pinned else []
    return list(stop.pinned)


def _has_stop(plan: vmi.Plan, route: int, trip: int, stop: int) -> bool:
    return (
        0 <= route < len(plan.routes)
        and 0 <= trip < len(plan.routes[route].trips)
        and 0 <= stop < len(plan.routes[route].trips[trip].stops)
    )


class _Editor:
    def __init__(self, problem: vmi.Problem, plan: vmi.Plan, frozen: int) -> None:
        self._problem, self._plan, self._frozen = problem, plan, frozen
        self._routes, self._pins = list(plan.routes), dict(enumerate(plan.pins))
        self._customers = {customer.id: customer for customer in problem.network.customers}
        self._products = {product.id: product.name or product.id for product in problem.products}
        self._changes: list[str] = []

    def result(self) -> Edited:
        plan = attrs.evolve(self._plan, routes=self._routes, pins=list(self._pins.values()))
        return Edited(plan, self._changes)

    def set(self, r: int, t: int, s: int, product: str, quantity: object, pinned: bool) -> None:
        route = self._routes[r]
        stop = route.trips[t].stops[s]
        customer = self._customers[stop.customer]
        where = self._open_visit(route.period, customer)
        if product not in products_at(customer, stop):
            raise vmi.InputError(f'it does not stock "{product}".', where)
        where += f", {self._products[product]}"
        new, old = _amount(quantity, where), stop.deliver.get(product, 0)
        pins = pinned_at(customer, stop)
        if new != old:
            self._changes.append(f"{where}: {figure(old)} → {figure(new)}")
        elif pinned != (product in pins):
            self._changes.append(f"{where}: {'pinned' if pinned else 'unpinned'}")
        else:
            return
        pins = [other for other in pins if other != product] + [product] * pinned
        trips, stops = list(route.trips), list(route.trips[t].stops)
        stops[s] = attrs.evolve(stop, deliver={**stop.deliver, product: new}, pinned=pins)
        trips[t] = attrs.evolve(trips[t], stops=stops)
        self._routes[r] = attrs.evolve(route, trips=trips)

    def unpin(self, index: int) -> None:
        if pin := self._pins.pop(index, None):
            where = self._open_visit(pin.period, self._customers[pin.customer])
            self._changes.append(f"{where}: unpinned")

    def _open_visit(self, period: int, customer: vmi.Customer) -> str:
        """A visit's name for messages, if it may still be changed."""
        when = day(self._problem, period)
        if period <= self._frozen:
            raise ConflictError(f"The routes of {when} are released, and can no longer change.")
        return f"{customer.name or customer.id}, {when}"


def _amount(value: object, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= _MOST:
        raise vmi.InputError("write the quantity as a number from 0 to a trillion.", where)
    return value
