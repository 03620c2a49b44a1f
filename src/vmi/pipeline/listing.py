"""Describes what the plugins declare, as plain data."""

import math
from collections.abc import Iterable, Mapping
from typing import NotRequired, TypedDict

from vmi.errors import InputError
from vmi.model.features import Feature
from vmi.pipeline.declarations import Generator, Method, Stage, accepts_pins
from vmi.pipeline.options import Option, options_of
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry


class ListedOption(TypedDict):
    name: str
    type: str
    default: object
    help: str
    minimum: NotRequired[float]
    maximum: NotRequired[float]


class ListedStep(TypedDict):
    kind: str
    name: str


class Entry(TypedDict):
    """A method has `steps`, a stage or a bound a `kind`, and a generator no `features`."""

    name: str
    summary: str
    plugin: str
    options: list[ListedOption]
    kind: NotRequired[str]
    steps: NotRequired[list[ListedStep]]
    features: NotRequired[list[str]]
    pins: NotRequired[bool]


class Listing(TypedDict):
    methods: list[Entry]
    stages: list[Entry]
    bounds: list[Entry]
    generators: list[Entry]
    warnings: list[str]


def methods(*, plugins: Iterable[object] = ()) -> Listing:
    """What `vmi methods --json` prints: `methods`, `stages`, `bounds`, `generators`, `warnings`.

    Each entry has a `name`, `summary`, `plugin` and `options`; all but generators have `features`.
    """
    registry = Registry(plugins)
    runnable, warnings = [], list(registry.warnings)
    for method in registry.methods.values():
        try:
            runnable.append(_method(Recipe(registry, method, {})))
        except InputError as error:
            warnings.append(f'The method "{method.name}" cannot run: {error.errors[0].message}')
    stages = [_stage(registry, s) for table in registry.stages.values() for s in table.values()]
    return Listing(
        methods=runnable,
        stages=[entry for entry in stages if entry["kind"] != "bound"],
        bounds=[entry for entry in stages if entry["kind"] == "bound"],
        generators=[
            _entry(registry, g, options_of(g.options)) for g in registry.generators.values()
        ],
        warnings=warnings,
    )


def _method(recipe: Recipe) -> Entry:
    entry = _entry(recipe.registry, recipe.method, recipe.options)
    entry["steps"] = [ListedStep(kind=step.kind, name=step.name) for step in recipe.method.steps]
    entry["features"], entry["pins"] = _names(recipe.features), recipe.accepts_pins
    return entry


def _stage(registry: Registry, stage: Stage) -> Entry:
    entry = _entry(registry, stage, options_of(stage.options))
    entry["kind"], entry["features"] = stage.kind, _names(stage.features)
    if stage.kind != "bound":
        entry["pins"] = accepts_pins(stage)
    return entry


def _entry(
    registry: Registry, item: Method | Stage | Generator, options: Mapping[str, Option]
) -> Entry:
    listed = [_option(option) for option in options.values()]
    return Entry(name=item.name, summary=item.summary, plugin=registry.owner(item), options=listed)


def _names(features: Iterable[Feature]) -> list[str]:
    return sorted(map(str, features))


def _option(option: Option) -> ListedOption:
    listed = ListedOption(
        name=option.name, type=option.type_name, default=option.default, help=option.help
    )
    if math.isfinite(option.minimum):
        listed["minimum"] = option.minimum
    if math.isfinite(option.maximum):
        listed["maximum"] = option.maximum
    return listed
