"""`vmi convert`."""

import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats.documents import document


@click.command()
@click.argument("source")
@arguments.output
@arguments.quiet
def convert(source: str, output: str | None, quiet: bool) -> Answer:
    """Write any readable problem as JSON.

    SOURCE is a JSON or benchmark file, or - for standard input.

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
