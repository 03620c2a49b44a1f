"""A comparison as plain text."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vmi.studies.comparison import Comparison, Trial
    from vmi.studies.variance import Analysis

_MOST_REMARKS = 20


def lines(comparison: Comparison) -> Iterator[str]:
    yield from _by_problem(comparison)
    yield ""
    yield from _standings(comparison)
    for analysis in comparison.analyses:
        yield ""
        yield from _analysis(analysis)
    if remarks := [*_mishaps(comparison.trials), *comparison.warnings]:
        yield ""
        yield from remarks


def mean(values: Sequence[float | None]) -> float | None:
    """The mean of the values that are there."""
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


def _by_problem(comparison: Comparison) -> Iterator[str]:
    cells: dict[str, dict[str, list[Trial]]] = defaultdict(lambda: defaultdict(list))
    for trial in comparison.trials:
        cells[trial.problem][trial.method].append(trial)
    methods = [standing.method for standing in comparison.standings]
    rows = [[problem, *(_cell(row[m]) for m in methods)] for problem, row in cells.items()]
    return _aligned(["Mean cost", *methods], rows)


def _cell(trials: Sequence[Trial]) -> str:
    cost, gap = mean([t.cost for t in trials]), mean([t.gap for t in trials])
    if cost is None:
        return "/".join(dict.fromkeys(trial.status for trial in trials)) or "not run"
    planned = sum(trial.cost is not None for trial in trials)
    notes = [] if gap is None else [f"{gap:+z.2%}"]
    notes += [f"{planned} of {len(trials)} seeds"] if planned < len(trials) else []
    return f"{cost:,.2f}" + (f" ({', '.join(notes)})" if notes else "")


def _standings(comparison: Comparison) -> Iterator[str]:
    rows = [
        [
            *(s.method, f"{s.feasible} of {s.trials}", str(s.refused), str(s.failed)),
            *(_shown(s.cost, ",.2f"), _shown(s.gap, "+z.2%"), _shown(s.seconds, ".2f")),
        ]
        for s in comparison.standings
    ]
    yield from _aligned(["Method", "Feasible", "Refused", "Failed", "Cost", "Gap", "Seconds"], rows)
    yield f"Problems in these means: {len(comparison.common_problems)}"


def _analysis(analysis: Analysis) -> Iterator[str]:
    test, freedom = analysis.methods, analysis.error.degrees_of_freedom
    ratio = f"F({test.degrees_of_freedom}, {freedom}) = {_shown(test.f, '.2f')}"
    measure = analysis.measure.replace("_", " ").capitalize()
    yield f"{measure}, blocked by problem: {ratio}, p {_p(test.p or 0)}"

    def change(value: float) -> str:
        if analysis.measure.startswith("log_"):
            return f"{math.expm1(min(value, 700)):+z.2%}"
        return f"{value:+z,.2f}"

    rows = [
        [
            f"{pair.first} against {pair.second}",
            *(change(pair.difference), f"{change(pair.low)} to {change(pair.high)}", _p(pair.p)),
            "yes" if pair.significant else "not shown",
        ]
        for pair in analysis.pairs
    ]
    interval = f"{100 * (1 - analysis.alpha):g}% interval"
    yield from _aligned(["Tukey", "Difference", interval, "p", "Real"], rows)


def _mishaps(trials: Sequence[Trial]) -> list[str]:
    problems: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for trial in trials:
        if trial.message:
            problems[trial.method, trial.status, trial.message.split("\n")[0]][trial.problem] = None
        for warning in trial.warnings:
            problems[trial.method, "warned", warning][trial.problem] = None
    said = [
        f"{method} {verb} on {next(iter(names))}{_more(len(names) - 1)}: {text}"
        for (method, verb, text), names in problems.items()
    ]
    hidden = len(said) - _MOST_REMARKS
    return said[:_MOST_REMARKS] + [f"... and {hidden} more, in the trials"] * (hidden > 0)


def _more(count: int) -> str:
    return f" and {count} more" if count else ""


def _p(value: float) -> str:
    return f"{value:.4f}" if value >= 1e-4 else "<0.0001"


def _shown(value: float | None, spec: str) -> str:
    return "-" if value is None else format(value, spec)


def _aligned(header: list[str], rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for name, *cells in (header, *rows):
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
