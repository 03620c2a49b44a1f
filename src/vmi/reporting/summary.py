"""A plan in a few rows of plain HTML, for notebooks and for viewers that run no scripts."""

from collections.abc import Sequence
from html import escape

import attrs

from vmi.checking import Verdict
from vmi.reporting.outcome import Outcome, claims_of_result, weigh
from vmi.results import Result

_MOST_LISTED = 5


def result_summary(result: Result) -> str:
    return summary(weigh(claims_of_result(result), result.plan, result.verdict), result.verdict)


def summary(outcome: Outcome, verdict: Verdict) -> str:
    rows = [
        ("Status", outcome.headline),
        *_first("Cause", outcome.causes),
        *_first("Violation", [violation.message for violation in outcome.violations]),
        *_figures(outcome, verdict),
        *_first("Warning", outcome.warnings),
    ]
    cells = "".join(
        f'<tr><th align="left">{label}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for label, text in rows
    )
    # Without these classes a notebook typesets whatever stands between two dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore">{cells}</table>'


def _figures(outcome: Outcome, verdict: Verdict) -> list[tuple[str, str]]:
    if outcome.cost is None:
        return []
    parts = attrs.asdict(outcome.cost)
    total = _amount(parts.pop("total"))
    listed = ", ".join(f"{name} {_amount(value)}" for name, value in parts.items() if value)
    rows = [("Cost", f"{total} ({listed})" if listed else total)]
    if outcome.lower_bound is not None:
        gap = "" if outcome.gap is None else f" (gap {outcome.gap:.2%})"
        rows.append(("Lower bound", _amount(outcome.lower_bound) + gap))
    trips = [trip for route in verdict.timetable for trip in route]
    return [
        *rows,
        ("Routes", f"{len(verdict.timetable):,}"),
        ("Stops", f"{sum(len(trip.stops) for trip in trips):,}"),
        ("Distance", _amount(sum(trip.distance for trip in trips))),
    ]


def _first(label: str, texts: Sequence[str]) -> list[tuple[str, str]]:
    more = len(texts) - _MOST_LISTED
    rows = [(label, text) for text in texts[:_MOST_LISTED]]
    return rows + [("", f"and {more:,} more")] * (more > 0)


def _amount(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"
