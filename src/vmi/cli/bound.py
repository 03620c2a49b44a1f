"""`vmi bound`."""

import time
from typing import Annotated

import attrs
import typer

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.cli.running import cancel_on_signal, progress_line, time_to_solve
from vmi.formats.documents import bound_document
from vmi.pipeline.limits import read_limits


def bound(
    context: typer.Context,
    problem: arguments.ProblemFile,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="Which bound; `vmi methods` lists the choices.")
    ] = "auto",
    settings: arguments.Settings = None,
    time_limit: arguments.TimeLimit = None,
    iterations: arguments.Iterations = None,
    seed: arguments.Seed = 1,
    workers: arguments.Workers = None,
    quiet: arguments.Quiet = False,
) -> Answer:
    """Prove a cost that no plan can beat.

    More time gives a better bound. The exit code is 1 if the problem proves to be impossible.

    \b
    Example:
      vmi bound week.json --time-limit 60
    """
    limit = read_limits(time_limit, iterations, seed, workers).time_limit
    options = arguments.options(settings)
    reading_began = time.monotonic()
    given = vmi.read_problem(arguments.source(problem))
    with cancel_on_signal() as cancel, progress_line(quiet) as progress:
        found = vmi.bound(
            given,
            method,
            time_limit=time_to_solve(limit, context.obj, reading_began),
            iterations=iterations,
            seed=seed,
            workers=workers,
            options=options,
            progress=progress,
            cancel=cancel,
        )
    return Answer(
        bound_document(attrs.evolve(found, run=attrs.evolve(found.run, time_limit=limit))),
        summary=[] if quiet else summary.of_bound(found),
        code=NO_PLAN if found.infeasible else SUCCESS,
    )
