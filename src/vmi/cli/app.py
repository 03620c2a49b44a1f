"""The way from a command line to an exit code."""

import contextlib
import copy
import os
import signal
import sys
import time
from collections.abc import Sequence
from typing import NoReturn, TextIO

import click

from vmi.cli.answer import BAD_INPUT, FAILED, Answer, deliver, failure, refusal
from vmi.cli.commands import Commands, as_answer
from vmi.cli.running import SIGNALS
from vmi.errors import Mistake
from vmi.pipeline.watchdog import is_run_left_behind


def main() -> NoReturn:
    """Run the process's command line, and exit."""
    started = time.monotonic() - time.thread_time()  # so far, Python has only been importing
    _reserve_stdout()
    stdout = sys.stdout
    for number in SIGNALS:  # a shell starts a background job with SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    code = run(sys.argv[1:], started)
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        stdout.close()
    sys.stdout = sys.stderr
    try:
        sys.stderr.flush()
    except OSError:
        os._exit(code)  # Python would try again on the way out, and exit with its own code
    if is_run_left_behind():
        os._exit(code)  # Python would wait for the stage's own threads
    sys.exit(code)


def run(arguments: Sequence[str], started: float | None = None) -> int:
    """Run one command and return its exit code. A time limit counts from `started`."""
    group, stdout = copy.copy(_vmi), sys.stdout
    try:
        with group.make_context("vmi", list(arguments), obj=started or time.monotonic()) as context:
            outcome = as_answer(group.invoke(context))
    except click.exceptions.Exit as done:  # after --help or --version
        return done.exit_code
    except click.UsageError as error:
        outcome = _usage_refusal(error, with_help=not arguments)
    except click.ClickException as error:
        outcome = refusal([Mistake("", error.format_message())], FAILED)
    except click.Abort:
        outcome = failure(KeyboardInterrupt())
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        # Click prints help itself, and what it could not write is still waiting in the buffer.
        outcome = Answer("") if _is_blocked(stdout) else failure(error)
    return deliver(outcome, stdout)


def _is_blocked(stdout: TextIO) -> bool:
    try:
        stdout.flush()
    except OSError:
        return True
    return False


@click.group(
    cls=Commands,
    no_args_is_help=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="vmi-planner", message="vmi %(version)s")
def _vmi() -> None:
    """Plan vendor-managed inventory: what to make, whom to visit when, and the routes.

    \b
    Try it:
      vmi generate tanks -o week.json
      vmi solve week.json -o plan.json
      vmi check week.json plan.json

    Standard output carries one JSON document; messages go to standard error. The exit code is 0
    for success, 1 for no plan or a broken rule, 2 for bad input, and 3 for any other failure.
    """


def _usage_refusal(error: click.UsageError, with_help: bool) -> Answer:
    context = error.ctx
    command = context.command_path if context else "vmi"
    complaint = " ".join(error.format_message().split())
    message = f"{complaint}{'.' * complaint[-1].isalnum()} See `{command} --help`."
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
