"""Results in a few plain lines, for the person at the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from vmi.checking import Cost, Verdict, Violation
from vmi.errors import figure
from vmi.model.pins import GIVEN_PINS
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.replanning.changes import MEASURES
from vmi.pipeline.replanning.keeping import PIN
from vmi.results import Bound, Result

_MOST_LISTED = 10
_HEADLINES = {
    "optimal": "optimal: the plan keeps every rule, and none costs less",
    "feasible": "feasible: the plan keeps every rule",
    "infeasible": "infeasible: no plan can keep every rule",
    "unknown": "unknown: no plan that keeps every rule was found; this is the closest",
}
_STOPS = {"time_limit": ", stopped by the time limit", "cancelled": ", interrupted"}


def amount(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def outline(problem: Problem) -> dict[str, Any]:
    """A problem's size and features, as JSON data."""
    return {
        "name": problem.name,
        "periods": problem.horizon.periods,
        "products": len(problem.products),
        "depots": len(problem.network.depots),
        "customers": len(problem.network.customers),
        "vehicle_types": len(problem.vehicles),
        "features": sorted(map(str, problem.features)),
    }


def of_problem(problem: Problem) -> str:
    sizes = outline(problem)
    keys = ("customers", "depots", "products", "vehicle_types", "periods")
    text = ", ".join(counted(sizes[key], key[:-1].replace("_", " ")) for key in keys)
    return f"{problem.name}: {text}" if problem.name else text


def of_result(result: Result, note: str | None = None) -> list[str]:
    lines = [_headline(result)]
    if result.status != "infeasible":
        lines += [_cost(result.cost), *_bound(result), _routes(result.plan, result.verdict)]
    lines += _changes(result.figures) + _remarks(result) + ([_row("note", note)] if note else [])
    return lines + _violations(result.violations)


def of_bound(bound: Bound) -> list[str]:
    if bound.infeasible:
        headline = _HEADLINES["infeasible"]
    elif bound.lower_bound is None:
        headline = "No bound was proved. Give more time, or choose another --method."
    else:
        headline = f"No plan costs less than {amount(bound.lower_bound)}"
    return [headline, *_remarks(bound)]


def of_verdict(plan: Plan, verdict: Verdict) -> list[str]:
    broken = f"The plan has {counted(len(verdict.violations), 'violation')}"
    return [
        _HEADLINES["feasible"] if verdict.feasible else broken,
        _cost(verdict.cost),
        _routes(plan, verdict),
        *_violations(verdict.violations),
    ]


def _headline(result: Result) -> str:
    if result.status == "optimal" and GIVEN_PINS in result.warnings:
        return "optimal: the plan keeps every rule, and none that holds the pins costs less"
    if result.status == "infeasible" and any(cause.code == PIN for cause in result.causes):
        return "infeasible: no plan can keep every rule and hold the pins"
    return _HEADLINES[result.status]


def _changes(figures: Mapping[str, float]) -> list[str]:
    if not all(name in figures for name in MEASURES):
        return []
    had, moved, added = (round(figures[name]) for name in MEASURES)
    return [
        _row("changes", f"{moved:,} of the start's {counted(had, 'stop')} moved, {added:,} added")
    ]


def _row(label: str, text: str) -> str:
    return f"  {label:<9} {text}"


def _cost(cost: Cost) -> str:
    parts = attrs.asdict(cost, filter=lambda field, value: bool(value) and field.name != "total")
    listed = ", ".join(f"{name} {amount(value)}" for name, value in parts.items())
    return _row("cost", amount(cost.total) + (f" ({listed})" if listed else ""))


def _bound(result: Result) -> list[str]:
    if result.lower_bound is None:
        return []
    gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
    return [_row("bound", amount(result.lower_bound) + gap)]


def _routes(plan: Plan, verdict: Verdict) -> str:
    trips = [trip for route in verdict.timetable for trip in route]
    parts = [
        counted(len(plan.routes), "route"),
        *([counted(len(trips), "trip")] if len(trips) != len(plan.routes) else []),
        counted(sum(len(trip.stops) for trip in trips), "stop"),
        f"distance {amount(sum(trip.distance for trip in trips))}",
        *([counted(len(plan.production), "production lot")] if plan.production else []),
    ]
    return _row("plan", ", ".join(parts))


def _remarks(outcome: Result | Bound) -> list[str]:
    run = outcome.run
    took = f"{run.method}, seed {run.seed}, {run.seconds:.1f} s{_STOPS.get(run.stopped, '')}"
    return [
        _row("run", took),
        *(
            _row("figure", f"{name} {figure(value)}")
            for name, value in outcome.figures.items()
            if name not in MEASURES
        ),
        *(_row("warning", warning) for warning in outcome.warnings),
        *_first("cause", [f"{cause.message} {cause.remedy}" for cause in outcome.causes]),
    ]


def _violations(violations: Sequence[Violation]) -> list[str]:
    return _first("violation", [f"{v.message} [{v.code}]" for v in violations])


def _first(label: str, texts: Sequence[str]) -> list[str]:
    lines = [_row(label, text) for text in texts[:_MOST_LISTED]]
    if len(texts) > _MOST_LISTED:
        lines.append(_row("", f"... and {len(texts) - _MOST_LISTED:,} more, in the JSON document"))
    return lines
