"""`vmi schema`."""

import click

from vmi.cli.answer import Answer
from vmi.formats.schemas import plan_schema, problem_schema


@click.command()
@click.argument("kind", type=click.Choice(["problem", "plan"]))
def schema(kind: str) -> Answer:
    """Print the JSON Schema of a problem or a plan.

    It describes every field. An editor that is given it completes and checks keys as you type.
    """
    return Answer(problem_schema() if kind == "problem" else plan_schema())
