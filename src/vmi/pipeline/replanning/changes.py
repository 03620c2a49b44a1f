"""How far a plan is from the one that the drivers already have."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from vmi.model.pins import Cell
from vmi.model.plan import Plan, Route, Stop

MEASURES = ("stops_in_start", "stops_moved", "stops_added")
TIE = 1e-9
"""A saving of less than this share of the cost is rounding, and no reason for a change."""


def stops_of(route: Route) -> Iterator[Stop]:
    return (stop for trip in route.trips for stop in trip.stops)


def delivered(plan: Plan) -> dict[Cell, float]:
    """What each customer gets of each product in each period, over all routes."""
    totals: dict[Cell, float] = defaultdict(int)
    for route in plan.routes:
        for stop in stops_of(route):
            for product, quantity in stop.deliver.items():
                totals[route.period, stop.customer, product] += quantity
    return dict(totals)


def measures(before: Plan, after: Plan) -> dict[str, float]:
    """The figures that a run with a start reports."""
    had, has = (
        Counter((route.period, stop.customer) for route in plan.routes for stop in stops_of(route))
        for plan in (before, after)
    )
    counts = had.total(), stops_moved(before, after), (has - had).total()
    return dict(zip(MEASURES, counts, strict=True))


def stops_moved(before: Plan, after: Plan) -> int:
    """The stops of `before` that `after` drops, or makes in another period or on another route."""
    pairs = paired_routes(before, after)
    stayed = sum((_calls(before.routes[b]) & _calls(after.routes[a])).total() for b, a in pairs)
    return sum(_calls(route).total() for route in before.routes) - stayed


def paired_routes(before: Plan, after: Plan) -> list[tuple[int, int]]:
    """Which route became which, as indices.

    Vehicles of a type have no names, so routes of one period and type are paired by the
    customers that they share, most first.
    """
    calling = defaultdict(set)
    for a, route in enumerate(after.routes):
        for stop in stops_of(route):
            calling[route.period, route.vehicle, stop.customer].add(a)
    shared = Counter(
        (b, a)
        for b, route in enumerate(before.routes)
        for customer in _calls(route)
        for a in sorted(calling[route.period, route.vehicle, customer])
    )

    def likeness(pair: tuple[int, int]) -> tuple[int, bool]:
        return shared[pair], _calls(before.routes[pair[0]]) == _calls(after.routes[pair[1]])

    pairs: dict[int, int] = {}
    taken = set()
    for b, a in sorted(shared, key=likeness, reverse=True):
        if b not in pairs and a not in taken:
            pairs[b] = a
            taken.add(a)
    return list(pairs.items())


def _calls(route: Route) -> Counter[str]:
    return Counter(stop.customer for stop in stops_of(route))
