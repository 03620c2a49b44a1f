"""The `vmi` commands in the manual's shell blocks work as written, in the order of their page."""

import contextlib
import glob
import io
import re
import shlex
import sys
from pathlib import Path

import click
import pytest

from by_hand import ROOT
from vmi.cli.app import _vmi, run

NEEDS_A_SERVER = {"serve", "--scheduler"}
ONLY_PARSED = {"docs/scale.md", "docs/plugins.md"}  # they take minutes, or need a plugin installed
SOLVING = {"solve", "bound", "roll", "whatif", "compare"}
LITTLE_EFFORT = ["--iterations", "20", "--time-limit", "2", "--workers", "1"]


def lines_of(page):
    text = (ROOT / page).read_text(encoding="utf-8").replace("\\\n", "")
    blocks = re.findall(r"```(?:sh|console)\n(.*?)```", text, re.DOTALL)
    return re.findall(r"^(?:\$ )?(vmi .*)", "".join(blocks), re.MULTILINE)


def pages(*patterns):
    found = (path.relative_to(ROOT).as_posix() for each in patterns for path in ROOT.glob(each))
    return sorted(filter(lines_of, found))


def commands_of(line):
    """The arguments of each command in a pipeline, and the file that takes its output."""
    for command in line.split(" | "):
        program, *words = shlex.split(command, comments=True)
        if program == "vmi":
            words = [name for word in words for name in ("*" in word and glob.glob(word)) or [word]]
            yield (words[:-2], words[-1]) if ">" in words else (words, None)


def parse(arguments):
    name, *rest = arguments
    _vmi.get_command(click.Context(_vmi), name).make_context(name, rest)


def with_little_effort(arguments):
    if arguments[0] not in SOLVING:
        return arguments
    if "--time-limit" in arguments:
        at = arguments.index("--time-limit")
        arguments = arguments[:at] + arguments[at + 2 :]
    return arguments + LITTLE_EFFORT + (["--periods", "2"] if arguments[0] == "roll" else [])


def run_line(line, monkeypatch):
    piped = b""
    for arguments, target in commands_of(line):
        parse(arguments)
        if NEEDS_A_SERVER & {word.partition("=")[0] for word in arguments}:
            return
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
        with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as output:
            assert run(with_little_effort(arguments)) == 0, line
        output.flush()
        piped = output.buffer.getvalue()
        if target:
            Path(target).write_bytes(piped)


@pytest.mark.parametrize("page", sorted({*pages("README.md", "docs/**/*.md")} - ONLY_PARSED))
def test_the_commands_succeed(page, reader_s_folder, monkeypatch):
    for line in lines_of(page):
        run_line(line, monkeypatch)


@pytest.mark.parametrize("page", pages(*ONLY_PARSED, "plugins/*/README.md"))
def test_the_other_commands_parse(page):
    for line in lines_of(page):
        for arguments, _ in commands_of(line):
            parse(arguments)


def test_the_reference_has_every_command_and_every_option_of_solve():
    page = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")
    context = click.Context(_vmi)
    flags = [option.opts[-1] for option in _vmi.get_command(context, "solve").params[1:]]
    due = [*(f"`vmi {name}" for name in _vmi.list_commands(context)), *flags]
    assert [words for words in due if words not in page and words != "--output"] == []
