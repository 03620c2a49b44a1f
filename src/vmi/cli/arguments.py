"""The arguments that several commands share, and the files that they name."""

import contextlib
import os
import stat
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, TypeVar

import click

from vmi.cli.answer import FAILED, Answer, printable, refusal, say
from vmi.errors import InputError, Mistake
from vmi.formats.atomic import check_writable
from vmi.formats.doubts import hearing_warnings
from vmi.formats.targets import format_for

F = TypeVar("F", bound=Callable[..., Any])

output = click.option(
    "-o", "--output", metavar="FILE", help="Write to this file, replacing it in one step."
)
settings = click.option(
    "--set",
    "settings",
    metavar="KEY=VALUE",
    multiple=True,
    help="Set an option; repeatable. `vmi methods` lists them.",
)
iterations = click.option(
    "--iterations",
    type=int,
    metavar="N",
    help="Stop by effort, not by the clock, so a run repeats.",
)
seed = click.option(
    "--seed", default=1, show_default=True, metavar="N", help="The seed of all random choices."
)
workers = click.option("--workers", type=int, metavar="N", help="Cores to use; default all.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Show errors, but no progress or summary.")
method = click.option(
    "--method", default="auto", show_default=True, metavar="NAME", help="`vmi methods` lists them."
)
closing_stock = click.option(
    "--closing-stock",
    metavar="PERIODS|opening",
    help="Leave customers this many periods' demand at the end, or their opening stock.",
)

STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def time_limit(span: str = "the whole command") -> Callable[[F], F]:
    help = f"Wall time for {span}; 10, unless --iterations is given."
    return click.option("--time-limit", type=float, metavar="SECONDS", help=help)


def refuse_two_from_stdin(first: str, second: str | None, path: str) -> None:
    if first == second == "-":
        raise InputError("standard input can carry only one file. Name the other.", path)


def source(name: str) -> str | IO[bytes]:
    """What to hand the library's readers for a file argument."""
    if name != "-":
        return name
    if sys.stdin is None:
        raise InputError("standard input is closed. Name a file instead.", "-")
    return sys.stdin.buffer


def showing_warnings() -> contextlib.AbstractContextManager[None]:
    """Print the readers' warnings on standard error. `--quiet` does not hide them."""
    return hearing_warnings(lambda warning: say(f"warning: {printable(warning)}\n"))


def target(name: str | None, inputs: Sequence[str] = ()) -> str | None:
    """The file for `-o`, or None for standard output. Refuses one that must not be written."""
    if name is None or name in STANDARD_OUTPUT:
        return None
    if any(_is_same_file(name, given) for given in inputs):
        raise InputError(f'"{name}" is an input of this command. Choose another name.', "--output")
    try:
        check_writable(name)
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError)
        reason = "its folder does not exist" if is_missing else error.strerror
        message = f'"{name}" cannot be written: {reason}. Choose another place.'
        raise InputError(message, "--output") from None
    return name


def formatted_target(name: str, formats: Sequence[str], inputs: Sequence[str]) -> str:
    """The format that `-o` asks for. Refuses a file or a folder that must not be written."""
    try:
        format = format_for(name, formats)
    except InputError as error:
        raise InputError(error.errors[0].message, "--output") from None
    if format != "csv":
        target(name, inputs)
    elif not os.path.isdir(name):
        target(name.rstrip("/" + os.sep), inputs)
    elif any(os.path.isdir(given) and os.path.samefile(given, name) for given in inputs):
        raise InputError(f'"{name}" is an input of this command. Choose another name.', "--output")
    return format


def written(
    name: str,
    write: Callable[[], object],
    receipt: Mapping[str, object],
    summary: Sequence[str] | None,
) -> Answer:
    """Call `write`, and answer for a document that went to `-o`; quietly if `summary` is None."""
    try:
        write()
    except OSError as error:
        return refusal([Mistake("", f"it cannot be written: {error.strerror}.", file=name)], FAILED)
    lines = [] if summary is None else [*summary, f"Written to {name}"]
    return Answer({"output": printable(name), **receipt}, summary=lines)


def _is_table_of(output: str, folder: str) -> bool:
    from vmi.formats.tables.folders import table_files

    return any(_is_same_file(output, os.path.join(folder, name)) for name in table_files(folder))


def _is_same_file(output: str, given: str) -> bool:
    with contextlib.suppress(OSError):
        if os.path.isdir(given):
            return _is_table_of(output, given)
        status = os.fstat(0) if given == "-" else os.stat(given)
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(output))
    return False


def options(settings: Sequence[str]) -> dict[str, object]:
    """The values of `--set`, by key; of a repeated key, the last."""
    pairs = [setting.partition("=") for setting in settings]
    if wrong := ["".join(pair) for pair in pairs if not (pair[0] and pair[1])]:
        raise InputError(
            Mistake("--set", f'"{text}" is not KEY=VALUE. Write it like mip_solver=highs.')
            for text in wrong
        )
    return {key.strip(): value.strip() for key, _, value in pairs}
