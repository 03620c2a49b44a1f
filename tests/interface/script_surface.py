"""Describes what scripts rely on: commands, their documents, methods, options and schemas."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import click

import vmi
import vmi.testing
from vmi.cli.app import run
from vmi.cli.commands import Commands

EFFORT = "--iterations 5 --workers 1 -q"
SAMPLES = {
    "solve -o": f"solve week.json -o plan.json {EFFORT}",
    "check": "check week.json -q",
    "check PLAN": "check week.json plan.json -q",
    "bound": f"bound week.json {EFFORT}",
    "report": "report week.json plan.json -o plan.html -q",
    "export": "export week.json plan.json -o plan.xlsx -q",
    "convert -o": "convert week.json -o week.xlsx -q",
    "generate -o": "generate tanks -o tanks.json -q",
    "roll": f"roll week.json --periods 1 {EFFORT}",
    "whatif": f"whatif week.json scenarios.json {EFFORT}",
    "compare": f"compare week.json --method auto {EFFORT}",
    "methods --json": "methods --json",
    "on an error": "check absent.json",
}
NESTED = {"cost", "settings", "windows", "scenarios", "standings", "trials", "errors"}


def commands():
    group = Commands()
    context = click.Context(group)
    for name in group.list_commands(context):
        parameters = group.get_command(context, name).params
        required = [p.opts[-1] for p in parameters if p.required]
        facts = [f"requires ({', '.join(required)})"]
        arguments = [p for p in parameters if isinstance(p, click.Argument)]
        facts += [f"{position}. {p.name}" for position, p in enumerate(arguments, 1)]
        for option in (p for p in parameters if isinstance(p, click.Option)):
            value = "" if option.is_flag else f" {option.type.name}{'...' * option.multiple}"
            has_default = not option.is_flag and isinstance(option.default, str | int | float)
            default = f" = {option.default}" if has_default else ""
            facts += [flag + value + default for flag in option.opts]
        yield f"command {name}", facts


def documents():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        vmi.write_problem(vmi.testing.small_problems()["plain"], "week.json")
        dearer = {"name": "dear", "changes": [{"vehicles": "*", "set": {"fixed_cost": 35}}]}
        Path("scenarios.json").write_text(json.dumps([dearer]))
        printed = {name: _printed(line) for name, line in SAMPLES.items()}
    for name, document in printed.items():
        facts = [_each("keys", document)]
        for key in sorted(NESTED & set(document)):
            part = document[key][0] if isinstance(document[key], list) else document[key]
            facts += [_each(key, part)] if part else []
        yield f"output of {name}", facts


def declarations():
    listing = vmi.methods()
    for group in ("methods", "stages", "bounds", "generators"):
        for entry in listing[group]:
            facts = [f"--set {option['name']}: {option['type']}" for option in entry["options"]]
            if "features" in entry:
                facts.append(_each("supports", entry["features"] + ["pins"] * entry.get("pins", 0)))
            yield f"{entry.get('kind', group[:-1])} {entry['name']}", facts


def schemas():
    for kind in ("problem", "plan"):
        schema = _printed(f"schema {kind}")
        for name, part in {schema["title"]: schema, **schema["$defs"]}.items():
            yield from _objects(f"{kind} schema, {name}", part)


def _objects(heading, schema):
    fields = schema.get("properties", {})
    facts = [f"requires ({', '.join(schema.get('required', ()))})"]
    yield heading, facts + [f"{name}: {_shape(field)}" for name, field in fields.items()]
    for name, field in fields.items():
        if "properties" in (inner := field.get("items", field)):
            yield from _objects(f"{heading}.{name}", inner)


def _shape(schema):
    """What a field takes, without its prose or the fields of its own."""
    if isinstance(schema, list):
        return " | ".join(map(_shape, schema))
    if not isinstance(schema, dict):
        return str(schema).removeprefix("#/$defs/")
    plain = [_shape(schema[key]) for key in ("type", "$ref", "anyOf", "oneOf") if key in schema]
    passed = ("type", "$ref", "anyOf", "oneOf", "description", "properties", "required")
    details = [f"{key} {_shape(value)}" for key, value in schema.items() if key not in passed]
    return " ".join(plain) + (f"({', '.join(details)})" if details else "")


def _each(label, names):
    return f"{label}, each of: {' '.join(names)}"


def _printed(line):
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        run(line.split())
    return json.loads(out.buffer.getvalue())
