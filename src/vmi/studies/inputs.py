"""Reads and checks all that a comparison is given, so that no mistake shows only hours later."""

import csv
import hashlib
import io
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import orjson

from vmi.errors import InputError, Mistake
from vmi.formats.atomic import FilePath
from vmi.formats.documents import document
from vmi.formats.files import read_problem
from vmi.formats.json_text import format_json
from vmi.formats.text import naming, read_text
from vmi.model.kinds import Number, Place, is_list, shown
from vmi.model.problem import Problem
from vmi.pipeline.declarations import Method
from vmi.pipeline.limits import SEED
from vmi.pipeline.options import parse_options, spelled
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry

Problems: TypeAlias = Iterable[Problem | FilePath] | Mapping[str, Problem | FilePath]


@attrs.frozen
class Case:
    """A problem kept as JSON, so that no trial gains from arrays that another has cached."""

    name: str
    alias: str
    content: bytes = attrs.field(repr=False)
    digest: str = attrs.field(init=False)

    @digest.default
    def _digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def problem(self) -> Problem:
        return read_problem(orjson.loads(self.content))


def read_cases(problems: Problems) -> list[Case]:
    if isinstance(problems, Mapping):
        sources, aliases = list(problems.values()), [str(name) for name in problems]
    else:
        sources = _listed(problems)
        aliases = [_short_name(source, number) for number, source in enumerate(sources, 1)]
    cases, uses = [], Counter(aliases)
    mistakes: list[Mistake] = []
    for source, alias in zip(sources, aliases, strict=True):
        name = alias
        if uses[alias] > 1 and isinstance(source, str | os.PathLike):
            name = os.path.normpath(source)
        try:
            problem = source if isinstance(source, Problem) else read_problem(source)
            text = name.encode(errors="backslashreplace").decode()
            cases.append(Case(text, alias, format_json(document(problem))))
        except InputError as error:
            mistakes.extend(error.errors)
    if mistakes:
        raise InputError(mistakes)
    _check_distinct([case.name for case in cases], "problems")
    return cases


def read_recipes(
    registry: Registry, methods: Iterable[str | Method], options: Mapping[str, object]
) -> list[Recipe]:
    """Each method with those of the options that it takes. One that none takes is a mistake."""
    chosen = [m if isinstance(m, Method) else registry.method(m) for m in _listed(methods)]
    _check_distinct([method.name for method in chosen], "methods")
    accepted = [Recipe(registry, method, {}).accepted for method in chosen]
    by_any = {name: option for known in accepted for name, option in known.items()}
    parse_options(by_any, {k: v for k, v in options.items() if spelled(k, by_any) not in by_any})
    recipes = [
        Recipe(registry, method, {k: v for k, v in options.items() if spelled(k, known) in known})
        for method, known in zip(chosen, accepted, strict=True)
    ]
    for recipe in recipes:
        for step, stage in zip(recipe.method.steps, recipe.stages, strict=True):
            recipe.options_for(stage, step.options)
    return recipes


def read_seeds(seeds: int | Iterable[int]) -> list[int]:
    place = Place([]).key("seeds")
    if is_list(seeds):
        values = [SEED.parse(seed, place) for seed in seeds]
    else:
        values = list(range(1, Number(1, 100_000, whole=True).parse(seeds, place) + 1))
    if place.mistakes:
        raise InputError(place.mistakes)
    _check_distinct(values, "seeds")
    return values


def read_reference(source: FilePath | Mapping[str, float | None]) -> dict[str, float]:
    """Costs by problem name. A blank stands for none."""
    with naming(source):
        rows: list[tuple[str, str, Any]]
        if isinstance(source, Mapping):
            rows = [(f"reference.{name}", str(name), cost) for name, cost in source.items()]
        else:
            rows = _reference_rows(read_text(source))
        costs: dict[str, float] = {}
        mistakes = []
        for where, name, value in rows:
            if value is None or value == "":
                continue
            if (cost := _cost(value)) is None:
                advice = "Give a number of 0 or more, or leave it blank."
                mistakes.append(Mistake(where, f"{shown(value)} is no cost. {advice}"))
            elif costs.setdefault(name, cost) != cost:
                mistakes.append(Mistake(where, f'"{name}" has two costs. Keep one.'))
        if mistakes:
            raise InputError(mistakes)
    return costs


def _reference_rows(text: str) -> list[tuple[str, str, Any]]:
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        rows = [(reader.line_num, [c.strip() for c in row]) for row in reader if any(row)]
    except csv.Error as error:
        raise InputError(f"it is no CSV file: {error}.") from None
    first = rows[0][1] if rows else []
    if len(first) < 2:
        raise InputError("expected a problem's name, a comma and its cost on each line.")
    column = first.index("best_known") if "best_known" in first else 1
    has_header = _cost(first[column]) is None
    return [
        (f"line {line}", row[0], row[column] if column < len(row) else None)
        for line, row in rows[has_header:]
    ]


def _cost(value: Any) -> float | None:
    try:
        return float(value) if 0 <= float(value) < math.inf else None
    except (TypeError, ValueError):
        return None


def _listed(items: Any) -> list[Any]:
    return list(items) if is_list(items) else [items]


def _short_name(source: object, number: int) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(source).stem
    return (source.name if isinstance(source, Problem) else None) or f"problem-{number}"


def _check_distinct(names: list[Any], path: str) -> None:
    if not names:
        raise InputError("none is given. Give at least one.", path)
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        message = f"{shown(repeated[0])} is given twice. Give each once, under a name of its own."
        raise InputError(message, path)
