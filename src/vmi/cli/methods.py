"""`vmi methods`."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import click

from vmi.cli.answer import Answer
from vmi.errors import InputError, did_you_mean
from vmi.model.features import Feature
from vmi.pipeline.declarations import Generator, Method, Stage
from vmi.pipeline.options import Option, options_of
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry

Entry = dict[str, Any]

_TITLES = {
    "methods": "Methods: vmi solve --method NAME",
    "stages": "Stages: vmi solve --clustering, --allocation, --routing or --improvement NAME",
    "bounds": "Bounds: vmi bound --method NAME",
    "generators": "Problem families: vmi generate NAME",
}


@click.command()
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
def methods(name: str | None, as_json: bool) -> Answer:
    """List methods, stages, bounds and problem families.

    Each comes with its options, for --set, and with the features of the model that it supports.
    Give a NAME to see only what is called so.
    """
    registry = Registry()
    warnings = list(registry.warnings)
    listing = _listing(registry, warnings)
    if name is not None:
        names = [entry["name"] for entries in listing.values() for entry in entries]
        if name not in names:
            raise InputError(f'nothing is called "{name}". {did_you_mean(name, names)}', "name")
        listing = {key: [e for e in found if e["name"] == name] for key, found in listing.items()}
    return Answer(
        {**listing, "warnings": warnings} if as_json else "\n".join(_text(listing)),
        summary=[f"warning: {warning}" for warning in warnings],
    )


def _listing(registry: Registry, warnings: list[str]) -> dict[str, list[Entry]]:
    def entry(item: Method | Stage | Generator, options: dict[str, Option], **more: Any) -> Entry:
        about = {"name": item.name, "summary": item.summary, "plugin": registry.owner(item)}
        return about | more | {"options": [_option(option) for option in options.values()]}

    listing: dict[str, list[Entry]] = {key: [] for key in _TITLES}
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


def _text(listing: dict[str, list[Entry]]) -> Iterator[str]:
    for key, entries in listing.items():
        if entries:
            yield f"{_TITLES[key]}\n"
        for entry in entries:
            yield f"  {entry['name']}" + (f" ({entry['kind']})" if key == "stages" else "")
            for detail in _details(entry):
                yield textwrap.fill(
                    detail,
                    width=100,
                    initial_indent=" " * 6,
                    subsequent_indent=" " * 8,
                    break_on_hyphens=False,
                )
            yield ""


def _details(entry: Entry) -> Iterator[str]:
    yield entry["summary"]
    if "steps" in entry:
        yield "Steps: " + ", ".join(f"{step['name']} ({step['kind']})" for step in entry["steps"])
    if "features" in entry:
        yield f"Supports: {_support(entry['features'])}"
    if "pins" in entry:
        yield f"Pins and kept periods: {'honoured' if entry['pins'] else 'refused'}"
    for option in entry["options"]:
        default = _as_typed(option["default"])
        yield f"--set {option['name']}={default}  {option['help']} ({option['type']})"


def _support(features: list[str]) -> str:
    lacking = sorted(set(_names(Feature)) - set(features))
    if len(lacking) > len(features):
        return "only " + (", ".join(features) or "the basic model")
    return f"all but {', '.join(lacking)}" if lacking else "the whole model"


def _as_typed(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_as_typed, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
