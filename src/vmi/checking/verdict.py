"""What the checker returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from vmi.model.roads import Floats


@attrs.frozen(kw_only=True)
class Cost:
    """A plan's cost by component."""

    travel: float = 0.0
    vehicles: float = 0.0
    holding: float = 0.0
    production: float = 0.0
    shortage: float = 0.0
    patterns: float = 0.0
    total: float = attrs.field(init=False)

    @total.default
    def _sum(self) -> float:
        stock = self.holding + self.production + self.shortage
        return self.travel + self.vehicles + stock + self.patterns


@attrs.frozen(kw_only=True)
class Violation:
    """A broken rule: its code, a sentence for a dispatcher, where it is and by how much.

    `route` is an index into `Plan.routes`, and `trip` into that route's trips.
    """

    code: str
    message: str
    amount: float
    period: int | None = None
    site: str | None = None
    product: str | None = None
    zone: str | None = None
    vehicle: str | None = None
    route: int | None = None
    trip: int | None = None


@attrs.frozen(kw_only=True)
class StopTimes:
    """When a vehicle reaches a customer, and when it leaves, in minutes from midnight."""

    arrival: float
    departure: float


@attrs.frozen(kw_only=True)
class TripTimes:
    """How a trip goes: it leaves the depot loaded at `departure`, and is back at `end`."""

    departure: float
    end: float
    distance: float
    load: float
    stops: tuple[StopTimes, ...]


@attrs.frozen(kw_only=True)
class Verdict:
    """The checker's judgement of a plan, and what it worked out on the way.

    Attributes
    ----------
    timetable
        For each route of the plan, how each of its trips goes: its `departure`, `end`, `distance`
        and `load`, and `stops`, each with an `arrival` and a `departure`. Times are in minutes.
    opening_stock
        For a cyclic problem, the stock that the plan needs, by site and product; else empty.
    closing_stock
        `[site, product, period]`, from 0 in the order of `Network.sites` and `Problem.products`;
        negative for a backlog.
    """

    cost: Cost
    violations: tuple[Violation, ...]
    timetable: tuple[tuple[TripTimes, ...], ...] = attrs.field(repr=False)
    opening_stock: Mapping[str, Mapping[str, float]] = attrs.field(repr=False)
    closing_stock: Floats = attrs.field(repr=False, eq=False)

    @property
    def feasible(self) -> bool:
        return not self.violations
