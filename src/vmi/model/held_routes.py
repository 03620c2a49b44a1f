"""Tells the routes that pins hold from the others. A copy that is off by rounding counts."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from vmi.model.arrays import ProblemArrays
from vmi.model.pins import Pins
from vmi.model.plan import Route


def held_places(arrays: ProblemArrays, routes: Sequence[Route], pins: Pins) -> dict[int, int]:
    """For each of the routes that is a held one, by index, its index in `pins.routes`."""
    if not pins.routes:
        return {}
    waiting = defaultdict(list)
    for index, route in enumerate(pins.routes):
        waiting[_course(route)].append(index)
    places = {}
    for place, route in enumerate(routes):
        candidates = waiting.get(_course(route), [])
        alike = (i for i in candidates if _is_alike(arrays, route, pins.routes[i]))
        if (found := next(alike, None)) is not None:
            places[place] = found
            candidates.remove(found)
    return places


def free_routes(arrays: ProblemArrays, routes: Sequence[Route], pins: Pins) -> list[Route]:
    """The routes that are not held, and that lie after the kept periods."""
    held = held_places(arrays, routes, pins)
    return [r for i, r in enumerate(routes) if i not in held and r.period > pins.periods]


def differs(value: float, pinned: float) -> bool:
    """By the checker's tolerance."""
    return abs(value - pinned) > 1e-6 * max(1, abs(pinned))


def _course(route: Route) -> Hashable:
    calls = tuple(tuple(s.customer for s in trip.stops) for trip in route.trips if trip.stops)
    return route.period, route.vehicle, calls


def _is_alike(arrays: ProblemArrays, route: Route, held: Route) -> bool:
    """Whether two routes of one course start together and leave the same goods."""
    opens = float(arrays.sites.opens[arrays.vehicles.depot[arrays.vehicles.index[held.vehicle]]])
    if differs(*(opens if r.start is None else r.start for r in (route, held))):
        return False
    goods = ([stop.deliver for trip in r.trips for stop in trip.stops] for r in (route, held))
    return not any(
        differs(given.get(product, 0), original.get(product, 0))
        for given, original in zip(*goods, strict=True)
        for product in (*given, *original)
    )
