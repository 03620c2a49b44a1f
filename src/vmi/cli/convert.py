"""`vmi convert`."""

from typing import Annotated

import typer

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats.documents import document


def convert(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="Any readable problem, or - for standard input.")
    ],
    output: arguments.Output = None,
    quiet: arguments.Quiet = False,
) -> Answer:
    """Write any readable problem as JSON.

    \b
    Example:
      vmi convert S_abs1n5_2_H3.dat -o small.json
    """
    output = arguments.target(output, [source])
    if output is not None and not output.lower().endswith(".json"):
        message = f'"{output}" does not name a format that vmi writes. End it in ".json".'
        raise vmi.InputError(message, "--output")
    problem = vmi.read_problem(arguments.source(source))
    return Answer(
        document(problem),
        summary=[] if quiet else [summary.of_problem(problem)],
        output=output,
        receipt={"problem": summary.outline(problem)},
    )
