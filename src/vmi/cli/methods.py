"""`vmi methods`."""

import textwrap
from collections.abc import Iterator
from typing import Literal

import click

import vmi
from vmi.cli.answer import Answer
from vmi.errors import InputError, did_you_mean
from vmi.model.features import Feature
from vmi.pipeline.listing import Entry

_TITLES: dict[Literal["methods", "stages", "bounds", "generators"], str] = {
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
    everything = vmi.methods()
    listing: dict[str, list[Entry]] = {key: everything[key] for key in _TITLES}
    warnings = everything["warnings"]
    if name is not None:
        names = [entry["name"] for entries in listing.values() for entry in entries]
        if name not in names:
            raise InputError(f'nothing is called "{name}". {did_you_mean(name, names)}', "name")
        listing = {key: [e for e in found if e["name"] == name] for key, found in listing.items()}
    return Answer(
        {**listing, "warnings": warnings} if as_json else "\n".join(_text(listing)),
        summary=[f"warning: {warning}" for warning in warnings],
    )


def _text(listing: dict[str, list[Entry]]) -> Iterator[str]:
    for key, title in _TITLES.items():
        if entries := listing[key]:
            yield f"{title}\n"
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
    lacking = sorted(set(map(str, Feature)) - set(features))
    if len(lacking) > len(features):
        return "only " + (", ".join(features) or "the basic model")
    return f"all but {', '.join(lacking)}" if lacking else "the whole model"


def _as_typed(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_as_typed, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
