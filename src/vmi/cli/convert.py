"""`vmi convert`."""

import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats.documents import document
from vmi.formats.files import PROBLEM_FORMATS


@click.command()
@click.argument("source")
@click.option("-o", "--output", metavar="TARGET", help="A .json or .xlsx file, or a folder.")
@arguments.quiet
def convert(source: str, output: str | None, quiet: bool) -> Answer:
    """Write any readable problem as JSON, a workbook or CSV files.

    SOURCE is a JSON file, a workbook, a folder of CSV files, a benchmark file, or - for standard
    input. Nothing is lost either way. With no TARGET, JSON goes to standard output.

    \b
    Examples:
      vmi convert week.json -o week.xlsx
      vmi convert week.xlsx -o tables/
    """
    output = None if output in arguments.STANDARD_OUTPUT else output
    format = "json"
    if output is not None:
        format = arguments.formatted_target(output, PROBLEM_FORMATS, [source])
    problem = vmi.read_problem(arguments.source(source))
    lines = [] if quiet else [summary.of_problem(problem)]
    receipt = {"problem": summary.outline(problem)}
    if output is None or format == "json":
        return Answer(document(problem), summary=lines, output=output, receipt=receipt)
    return arguments.written(
        output, lambda: vmi.write_problem(problem, output), receipt, lines or None
    )
