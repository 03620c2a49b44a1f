"""Finds a command by name: the core's by importing its module, and else a plugin's."""

import copy
import functools
import importlib
import sys
from collections.abc import Mapping
from typing import Any

import click

from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.cli.arguments import showing_warnings
from vmi.errors import PluginError, did_you_mean
from vmi.pipeline.registry import Registry
from vmi.pipeline.watchdog import is_run_left_behind

# Each is the click command NAME in the module vmi.cli.NAME.
CORE = (
    "solve",
    "check",
    "bound",
    "report",
    "export",
    "roll",
    "whatif",
    "compare",
    "convert",
    "generate",
    "methods",
    "schema",
)


class Commands(click.Group):
    """The `vmi` group. Plugins are imported only for help, or for a name that the core lacks."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*CORE, *sorted(self._added[0])]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in CORE:
            return _answering(getattr(importlib.import_module(f"vmi.cli.{cmd_name}"), cmd_name))
        added, warnings = self._added
        if cmd_name in added:
            return _answering(added[cmd_name])
        if cmd_name.startswith("-") or ctx.resilient_parsing:
            return None
        hint = did_you_mean(cmd_name, [*CORE, *added])
        raise click.UsageError(" ".join([f"No such command {cmd_name!r}.", hint, *warnings]), ctx)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for warning in self._added[1]:
            formatter.write_paragraph()
            formatter.write_text(f"warning: {warning}")

    @functools.cached_property
    def _added(self) -> tuple[dict[str, click.Command], list[str]]:
        """The plugins' commands by name, and a warning for whatever is left out."""
        registry = Registry()
        owners, added = dict.fromkeys(CORE, "vmi"), {}
        for owner, command in registry.commands():
            if not isinstance(command, click.Command) or not command.name:
                fault = f"{command!r}, which is not a named click command"
            elif command.name in owners:
                fault = f'the command "{command.name}", which "{owners[command.name]}" already has'
            else:
                owners[command.name], added[command.name] = owner, command
                continue
            registry.warnings.append(f'The plugin "{owner}" adds {fault}. It is left out.')
        return added, registry.warnings


def as_answer(outcome: object) -> Answer:
    """What a command returned: nothing, a document, or a document and an exit code."""
    match outcome:
        case Answer():
            return outcome
        case None:
            return Answer("")
        case Mapping() | str():
            return Answer(outcome)
        case (Mapping() | str() as document, int(code)) if code in (SUCCESS, NO_PLAN):
            return Answer(document, code=int(code))
    raise PluginError(
        f"The command returned a {type(outcome).__name__}. It must return nothing, a dict or a "
        "string, or a pair of one of those two and the exit code 0 or 1."
    )


def _answering(command: click.Command) -> click.Command:
    """The command, with its prints and the readers' warnings sent to standard error."""
    original, quiet = command.callback, copy.copy(command)

    def callback(**arguments: Any) -> object:
        stdout, sys.stdout = sys.stdout, sys.stderr
        try:
            with showing_warnings():
                return original(**arguments) if original else None
        finally:
            if not is_run_left_behind():  # or it could yet print into the document
                sys.stdout = stdout

    quiet.callback = callback
    if isinstance(quiet, click.Group):
        quiet.commands = {name: _answering(inner) for name, inner in quiet.commands.items()}
    return quiet
