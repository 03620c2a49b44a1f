"""One period of a plan, laid out for the page: its trips, their stops and their quantities."""

from collections import Counter
from collections.abc import Sequence

import attrs

import vmi
from vmi_workbench.edits import pinned_at, products_at

LINES_A_PAGE = 1500
_MOST_DAYS = 62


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
    """One trip. `route` is numbered as in the report and exports; an only `trip` is 0."""

    key: str
    route: int
    trip: int
    vehicle: vmi.Vehicle
    load: float
    distance: float
    departure: float
    end: float
    visits: Sequence[Visit]


def days(problem: vmi.Problem, plan: vmi.Plan, shown: int) -> list[tuple[int, int]]:
    """Each period with its number of routes. A long horizon leaves out its idle periods."""
    routes = Counter(route.period for route in plan.routes)
    others = {item.period for items in (plan.production, plan.pins) for item in items}
    if problem.horizon.periods <= _MOST_DAYS:
        others = set(range(1, problem.horizon.periods + 1))
    return [(period, routes[period]) for period in sorted({shown, *routes, *others})]


class Sheet:
    """One page of a period's trips, with the lines that have all the words of `find`.

    Keys are a trip's or a stop's indices in the plan, joined by dots.
    """

    def __init__(
        self,
        problem: vmi.Problem,
        plan: vmi.Plan,
        verdict: vmi.Verdict,
        period: int,
        find: str,
        page: int,
    ) -> None:
        self._plan, self._words, self.find = plan, find.lower().split(), find
        self._arrays, self._verdict, self._period = problem.arrays, verdict, period
        self.customers = {customer.id: customer for customer in problem.network.customers}
        self.depots = {depot.id: depot for depot in problem.network.depots}
        self.products = {product.id: product for product in problem.products}
        self._vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
        self.routes = [r for r, route in enumerate(plan.routes) if route.period == period]
        self.pages = self._pages()
        self.page = min(page, len(self.pages))
        self.tours = [self._tour(r, t) for r, t in self.pages[self.page - 1]]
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

    def _pages(self) -> list[list[tuple[int, int]]]:
        """Each page's trips. A day of hundreds of products can have 100,000 lines."""
        pages: list[list[tuple[int, int]]] = [[]]
        used = 0
        for r in self.routes:
            for t, trip in enumerate(self._plan.routes[r].trips):
                lines = sum(len(self._found_at(stop)) for stop in trip.stops)
                if used and used + lines > LINES_A_PAGE:
                    pages.append([])
                    used = 0
                if lines or not self._words:
                    pages[-1].append((r, t))
                    used += lines
        return pages

    def _found_at(self, stop: vmi.Stop) -> list[str]:
        customer = self.customers[stop.customer]
        found, who = products_at(customer, stop), _names(customer)
        for word in self._words:
            if word not in who:
                found = [product for product in found if word in _names(self.products[product])]
        return found

    def _tour(self, r: int, t: int) -> Tour:
        route, times = self._plan.routes[r], self._verdict.timetable[r][t]
        visits = [
            self._visit(f"{r}.{t}.{s}", stop, times.stops[s].arrival)
            for s, stop in enumerate(route.trips[t].stops)
        ]
        return Tour(
            key=f"{r}.{t}",
            route=r + 1,
            trip=t + 1 if len(route.trips) > 1 else 0,
            vehicle=self._vehicles[route.vehicle],
            load=times.load,
            distance=times.distance,
            departure=times.departure,
            end=times.end,
            visits=[visit for visit in visits if visit.lines or not self._words],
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
            for product in self._found_at(stop)
        ]
        return Visit(key, customer, arrival, lines)


def _names(item: vmi.Customer | vmi.Product) -> str:
    return f"{item.id} {item.name or ''}".lower()
