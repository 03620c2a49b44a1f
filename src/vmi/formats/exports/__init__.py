"""A plan for other programs: as a workbook, as CSV files, or as GeoJSON."""

import os
from collections.abc import Iterable
from typing import Literal

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, Mistake
from vmi.formats.doubts import warn
from vmi.formats.json_text import format_json
from vmi.formats.targets import Target, format_for, write_content
from vmi.formats.text import naming
from vmi.model.containers import NumberList
from vmi.model.kinds import Number, Place
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.results import Result

FORMATS = ("xlsx", "csv", "geojson")


def export(
    problem: Problem,
    plan: Plan | Result,
    target: Target,
    *,
    periods: Iterable[int] | None = None,
    format: Literal["xlsx", "csv", "geojson"] | None = None,
    plugins: Iterable[object] = (),
) -> None:
    """Write a plan's deliveries, routes, stock and production as tables, or its routes as a map.

    `target` ends in `.xlsx` or `.geojson`, or is a folder for CSV files; an open file needs
    `format`. `periods` keeps only the rows of those periods. Times, stocks and costs are the
    checker's, and a plan that breaks rules is written with its violations. Raises `InputError`;
    on an `OSError`, a path keeps its old content. `plugins` add rules, as in `report`.
    """
    from vmi.formats.exports.geojson import route_map
    from vmi.formats.exports.plan_tables import FORMAT, TABLES, plan_tables
    from vmi.formats.tables.folders import write_tables
    from vmi.formats.tables.workbooks import workbook_content

    earlier = plan.verdict if isinstance(plan, Result) else None
    plan = plan.plan if isinstance(plan, Result) else plan
    if not isinstance(problem, Problem) or not isinstance(plan, Plan):
        raise InputError("export takes a vmi.Problem, then a vmi.Plan or a vmi.Result.")
    chosen = format_for(target, FORMATS, format)
    kept = _chosen_periods(periods, problem.horizon.periods)
    verdict = PluginRules(plugins).check(problem, plan, earlier)
    made_for, starts = plan.start_date, problem.horizon.start_date
    if made_for and starts and made_for != starts:
        message = f"the plan starts on {made_for}, but is written from the problem's {starts}."
        warn(Mistake("start_date", f"{message} Check that the two belong together."))
    if periods is not None and not any(route.period in kept for route in plan.routes):
        warn(Mistake("periods", "the plan has no route in those, so none is written."))
    if chosen == "geojson":
        write_content(format_json(route_map(problem, plan, verdict, kept)), target)
    elif chosen == "xlsx":
        write_content(
            workbook_content(plan_tables(problem, plan, verdict, kept)), target, is_text=False
        )
    else:
        assert isinstance(target, str | os.PathLike)
        with naming(target):
            grids = plan_tables(problem, plan, verdict, kept)
            write_tables(grids, target, TABLES, mark=("summary", FORMAT))


def _chosen_periods(periods: Iterable[int] | None, last: int) -> set[int]:
    if periods is None:
        return set(range(1, last + 1))
    place = Place([], "periods")
    chosen = NumberList(Number(1, last, whole=True)).parse(periods, place)
    if place.mistakes:
        raise InputError(place.mistakes)
    return set(chosen)
