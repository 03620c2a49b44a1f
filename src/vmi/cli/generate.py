"""`vmi generate`."""

from typing import Annotated

import typer

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import Answer
from vmi.formats.documents import document


def generate(
    family: Annotated[
        str, typer.Argument(metavar="FAMILY", help="Such as tanks; `vmi methods` lists them.")
    ],
    output: arguments.Output = None,
    seed: arguments.Seed = 1,
    settings: arguments.Settings = None,
    quiet: arguments.Quiet = False,
) -> Answer:
    """Make up a realistic problem.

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
