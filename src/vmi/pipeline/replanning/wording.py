"""Pins in a planner's words."""

from collections.abc import Iterable

from vmi.errors import figure
from vmi.model.pins import Cell, Pins
from vmi.model.plan import Route

_MOST_NAMED = 5


def some(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    unique = list(dict.fromkeys(names))
    if len(unique) > _MOST_NAMED:
        unique[_MOST_NAMED:] = [f"{len(unique) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(unique[:-1]), *unique[-1:]]))


def kept_periods(count: int) -> str:
    return "the kept period 1" if count == 1 else f"the kept periods 1 to {count}"


def pinned_route(route: Route) -> str:
    stops = some(f'"{stop.customer}"' for trip in route.trips for stop in trip.stops)
    way = f"to {stops}" if stops else "with no stops"
    return f'the pinned route of "{route.vehicle}" in period {route.period} ({way})'


def pinned_quantity(cell: Cell, quantity: float) -> str:
    period, customer, product = cell
    return f'the pinned {figure(quantity)} of "{product}" for "{customer}" in period {period}'


def listed(pins: Pins) -> str:
    names = [
        *([kept_periods(pins.periods)] if pins.periods else []),
        *(pinned_route(route) for route in pins.routes if route.period > pins.periods),
        *(pinned_quantity(*item) for item in pins.deliveries.items()),
    ]
    return some(names)


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
