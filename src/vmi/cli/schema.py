"""`vmi schema`."""

from typing import Annotated, Literal

import typer

from vmi.cli.answer import Answer
from vmi.formats.schemas import plan_schema, problem_schema


def schema(
    kind: Annotated[
        Literal["problem", "plan"], typer.Argument(metavar="problem|plan", help="Which document.")
    ],
) -> Answer:
    """Print the JSON Schema of a problem or a plan.

    It describes every field. An editor that is given it completes and checks keys as you type.
    """
    return Answer(problem_schema() if kind == "problem" else plan_schema())
