"""Readers for the public benchmark sets. Each keeps its set's rules and its way of costing."""

from vmi.errors import InputError
from vmi.formats.dialects import dimacs, periodic, production, vrplib
from vmi.formats.dialects.lines import Lines
from vmi.formats.text import MIB
from vmi.model.kinds import shown
from vmi.model.problem import Problem

LARGEST_BENCHMARK = 16 * MIB
MOST_LINES = 250_000


def read_benchmark(text: str, name: str | None) -> Problem:
    """Read a file of whichever set its first lines point to. Raises `InputError`."""
    if len(text) > LARGEST_BENCHMARK or max(map(text.count, "\r\n")) > MOST_LINES:
        raise InputError(
            f"it is not JSON, and passes the limit of {LARGEST_BENCHMARK // MIB} MiB or "
            f"{MOST_LINES:,} lines for a benchmark file. Give a problem this large as JSON."
        )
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
