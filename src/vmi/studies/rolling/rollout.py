"""What a rolling run returns."""

from collections.abc import Iterator, Mapping
from typing import Literal, TypeAlias

import attrs

from vmi.checking import Cost, Violation
from vmi.model.plan import Plan
from vmi.model.problem import Problem

Outcome: TypeAlias = Literal["planned", "no_closing_stock", "softened", "unplanned"]


@attrs.frozen
class Stockout:
    """Demand that stock did not meet in its period: `lost`, or else backordered."""

    period: int
    customer: str
    product: str
    quantity: float
    lost: bool


@attrs.frozen
class Cut:
    """The part of a delivery that did not fit, and went back to the depot."""

    period: int
    customer: str
    product: str
    quantity: float


@attrs.frozen(kw_only=True)
class RolledWindow:
    """One round of planning, of which the periods `first` to `last` were carried out.

    Attributes
    ----------
    outcome
        `planned`: every rule was kept. `no_closing_stock`: all but the closing-stock rule.
        `softened`: stock limits and patterns gave way. `unplanned`: no plan was found even so,
        and the rest of the previous one was driven.
    reason
        Why it was not `planned`.
    """

    first: int
    last: int
    outcome: Outcome
    reason: str | None
    seconds: float


@attrs.frozen(kw_only=True)
class Rollout:
    """What happened in the periods that were carried out. `str()` gives a summary.

    Attributes
    ----------
    complete
        False if the run was cancelled; `periods` says how far it got.
    fill_rate
        The share of all units demanded that stock met in their period; None with no demand.
    volume
        The space of all that was delivered.
    stock_change
        The space of all customers' stock at the end, less that at the start. Costs of two runs
        compare fairly only where this is alike.
    closing_stock
        By site and product; negative for a backlog.
    violations
        Rules that `plan` breaks in `problem`, such as a full load that had to be cut.
    problem, plan
        The periods as they happened, for `check` and `report`: actual demand, actual deliveries.
        `problem` is None if no period was carried out.
    """

    complete: bool
    periods: int
    cost: Cost
    fill_rate: float | None
    volume: float
    distance: float
    stock_change: float
    settings: Mapping[str, object] = attrs.field(repr=False)
    warnings: tuple[str, ...]
    windows: tuple[RolledWindow, ...] = attrs.field(repr=False)
    stockouts: tuple[Stockout, ...] = attrs.field(repr=False)
    cuts: tuple[Cut, ...] = attrs.field(repr=False)
    violations: tuple[Violation, ...] = attrs.field(repr=False)
    closing_stock: Mapping[str, Mapping[str, float]] = attrs.field(repr=False)
    problem: Problem | None = attrs.field(repr=False)
    plan: Plan = attrs.field(repr=False)

    @property
    def volume_per_distance(self) -> float | None:
        return self.volume / self.distance if self.distance else None

    def __str__(self) -> str:
        ending = "" if self.complete else ", then interrupted"
        rows = (f"  {label:<10} {text}" for label, text in self._rows())
        return "\n".join([f"Periods carried out: {self.periods:,}{ending}", *rows])

    def _rows(self) -> Iterator[tuple[str, str]]:
        parts = attrs.asdict(self.cost, filter=lambda f, value: bool(value) and f.name != "total")
        listed = ", ".join(f"{name} {value:,.2f}" for name, value in parts.items())
        yield "cost", f"{self.cost.total:,.2f}" + (f" ({listed})" if listed else "")
        if self.fill_rate is not None:
            # Rounded down, so that 100% means that nothing was missed.
            yield "fill rate", f"{int(round(self.fill_rate * 1e4, 6)) / 1e4:.2%}"
        yield "stockouts", _tally(self.stockouts)
        if self.volume_per_distance is not None:
            over = f"{self.volume:,.2f} over a distance of {self.distance:,.2f}"
            yield "volume", f"{over}: {self.volume_per_distance:,.4g} per distance"
        yield "stock", f"{self.stock_change:+z,.2f} at customers, against the start"
        if self.cuts:
            yield "cut short", f"{_tally(self.cuts)} that did not fit and went back"
        if self.violations:
            yield "violations", f"{len(self.violations):,}; the first: {self.violations[0].message}"
        yield from (("warning", warning) for warning in self.warnings)


def _tally(events: tuple[Stockout, ...] | tuple[Cut, ...]) -> str:
    units = sum(event.quantity for event in events)
    return f"{len(events):,}, of {units:,.2f} units" if events else "none"
