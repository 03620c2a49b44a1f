"""`vmi solve`."""

import os
import time

import attrs
import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.cli.running import cancel_on_signal, progress_line, time_to_solve
from vmi.formats.documents import document
from vmi.pipeline.limits import read_limits


@click.command()
@click.argument("problem")
@arguments.output
@arguments.method
@arguments.settings
@click.option("--clustering", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--allocation", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--routing", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--improvement", metavar="NAME,...", help="Use these stages instead; '' for none.")
@arguments.time_limit
@arguments.iterations
@arguments.seed
@arguments.workers
@arguments.quiet
@click.pass_obj
def solve(
    started: float,
    problem: str,
    output: str | None,
    method: str,
    settings: tuple[str, ...],
    clustering: str | None,
    allocation: str | None,
    routing: str | None,
    improvement: str | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    quiet: bool,
) -> Answer:
    """Plan a problem, and write the best checked plan.

    PROBLEM is a JSON or benchmark file, or - for standard input.

    Ctrl-C ends the search early, and still writes the best plan so far. The exit code is 0 if the
    plan keeps every rule, and 1 if the problem is impossible or no such plan was found in time.

    \b
    Example:
      vmi solve week.json -o plan.json --time-limit 30
    """
    limit = read_limits(time_limit, iterations, seed, workers).time_limit
    options, output = arguments.options(settings), arguments.target(output, [problem])
    reading_began = time.monotonic()
    given = vmi.read_problem(arguments.source(problem))
    with progress_line(quiet) as progress:
        result = vmi.solve(
            given,
            method,
            time_limit=time_to_solve(limit, started, reading_began),
            iterations=iterations,
            seed=seed,
            workers=workers,
            options=options,
            clustering=clustering,
            allocation=allocation,
            routing=routing,
            improvement=None if improvement is None else improvement.replace(",", " ").split(),
            progress=progress,
            cancel=cancel_on_signal(),
        )
    plan = document(attrs.evolve(result, run=attrs.evolve(result.run, time_limit=limit)))
    lines = [] if quiet else summary.of_result(result)
    has_nothing = result.run.stopped == "cancelled" and not (
        result.plan.routes or result.plan.production
    )
    if has_nothing and output is not None and os.path.isfile(output):
        note = f"Interrupted before there was a plan; {output} is left as it was."
        return Answer(plan, summary=[*lines, note], code=NO_PLAN)
    return Answer(
        plan,
        summary=lines,
        code=SUCCESS if result.feasible else NO_PLAN,
        output=output,
        # Without "format", so that nobody takes the receipt for a plan with no routes.
        receipt={k: v for k, v in plan.items() if k not in ("format", "routes", "production")},
    )
