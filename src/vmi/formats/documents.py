"""Problems, plans and results as JSON data, in the versioned formats."""

from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

from vmi.checking import TripTimes, Verdict
from vmi.errors import InputError
from vmi.formats.versions import newer_fault
from vmi.model.kinds import shown
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import from_data, to_data
from vmi.results import Bound, Result

D = TypeVar("D", Problem, Plan)

FORMATS: Mapping[type, str] = {Problem: "vmi.problem/1", Plan: "vmi.plan/1"}

RESULT_KEYS = (
    *("status", "cost", "lower_bound", "gap", "warnings", "violations", "explanation", "causes"),
    *("figures", "opening_stock", "run"),
)
"""What a solver adds at the top of a plan, and reading passes over."""


def read_document(cls: type[D], data: object) -> D:
    """Build a problem or a plan from JSON data, raising one `InputError` for all its mistakes."""
    expected = FORMATS[cls]
    if not isinstance(data, Mapping):
        raise InputError(f'expected an object with "format": "{expected}", not {shown(data)}.')
    _check_format(data.get("format", expected), expected)
    passed_over = ("format", "$schema", *(RESULT_KEYS if cls is Plan else ()))
    return from_data(cls, {key: value for key, value in data.items() if key not in passed_over})


def _check_format(given: object, expected: str) -> None:
    if given == expected:
        return
    if fault := newer_fault(given, expected):
        raise InputError(fault, "format")
    if given in FORMATS.values():
        noun = expected.removeprefix("vmi.").partition("/")[0]
        advice = f"is given where a {noun} is due. Check the order of the files."
    else:
        advice = f'is not a format that vmi reads. Write "{expected}".'
    raise InputError(f"{shown(given)} {advice}", "format")


def document(item: Problem | Plan | Result) -> dict[str, Any]:
    """The JSON data of a problem, a plan, or a plan with its results."""
    if isinstance(item, Result):
        return _result_document(item)
    lists = {"routes": [], "production": []} if isinstance(item, Plan) else dict[str, Any]()
    return {"format": FORMATS[type(item)], **lists, **to_data(item)}


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    data = {
        "feasible": verdict.feasible,
        "cost": attrs.asdict(verdict.cost),
        "violations": _present(verdict.violations),
    }
    return data | ({"opening_stock": verdict.opening_stock} if verdict.opening_stock else {})


def bound_document(bound: Bound) -> dict[str, Any]:
    return {"lower_bound": bound.lower_bound, "infeasible": bound.infeasible, **_remarks(bound)}


def _result_document(result: Result) -> dict[str, Any]:
    plan = document(result.plan)
    for route, trips in zip(plan["routes"], result.verdict.timetable, strict=True):
        _add_times(route, trips)
    has_plan = result.status != "infeasible"
    data = {
        "format": plan.pop("format"),
        "status": result.status,
        "cost": attrs.asdict(result.cost) if has_plan else None,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "violations": _present(result.violations),
        **_remarks(result),
    }
    if has_plan and result.verdict.opening_stock:
        data["opening_stock"] = result.verdict.opening_stock
    return data | plan


def _remarks(outcome: Result | Bound) -> dict[str, Any]:
    data: dict[str, Any] = {"warnings": list(outcome.warnings)}
    if outcome.causes:
        data |= {"explanation": outcome.explanation, "causes": _present(outcome.causes)}
    if outcome.figures:
        data["figures"] = dict(outcome.figures)
    return data | {"run": attrs.asdict(outcome.run)}


def _add_times(route: dict[str, Any], trips: tuple[TripTimes, ...]) -> None:
    for trip, times in zip(route["trips"], trips, strict=True):
        for stop, at in zip(trip["stops"], times.stops, strict=True):
            stop.setdefault("deliver", {})
            stop |= _rounded(arrival=at.arrival, departure=at.departure)
        trip |= _rounded(
            load=times.load, distance=times.distance, departure=times.departure, end=times.end
        )
    if trips:
        route |= _rounded(distance=sum(trip.distance for trip in trips), end=trips[-1].end)


def _rounded(**values: float) -> dict[str, float]:
    return {name: round(value, 6) for name, value in values.items()}


def _present(items: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [attrs.asdict(item, filter=lambda _, value: value is not None) for item in items]
