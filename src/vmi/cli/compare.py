"""`vmi compare`."""

import os

import attrs
import click

import vmi
from vmi.cli import arguments, running, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer, printable, say
from vmi.solvers.dask_cluster import connect
from vmi.studies.comparison import Trial

FORMAT = "vmi.comparison/1"


@click.command()
@click.argument("problems", nargs=-1, required=True)
@click.option(
    "--method",
    "--methods",
    "methods",
    metavar="NAME,...",
    multiple=True,
    required=True,
    help="The methods to compare; repeatable.",
)
@click.option("--seeds", default=1, show_default=True, metavar="N", help="Use the seeds 1 to N.")
@arguments.time_limit("each trial")
@arguments.iterations
@arguments.workers
@running.scheduler
@arguments.settings
@click.option("--reference", metavar="FILE.csv", help="Costs by problem name, to measure gaps.")
@click.option("--alpha", default=0.05, show_default=True, help="The level of significance.")
@click.option("--log-cost", is_flag=True, help="Test ratios of cost; for problems of mixed sizes.")
@arguments.output
@click.option(
    "--journal",
    metavar="FILE",
    help="Keep finished trials here, and resume from it; with -o, FILE.journal by default.",
)
@arguments.quiet
def compare(
    problems: tuple[str, ...],
    methods: tuple[str, ...],
    seeds: int,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    scheduler: str | None,
    settings: tuple[str, ...],
    reference: str | None,
    alpha: float,
    log_cost: bool,
    output: str | None,
    journal: str | None,
    quiet: bool,
) -> Answer:
    """Run methods side by side, and test whether their differences are real.

    PROBLEMS are JSON files, workbooks, folders of CSV files or benchmark files. Each is solved with
    each method and seed: one at a time, or side by side with --scheduler. With -o or --journal, the
    same command resumes after an interruption.

    \b
    Example:
      vmi compare weeks/*.json --method auto,exact --seeds 3 -o study.json
    """
    output = arguments.target(output, [*problems, *filter(None, [reference])])
    journal = _journal(journal, output)
    with connect(scheduler) as executor:
        comparison = vmi.compare(
            problems,
            ",".join(methods).replace(",", " ").split(),
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            options=arguments.options(settings),
            reference=reference,
            journal=journal,
            alpha=alpha,
            log_cost=log_cost,
            executor=executor,
            progress=None if quiet else _announce,
            # A stage left behind would take a core from the trials after it.
            cancel=running.cancel_on_signal(keeps_time=False),
        )
    document = {"format": FORMAT, **attrs.asdict(comparison)}
    lines = [] if quiet else ["", *str(comparison).split("\n")]
    if not quiet and (resumed := sum(trial.resumed for trial in comparison.trials)):
        lines.append(f"Taken from {journal}: {resumed:,} trials. Delete it to run them again.")
    if not comparison.complete:
        advice = "The same command goes on" if journal else "With --journal, a comparison goes on"
        return Answer(document, summary=[*lines, f"{advice} where it stopped."], code=NO_PLAN)
    return Answer(
        document,
        summary=lines,
        code=SUCCESS if any(s.feasible for s in comparison.standings) else NO_PLAN,
        output=output,
        receipt={k: v for k, v in document.items() if k not in ("format", "trials")},
    )


def _journal(given: str | None, output: str | None) -> str | None:
    if output is None:
        return given
    if given is None:
        is_file = os.path.isfile(output) or not os.path.exists(output)
        return f"{output}.journal" if is_file and not output.startswith("/dev/") else None
    if os.path.realpath(given) == os.path.realpath(output):
        raise vmi.InputError("it is the file of --output too. Choose another name.", "--journal")
    return given


def _announce(trial: Trial) -> None:
    if not trial.resumed:
        outcome = trial.status if trial.cost is None else summary.amount(trial.cost)
        line = f"{trial.problem}, {trial.method}, seed {trial.seed}: {outcome}"
        say(f"{printable(line)} ({trial.seconds:.1f} s)\n")
