"""One period of a plan, laid out for the page: its trips, their stops and their quantities."""

from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

import vmi
from vmi_workbench.edits import pinned_at, products_at


@attrs.frozen
class Line:
    """One product at one stop. `closing` is the customer's stock at the end of the period."""

    product: vmi.Product
    quantity: float
    is_pinned: bool
    closing: float
    stock: vmi.CustomerStock | None


@attrs.frozen
class Visit:
    key: str
    customer: vmi.Customer
    arrival: float
    lines: Sequence[Line]


@attrs.frozen
class Tour:
    """One trip. `route` counts the period's routes from 1, and `trip` is 0 for an only trip."""

    key: str
    route: int
    trip: int
    vehicle: vmi.Vehicle
    load: float
    distance: float
    departure: float
    end: float
    visits: Sequence[Visit]


def days(plan: vmi.Plan, shown: int) -> list[tuple[int, int]]:
    """The periods in which something happens, each with its number of routes."""
    routes = Counter(route.period for route in plan.routes)
    others = {item.period for items in (plan.production, plan.pins) for item in items}
    return [(period, routes[period]) for period in sorted({shown, *routes, *others})]


class Sheet:
    """Keys are a trip's or a stop's indices in the plan, joined by dots."""

    def __init__(
        self, problem: vmi.Problem, plan: vmi.Plan, verdict: vmi.Verdict, period: int
    ) -> None:
        self._arrays, self._verdict, self._period = problem.arrays, verdict, period
        self.customers = {customer.id: customer for customer in problem.network.customers}
        self.depots = {depot.id: depot for depot in problem.network.depots}
        self.products = {product.id: product for product in problem.products}
        self._vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
        self.tours = list(self._tours(plan))
        self.lots = [lot for lot in plan.production if lot.period == period]
        self.pins = [(index, pin) for index, pin in enumerate(plan.pins) if pin.period == period]

    def figures(self) -> dict[str, object]:
        """What an edit can change on the page, by key."""
        return {
            "trips": {t.key: {"load": t.load, "end": t.end} for t in self.tours},
            "stops": {
                visit.key: {
                    "arrival": visit.arrival,
                    "closing": {line.product.id: line.closing for line in visit.lines},
                }
                for tour in self.tours
                for visit in tour.visits
            },
        }

    def _tours(self, plan: vmi.Plan) -> Iterator[Tour]:
        today = [(r, route) for r, route in enumerate(plan.routes) if route.period == self._period]
        for number, (r, route) in enumerate(today, 1):
            timed = zip(route.trips, self._verdict.timetable[r], strict=True)
            for t, (trip, times) in enumerate(timed):
                yield Tour(
                    key=f"{r}.{t}",
                    route=number,
                    trip=t + 1 if len(route.trips) > 1 else 0,
                    vehicle=self._vehicles[route.vehicle],
                    load=times.load,
                    distance=times.distance,
                    departure=times.departure,
                    end=times.end,
                    visits=[
                        self._visit(f"{r}.{t}.{s}", stop, times.stops[s].arrival)
                        for s, stop in enumerate(trip.stops)
                    ],
                )

    def _visit(self, key: str, stop: vmi.Stop, arrival: float) -> Visit:
        customer, arrays = self.customers[stop.customer], self._arrays
        closing = self._verdict.closing_stock[arrays.sites.index[customer.id], :, self._period - 1]
        pinned = set(pinned_at(customer, stop))
        lines = [
            Line(
                product=self.products[product],
                quantity=stop.deliver.get(product, 0),
                is_pinned=product in pinned,
                closing=float(closing[arrays.products.index[product]]),
                stock=customer.stock.get(product),
            )
            for product in products_at(customer, stop)
        ]
        return Visit(key, customer, arrival, lines)
