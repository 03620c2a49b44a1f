"""`vmi solve`."""

import time
from typing import Annotated, Any

import attrs
import typer

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.cli.running import cancel_on_signal, progress_line, time_to_solve
from vmi.formats.documents import document
from vmi.pipeline.limits import read_limits


def _stage(kind: str) -> Any:
    return typer.Option(metavar="NAME", help=f"Use this {kind} stage in place of the method's.")


def solve(
    context: typer.Context,
    problem: arguments.ProblemFile,
    output: arguments.Output = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="How to plan; `vmi methods` lists the choices.")
    ] = "auto",
    settings: arguments.Settings = None,
    clustering: Annotated[str | None, _stage("clustering")] = None,
    allocation: Annotated[str | None, _stage("allocation")] = None,
    routing: Annotated[str | None, _stage("routing")] = None,
    improvement: Annotated[
        str | None,
        typer.Option(metavar="NAME,...", help="Use these improvement stages, or '' for none."),
    ] = None,
    time_limit: arguments.TimeLimit = None,
    iterations: arguments.Iterations = None,
    seed: arguments.Seed = 1,
    workers: arguments.Workers = None,
    quiet: arguments.Quiet = False,
) -> Answer:
    """Plan a problem, and write the best checked plan.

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
    with cancel_on_signal() as cancel, progress_line(quiet) as progress:
        result = vmi.solve(
            given,
            method,
            time_limit=time_to_solve(limit, context.obj, reading_began),
            iterations=iterations,
            seed=seed,
            workers=workers,
            options=options,
            clustering=clustering,
            allocation=allocation,
            routing=routing,
            improvement=None if improvement is None else improvement.replace(",", " ").split(),
            progress=progress,
            cancel=cancel,
        )
        plan = document(attrs.evolve(result, run=attrs.evolve(result.run, time_limit=limit)))
    return Answer(
        plan,
        summary=[] if quiet else summary.of_result(result),
        code=SUCCESS if result.feasible else NO_PLAN,
        output=output,
        # Without "format", so that nobody takes the receipt for a plan with no routes.
        receipt={k: v for k, v in plan.items() if k not in ("format", "routes", "production")},
    )
