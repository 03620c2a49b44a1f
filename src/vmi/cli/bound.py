"""`vmi bound`."""

import time

import attrs
import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.cli.running import cancel_on_signal, progress_line, time_to_solve
from vmi.formats.documents import bound_document
from vmi.pipeline.limits import read_limits


@click.command()
@click.argument("problem")
@arguments.method
@arguments.settings
@arguments.time_limit()
@arguments.iterations
@arguments.seed
@arguments.workers
@arguments.quiet
@click.pass_obj
def bound(
    started: float,
    problem: str,
    method: str,
    settings: tuple[str, ...],
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    quiet: bool,
) -> Answer:
    """Prove a cost that no plan can beat.

    PROBLEM is a JSON file, a workbook, a folder of CSV files, a benchmark file, or - for standard
    input.

    More time gives a better bound. The exit code is 1 if the problem proves to be impossible.

    \b
    Example:
      vmi bound week.json --time-limit 60
    """
    limit = read_limits(time_limit, iterations, seed, workers).time_limit
    options = arguments.options(settings)
    reading_began = time.monotonic()
    given = vmi.read_problem(arguments.source(problem))
    with progress_line(quiet) as progress:
        found = vmi.bound(
            given,
            method,
            time_limit=time_to_solve(limit, started, reading_began),
            iterations=iterations,
            seed=seed,
            workers=workers,
            options=options,
            progress=progress,
            cancel=cancel_on_signal(),
        )
    return Answer(
        bound_document(attrs.evolve(found, run=attrs.evolve(found.run, time_limit=limit))),
        summary=[] if quiet else summary.of_bound(found),
        code=NO_PLAN if found.infeasible else SUCCESS,
    )
