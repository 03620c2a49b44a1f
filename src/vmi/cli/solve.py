"""`vmi solve`."""

import os
import time

import attrs
import click

import vmi
from vmi.cli import arguments, summary
from vmi.cli.answer import FAILED, NO_PLAN, SUCCESS, Answer
from vmi.cli.running import cancel_on_signal, progress_line, scheduler, time_to_solve
from vmi.errors import InputError, Mistake
from vmi.formats.documents import document
from vmi.formats.doubts import hearing_warnings
from vmi.pipeline.limits import read_limits
from vmi.solvers.dask_cluster import connect
from vmi.studies.closing import ClosingRule, closing_advice, with_closing_stock


@click.command()
@click.argument("problem")
@arguments.output
@arguments.method
@arguments.settings
@click.option("--clustering", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--allocation", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--routing", metavar="NAME", help="Use this stage in place of the method's.")
@click.option("--improvement", metavar="NAME,...", help="Use these stages instead; '' for none.")
@click.option("--start", metavar="PLAN", help="Begin from this plan, and hold what it pins.")
@click.option(
    "--shift",
    type=int,
    metavar="N",
    help="How many periods of the start have passed; default by start_date.",
)
@click.option("--keep-periods", default=0, metavar="N", help="Hold the start's first N periods.")
@arguments.closing_stock
@click.option("--report", metavar="FILE.html", help="Also write the plan as a page to look at.")
@arguments.time_limit()
@arguments.iterations
@arguments.seed
@arguments.workers
@scheduler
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
    start: str | None,
    shift: int | None,
    keep_periods: int,
    closing_stock: ClosingRule | None,
    report: str | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
) -> Answer:
    """Plan a problem, and write the best checked plan.

    PROBLEM is a JSON file, a workbook, a folder of CSV files, a benchmark file, or -
    for standard input.

    Ctrl-C ends the search early, and still writes the best plan so far. The exit code is 0 if the
    plan keeps every rule, and 1 if the problem is impossible or no such plan was found in time.

    \b
    Examples:
      vmi solve week.json -o plan.json --time-limit 30
      vmi solve tuesday.json --start monday-plan.json --keep-periods 1 -o plan.json
    """
    limit = read_limits(time_limit, iterations, seed, workers).time_limit
    options, output = arguments.options(settings), arguments.target(output, [problem])
    if report is not None:
        _check_report(report, output, [problem, start or problem])
    arguments.refuse_two_from_stdin(problem, start, "--start")
    reading_began = time.monotonic()
    doubts: list[str] = []
    with hearing_warnings(doubts.append):
        given = vmi.read_problem(arguments.source(problem))
    if closing_stock is not None:
        given = with_closing_stock(given, closing_stock)
    earlier = None if start is None else vmi.read_plan(arguments.source(start))
    with connect(scheduler) as executor, progress_line(quiet) as progress:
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
            start=earlier,
            shift=shift,
            keep_periods=keep_periods,
            executor=executor,
            progress=progress,
            cancel=cancel_on_signal(),
        )
    result = attrs.evolve(result, run=attrs.evolve(result.run, time_limit=limit))
    lines = [] if quiet else summary.of_result(result, closing_advice(given, result))
    # The doubts have been shown as they arose, so they join the warnings after the summary.
    result = attrs.evolve(result, warnings=(*doubts, *result.warnings))
    plan, code = document(result), SUCCESS if result.feasible else NO_PLAN
    if note := _reason_to_leave(output, start, result):
        return Answer(plan, summary=[*lines, f"{note}; {output} is left as it was."], code=NO_PLAN)
    if report is not None and (fault := _write_report(given, result, report)):
        lines, code = [*lines, f"error: {report}: {fault}. The plan is not affected."], FAILED
    elif report is not None and not quiet:
        lines.append(f"Report written to {report}")
    # Without "format", so that nobody takes the receipt for a plan with no routes.
    receipt = {k: v for k, v in plan.items() if k not in ("format", "routes", "production", "pins")}
    return Answer(plan, summary=lines, code=code, output=output, receipt=receipt)


def _check_report(report: str, output: str | None, inputs: list[str]) -> None:
    try:
        is_file = arguments.target(report, inputs) is not None
    except InputError as error:
        raise InputError(Mistake("--report", e.message) for e in error.errors) from None
    if not is_file or (output and os.path.realpath(report) == os.path.realpath(output)):
        raise InputError("the plan goes there. Give the page a file of its own.", "--report")


def _reason_to_leave(output: str | None, start: str | None, result: vmi.Result) -> str | None:
    """Why an existing file is worth more than this result, if it is."""
    if output is None or result.feasible or not os.path.isfile(output):
        return None
    if result.run.stopped == "cancelled" and not (result.plan.routes or result.plan.production):
        return "Interrupted before there was a plan"
    if start is not None and os.path.isfile(start) and os.path.samefile(start, output):
        return "There is no feasible plan to replace the start with"
    return None


def _write_report(problem: vmi.Problem, result: vmi.Result, path: str) -> str | None:
    """What went wrong, if anything: no fault of the page may cost the plan."""
    from vmi.reporting import report

    try:
        report(problem, result).write(path)
    except OSError as error:
        return f"it cannot be written: {error.strerror}"
    except Exception as error:
        return f"the page could not be made: {type(error).__name__}: {error}"
    return None
