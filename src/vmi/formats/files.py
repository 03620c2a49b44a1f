"""Reading and writing problems and plans."""

import functools
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias

from vmi.errors import InputError
from vmi.formats.dialects import read_benchmark
from vmi.formats.documents import D, document, read_document
from vmi.formats.json_text import format_json, parse_json
from vmi.formats.targets import Target, format_for, write_content
from vmi.formats.text import ZIP_MARK, as_text, naming, read_content, read_text
from vmi.model.plan import Plan
from vmi.model.problem import Problem, require_problem
from vmi.results import Result

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | Mapping[str, Any]

PROBLEM_FORMATS = ("json", "xlsx", "csv")

_LIKE_JSON = re.compile(r'\s*[{\["/]')


def read_problem(source: Source) -> Problem:
    """Read a problem from a path, an open file, or JSON data.

    A file holds JSON, a workbook or an instance of a public benchmark set, told apart by its
    content; a folder holds CSV files. Raises one `InputError` with every mistake found. What was
    read, but perhaps not as meant, is logged as a warning.
    """
    if isinstance(source, Mapping):
        return read_document(Problem, source)
    with naming(source):
        path = Path(source) if isinstance(source, str | os.PathLike) else None
        if path and source and os.path.isdir(path):
            from vmi.formats.tables.folders import read_folder

            return read_folder(path)
        content = read_content(source)
        if isinstance(content, bytes) and content.startswith(ZIP_MARK):
            return _read_workbook(content, path)
        try:
            text = as_text(content)
            if _LIKE_JSON.match(text):
                return _read_json(Problem, text)[0]
            return read_benchmark(text, path.stem if path and path.stem.isprintable() else None)
        except InputError:
            if path and path.suffix.lower() in (".csv", ".tsv"):
                message = "one CSV file is only one table. Name the folder that holds them all."
                raise InputError(message) from None
            raise


def _read_workbook(content: bytes, path: Path | None) -> Problem:
    from vmi.formats.tables.folders import osrm_beside
    from vmi.formats.tables.reading import assemble
    from vmi.formats.tables.workbooks import read_workbook

    sheets = read_workbook(content)
    for sheet in sheets.values():
        sheet.file = str(path or "")
    return assemble(sheets, functools.partial(osrm_beside, path.parent) if path else None)


def read_plan(source: Source) -> Plan:
    """Read a plan's decisions from a path, an open file, or JSON data. Raises `InputError`."""
    return read_plan_and_data(source)[0]


def read_plan_and_data(source: Source) -> tuple[Plan, Mapping[str, Any]]:
    """A plan, and its document with any results that a solver added."""
    if isinstance(source, Mapping):
        return read_document(Plan, source), source
    with naming(source):
        return _read_json(Plan, read_text(source))


def write_problem(
    problem: Problem, target: Target, *, format: Literal["json", "xlsx", "csv"] | None = None
) -> None:
    """Write a problem to a path or an open file. On an `OSError`, a path keeps its old content.

    Unless `format` says otherwise, a name that ends in `.xlsx` gets a workbook; a folder, or a new
    name with no suffix, gets CSV files; and anything else gets JSON.
    """
    require_problem(problem)
    chosen = format_for(target, PROBLEM_FORMATS, format, default="json")
    if chosen == "json":
        write_content(format_json(document(problem)), target)
        return
    from vmi.formats.tables.folders import write_folder
    from vmi.formats.tables.workbooks import workbook_content
    from vmi.formats.tables.writing import lay_out

    if chosen == "xlsx":
        write_content(workbook_content(lay_out(problem)), target, is_text=False)
    else:
        assert isinstance(target, str | os.PathLike)
        with naming(target):
            write_folder(lay_out(problem), target)


def write_plan(plan: Plan | Result, target: Target) -> None:
    """Write a plan, or a result with its plan, as JSON, in the way of `write_problem`."""
    if not isinstance(plan, Plan | Result):
        raise InputError(f"expected a vmi.Plan or vmi.Result, not {type(plan).__name__}.", "plan")
    write_content(format_json(document(plan)), target)


def _read_json(cls: type[D], text: str) -> tuple[D, Any]:
    data, mistakes = parse_json(text)
    try:
        item = read_document(cls, data)
    except InputError as error:
        mistakes.extend(error.errors)
    if mistakes:
        raise InputError(mistakes)
    return item, data
