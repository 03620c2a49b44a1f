"""`vmi report`."""

import click

import vmi
from vmi.cli import arguments
from vmi.cli.answer import Answer


@click.command()
@click.argument("problem")
@click.argument("plan")
@click.option(
    "-o",
    "--output",
    metavar="FILE.html",
    required=True,
    help="Write the page to this file, replacing it in one step.",
)
@click.option("--title", metavar="TEXT", help="The page's heading; default the problem's name.")
@arguments.quiet
def report(problem: str, plan: str, output: str, title: str | None, quiet: bool) -> Answer:
    """Make a page that shows a plan, and works offline.

    It has the cost, a map and timeline of the routes, stocks, production, and route sheets to
    print. A plan that breaks rules gets a page too, with its violations first; the exit code is
    still 0. Either PROBLEM or PLAN may be - for standard input.

    \b
    Example:
      vmi report week.json plan.json -o plan.html
    """
    arguments.refuse_two_from_stdin(problem, plan, "usage")
    if arguments.target(output, [problem, plan]) is None:
        message = "standard output carries only JSON. Name a file, such as plan.html."
        raise vmi.InputError(message, "--output")
    page = vmi.report(
        vmi.read_problem(arguments.source(problem)), arguments.source(plan), title=title
    )
    return arguments.written(output, lambda: page.write(output), {}, None if quiet else [])
