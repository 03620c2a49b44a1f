"""Reading and writing problems and plans."""

import os
from collections.abc import Mapping
from typing import IO, Any, TypeAlias

import orjson

from vmi.errors import InputError
from vmi.formats.documents import document, read_document
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.results import Result

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | Mapping[str, Any]
Target: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]


def read_problem(source: Source) -> Problem:
    """Read a problem from a path, an open file, or JSON data. Raises `InputError`."""
    return read_document(Problem, _load(source))


def read_plan(source: Source) -> Plan:
    """Read a plan's decisions from a path, an open file, or JSON data. Raises `InputError`."""
    return read_document(Plan, _load(source))


def write_problem(problem: Problem, target: Target) -> None:
    _save(document(problem), target)


def write_plan(plan: Plan | Result, target: Target) -> None:
    _save(document(plan), target)


def _load(source: Any) -> object:
    if isinstance(source, Mapping):
        return source
    try:
        with open(source, "rb") as file:
            return orjson.loads(file.read())
    except (OSError, orjson.JSONDecodeError) as error:
        raise InputError(str(error)) from None


def _save(data: object, target: Any) -> None:
    with open(target, "wb") as file:
        file.write(orjson.dumps(data))
