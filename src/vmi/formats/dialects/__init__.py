"""Readers for the public benchmark sets. Each keeps its set's rules and its way of costing."""

from vmi.errors import InputError
from vmi.formats.dialects import dimacs, periodic, production, vrplib
from vmi.formats.dialects.lines import Lines
from vmi.model.kinds import shown
from vmi.model.problem import Problem


def read_benchmark(text: str, name: str | None) -> Problem:
    """Read a file of whichever set its first lines point to. Raises `InputError`."""
    lines = Lines(text)
    for dialect in (production, vrplib, periodic, dimacs):
        if dialect.recognises(lines.all):
            problem: Problem = dialect.read(lines, name)
            lines.expect_end()
            return problem
    start = shown(lines.all[0].text) if lines.all else "nothing"
    raise InputError(
        f"it starts with {start}, which is neither JSON nor a known benchmark format (DIMACS "
        "inventory routing, Cordeau periodic, Archetti production routing, VRPLIB). "
        "`vmi generate tanks` prints an example of a problem."
    )
