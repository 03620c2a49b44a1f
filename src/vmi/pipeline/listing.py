"""Describes what the plugins declare, as plain data."""

import math
from collections.abc import Iterable
from typing import Any

from vmi.errors import InputError
from vmi.model.features import Feature
from vmi.pipeline.declarations import Generator, Method, Stage
from vmi.pipeline.options import Option, options_of
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry

Entry = dict[str, Any]


def methods(*, plugins: Iterable[object] = ()) -> dict[str, list[Any]]:
    """What `vmi methods --json` prints: `methods`, `stages`, `bounds`, `generators`, `warnings`.

    Each entry has a `name`, `summary`, `plugin` and `options`; all but generators have `features`.
    """
    registry = Registry(plugins)
    warnings = list(registry.warnings)
    return {**_listing(registry, warnings), "warnings": warnings}


def _listing(registry: Registry, warnings: list[str]) -> dict[str, list[Entry]]:
    def entry(item: Method | Stage | Generator, options: dict[str, Option], **more: Any) -> Entry:
        about = {"name": item.name, "summary": item.summary, "plugin": registry.owner(item)}
        return about | more | {"options": [_option(option) for option in options.values()]}

    listing: dict[str, list[Entry]] = {"methods": [], "stages": [], "bounds": []}
    for method in registry.methods.values():
        try:
            recipe = Recipe(registry, method, {})
        except InputError as error:
            warnings.append(f'The method "{method.name}" cannot run: {error.errors[0].message}')
            continue
        steps = [{"kind": step.kind, "name": step.name} for step in method.steps]
        support = {"features": _names(recipe.features), "pins": recipe.accepts_pins}
        listing["methods"].append(entry(method, recipe.options, steps=steps, **support))
    for kind, stages in registry.stages.items():
        listing["bounds" if kind == "bound" else "stages"] += [
            entry(stage, options_of(stage.options), kind=kind, features=_names(stage.features))
            | ({} if kind == "bound" else {"pins": stage.accepts_pins})
            for stage in stages.values()
        ]
    listing["generators"] = [entry(g, options_of(g.options)) for g in registry.generators.values()]
    return listing


def _names(features: Iterable[Feature]) -> list[str]:
    return sorted(map(str, features))


def _option(option: Option) -> Entry:
    limits = {"minimum": option.minimum, "maximum": option.maximum}
    about = {"name": option.name, "type": option.type_name, "default": option.default}
    return about | {"help": option.help} | {k: v for k, v in limits.items() if math.isfinite(v)}
