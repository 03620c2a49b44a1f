"""What a what-if study returns, and its table."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import attrs

from vmi.checking import Verdict
from vmi.model.plan import Plan
from vmi.model.problem import Problem


@attrs.frozen(kw_only=True)
class ScenarioOutcome:
    """One scenario, solved.

    Attributes
    ----------
    status
        As in `Result`; or `refused` by the method, `failed`, or `not_run` after a cancel.
    plan
        None unless a feasible one was found; `message` then says why not.
    plan_from
        The scenario that the plan was found for, if that is another one.
    figures
        Costs and counts of the plan by name; empty without one.
    differences
        Each figure less the base's; empty unless both have a plan.
    """

    name: str
    status: str
    problem: Problem = attrs.field(repr=False)
    plan: Plan | None = attrs.field(default=None, repr=False)
    plan_from: str | None = None
    lower_bound: float | None = None
    figures: Mapping[str, float] = attrs.field(factory=dict)
    differences: Mapping[str, float] = attrs.field(factory=dict, repr=False)
    message: str | None = None
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def cost(self) -> float | None:
        return self.figures.get("cost")


@attrs.frozen(kw_only=True)
class WhatIf:
    """The `scenarios` by name, the base first. `str()` gives the table of differences."""

    complete: bool
    settings: Mapping[str, object]
    warnings: tuple[str, ...]
    scenarios: Mapping[str, ScenarioOutcome]

    def __str__(self) -> str:
        outcomes = list(self.scenarios.values())
        notes = [*(note for outcome in outcomes for note in _notes(outcome)), *self.warnings]
        return "\n".join([*_aligned(list(_rows(outcomes))), *([""] if notes else []), *notes])


def figures_of(problem: Problem, plan: Plan, verdict: Verdict) -> dict[str, float]:
    """`fleet.ID` is the most routes that a vehicle type drives in one period."""
    costs = attrs.asdict(verdict.cost)
    trips = [trip for route in verdict.timetable for trip in route]
    distance, volume = sum(t.distance for t in trips), sum(t.load for t in trips)
    driving = Counter((route.vehicle, route.period) for route in plan.routes)
    fleet = dict.fromkeys((vehicle.id for vehicle in problem.vehicles), 0)
    for (vehicle, _), count in driving.items():
        fleet[vehicle] = max(fleet[vehicle], count)
    visits = {(s.customer, r.period) for r in plan.routes for t in r.trips for s in t.stops}
    return {
        "cost": costs.pop("total"),
        **{f"cost.{part}": amount for part, amount in costs.items()},
        "routes": len(plan.routes),
        "stops": sum(len(trip.stops) for trip in trips),
        "delivery_periods_per_customer": len(visits) / max(len(problem.network.customers), 1),
        "distance": distance,
        "volume": volume,
        "volume_per_distance": volume / distance if distance else 0.0,
        "fleet": sum(fleet.values()),
        **{f"fleet.{vehicle}": count for vehicle, count in fleet.items()},
    }


def _rows(outcomes: Sequence[ScenarioOutcome]) -> Iterator[list[str]]:
    yield ["", *(outcome.name for outcome in outcomes)]
    yield ["status", *(outcome.status.replace("_", " ") for outcome in outcomes)]
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.figures)
    for name in names:
        if name == "cost" or any(outcome.figures.get(name) for outcome in outcomes):
            whole, _, part = name.partition(".")
            label = f"  {part}" if part else whole.replace("_", " ")
            yield [label, *(_cell(outcome, name) for outcome in outcomes)]
    if any(outcome.lower_bound for outcome in outcomes):
        yield ["lower bound", *(_number(outcome.lower_bound) for outcome in outcomes)]


def _cell(outcome: ScenarioOutcome, name: str) -> str:
    value, change = outcome.figures.get(name), outcome.differences.get(name, 0)
    if value is None or abs(change) <= 1e-9 * abs(value):
        return _number(value)
    if isinstance(change, int) or abs(value - change) <= 1e-9 * abs(value):
        return f"{_number(value)} ({'+' * (change > 0)}{_number(change)})"
    return f"{_number(value)} ({change / (value - change):+z.1%})"


def _number(value: float | None) -> str:
    if value is None or isinstance(value, int):
        return "-" if value is None else f"{value:,}"
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _notes(outcome: ScenarioOutcome) -> Iterator[str]:
    borrowed = outcome.plan_from and f'the plan found for "{outcome.plan_from}" serves it best.'
    cut_short = "its search was interrupted." if outcome.interrupted else None
    for note in (outcome.message, borrowed, cut_short, *outcome.warnings):
        if note:
            yield f"{outcome.name}: {note.splitlines()[0]}"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "   ".join(map(str.ljust, row, widths)).rstrip()
