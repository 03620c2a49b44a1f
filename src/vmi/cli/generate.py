"""`vmi generate`."""

import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats.documents import document


@click.command()
@click.argument("family")
@arguments.output
@arguments.seed
@arguments.settings
@arguments.quiet
def generate(
    family: str, output: str | None, seed: int, settings: tuple[str, ...], quiet: bool
) -> Answer:
    """Make up a realistic problem.

    FAMILY is a name such as tanks; `vmi methods` lists them, with their options.
    The same seed and options give the same problem.

    \b
    Example:
      vmi generate tanks --set customers=200 --set periods=14 -o fortnight.json
    """
    output = arguments.target(output)
    problem = vmi.generate(family, seed=seed, options=arguments.options(settings))
    return Answer(
        document(problem),
        summary=[] if quiet else [summary.of_problem(problem)],
        output=output,
        receipt={"problem": summary.outline(problem)},
    )
