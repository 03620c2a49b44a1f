"""`vmi export`."""

import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats import exports
from vmi.formats.documents import verdict_document
from vmi.formats.text import naming


@click.command()
@click.argument("problem")
@click.argument("plan")
@click.option(
    "-o",
    "--output",
    metavar="TARGET",
    required=True,
    help="An .xlsx or .geojson file, or a folder.",
)
@click.option(
    "--period",
    "periods",
    type=int,
    metavar="N",
    multiple=True,
    help="Write only this period; repeatable.",
)
@arguments.quiet
def export(problem: str, plan: str, output: str, periods: tuple[int, ...], quiet: bool) -> Answer:
    """Write a plan as a workbook, CSV files or GeoJSON.

    A workbook or a folder gets the deliveries, routes, stock and production; GeoJSON gets the
    routes and sites. A plan that breaks rules is written too, with its violations.

    \b
    Examples:
      vmi export week.xlsx plan.json -o plan.xlsx
      vmi export week.xlsx plan.json -o routes.geojson
    """
    arguments.refuse_two_from_stdin(problem, plan, "usage")
    if output in arguments.STANDARD_OUTPUT:
        raise vmi.InputError("name an .xlsx or .geojson file, or a folder.", "--output")
    arguments.formatted_target(output, exports.FORMATS, [problem, plan])
    given = vmi.read_problem(arguments.source(problem))
    with naming(source := arguments.source(plan)):
        decisions = vmi.read_plan(source)
        verdict = vmi.check(given, decisions)
    lines = None if quiet else summary.of_verdict(decisions, verdict)
    receipt = verdict_document(verdict)
    return arguments.written(
        output,
        lambda: exports.export(given, decisions, output, periods=periods or None),
        receipt,
        lines,
    )
