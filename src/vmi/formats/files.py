"""Reading and writing problems and plans."""

import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, TypeAlias

from vmi.errors import InputError
from vmi.formats.atomic import replace_file
from vmi.formats.dialects import read_benchmark
from vmi.formats.documents import D, document, read_document
from vmi.formats.json_text import format_json, parse_json
from vmi.formats.text import naming, read_text
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.results import Result

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | Mapping[str, Any]
Target: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_LIKE_JSON = re.compile(r'\s*[{\["/]')


def read_problem(source: Source) -> Problem:
    """Read a problem from a path, an open file, or JSON data.

    A file holds JSON or an instance of a public benchmark set, told apart by its content.
    Raises one `InputError` with every mistake found.
    """
    if isinstance(source, Mapping):
        return read_document(Problem, source)
    with naming(source):
        text = read_text(source)
        if _LIKE_JSON.match(text):
            return _read_json(Problem, text)
        name = Path(source).stem if isinstance(source, str | os.PathLike) else None
        return read_benchmark(text, name if name and name.isprintable() else None)


def read_plan(source: Source) -> Plan:
    """Read a plan's decisions from a path, an open file, or JSON data. Raises `InputError`."""
    if isinstance(source, Mapping):
        return read_document(Plan, source)
    with naming(source):
        return _read_json(Plan, read_text(source))


def write_problem(problem: Problem, target: Target) -> None:
    """Write JSON to a path or an open file. On an `OSError`, a path keeps its old content."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a vmi.Problem, not {type(problem).__name__}.", "problem")
    _write(format_json(document(problem)), target)


def write_plan(plan: Plan | Result, target: Target) -> None:
    """Write a plan, or a result with its plan, in the way of `write_problem`."""
    if not isinstance(plan, Plan | Result):
        raise InputError(f"expected a vmi.Plan or vmi.Result, not {type(plan).__name__}.", "plan")
    _write(format_json(document(plan)), target)


def _read_json(cls: type[D], text: str) -> D:
    data, mistakes = parse_json(text)
    try:
        item = read_document(cls, data)
    except InputError as error:
        mistakes.extend(error.errors)
    if mistakes:
        raise InputError(mistakes)
    return item


def _write(content: bytes, target: Any) -> None:
    if isinstance(target, str | os.PathLike):
        replace_file(target, content)
    elif not hasattr(target, "write"):
        raise InputError(f"expected a path or an open file, not {type(target).__name__}.", "target")
    elif isinstance(target, io.TextIOBase) or hasattr(target, "encoding"):
        target.write(content.decode())
    else:
        target.write(content)
