"""The list of commands, and the way from a command line to an exit code."""

import contextlib
import functools
import importlib.metadata
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from typing import Annotated, Any, NoReturn

import typer

from vmi.cli import bound, check, convert, generate, methods, schema, solve
from vmi.cli.answer import BAD_INPUT, Answer, deliver, failure, refusal
from vmi.errors import Mistake

COMMANDS: list[Callable[..., Answer]] = [
    solve.solve,
    check.check,
    bound.bound,
    convert.convert,
    generate.generate,
    methods.methods,
    schema.schema,
]


def main() -> NoReturn:
    """Run the process's command line, and exit."""
    started = time.monotonic() - time.thread_time()  # so far, Python has only been importing
    _reserve_stdout()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    code = run(sys.argv[1:], started)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        sys.stdout.close()
    sys.stdout = sys.stderr
    try:
        sys.stderr.flush()
    except OSError:
        os._exit(code)  # Python would try again on the way out, and exit with its own code
    sys.exit(code)


def run(arguments: Sequence[str], started: float | None = None) -> int:
    """Run one command and return its exit code. A time limit counts from `started`."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_vmi)
    for command in COMMANDS:
        app.command()(_guarded(command))
    try:
        outcome = typer.main.get_command(app).main(
            list(arguments), "vmi", standalone_mode=False, obj=started or time.monotonic()
        )
    except typer.TyperException as error:
        outcome = _usage_refusal(error, with_help=not arguments)
    except (Exception, KeyboardInterrupt) as error:
        outcome = failure(error)
    return deliver(outcome) if isinstance(outcome, Answer) else int(outcome or 0)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"vmi {importlib.metadata.version('vmi-planner')}", flush=True)
        raise typer.Exit


def _vmi(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan vendor-managed inventory: what to make, whom to visit when, and the routes.

    \b
    Try it:
      vmi generate tanks -o week.json
      vmi solve week.json -o plan.json
      vmi check week.json plan.json

    Standard output carries one JSON document; messages go to standard error. The exit code is 0
    for success, 1 for no plan or a broken rule, 2 for bad input, and 3 for any other failure.
    """


def _guarded(command: Callable[..., Answer]) -> Callable[..., Answer]:
    """The command, with its prints sent to standard error and its exceptions made answers."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> Answer:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                return command(**arguments)
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            return failure(error)

    return guarded


def _usage_refusal(error: typer.TyperException, with_help: bool) -> Answer:
    context: Any = getattr(error, "ctx", None)
    command = context.command_path if context else "vmi"
    message = f"{error.format_message()} See `{command} --help`."
    introduction = [*context.get_help().splitlines(), ""] if context and with_help else []
    return refusal([Mistake("usage", message)], BAD_INPUT, introduction)


def _reserve_stdout() -> None:
    """Leave `sys.stdout` the only way to standard output, so C code and children cannot print."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)  # takes the lowest free number, which is this one
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8", errors="backslashreplace")
    os.dup2(2, 1)
