"""Pins taken apart into those that a planner can lift one by one, and put together again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from vmi.model.pins import Cell, Pins
from vmi.model.plan import Route
from vmi.pipeline.replanning import wording
from vmi.pipeline.replanning.changes import stops_of

Part: TypeAlias = int | Route | Cell
"""The last of some kept periods, a pinned route, or the place of a pinned quantity."""


def parts_of(pins: Pins) -> list[Part]:
    routes = [route for route in pins.routes if route.period > pins.periods]
    return [*range(1, pins.periods + 1), *routes, *pins.deliveries]


def joined(pins: Pins, parts: Sequence[Part]) -> Pins:
    periods = max((part for part in parts if isinstance(part, int)), default=0)
    return Pins(
        periods=periods,
        routes=[
            *(route for route in pins.routes if route.period <= periods),
            *(part for part in parts if isinstance(part, Route)),
        ],
        production=[lot for lot in pins.production if lot.period <= periods],
        deliveries={part: pins.deliveries[part] for part in parts if isinstance(part, tuple)},
    )


def touching(pins: Pins, customer: str | None, product: str | None, last: int) -> list[Part]:
    """The pins that settle what a customer has got by the end of a period."""

    def touches(part: Part) -> bool:
        if isinstance(part, Route):
            return part.period <= last and any(s.customer == customer for s in stops_of(part))
        if isinstance(part, int):
            return part <= last
        return part[0] <= last and part[1] == customer and product in (None, part[2])

    return [part for part in parts_of(pins) if touches(part)]


def named(pins: Pins, parts: Sequence[Part]) -> str:
    return wording.listed(joined(pins, parts))


def remedy(parts: Sequence[Part]) -> str:
    periods = [part for part in parts if isinstance(part, int)]
    ways = [f"do not keep period {max(periods)}"] if periods else []
    if others := len(parts) - len(periods):
        ways.append("take the pin off" if others == 1 and not periods else "take a pin off")
    return wording.sentence(", or ".join([*ways, "mend the start by hand"]))
