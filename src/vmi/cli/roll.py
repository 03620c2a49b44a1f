"""`vmi roll`."""

import os
from typing import Any

import attrs
import click

import vmi
from vmi.cli import arguments
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer, say
from vmi.cli.running import cancel_on_signal
from vmi.formats.documents import document
from vmi.studies.rolling.rollout import RolledWindow, Rollout

FORMAT = "vmi.rollout/1"


@click.command()
@click.argument("problem")
@click.option("--periods", type=int, metavar="N", help="Periods to carry out; default the horizon.")
@click.option("--window", type=int, metavar="N", help="Periods in each plan; default the horizon.")
@click.option("--step", default=1, show_default=True, metavar="N", help="Periods between plans.")
@click.option("--demand", metavar="FILE", help="Actual demand, as JSON, CSV or a workbook.")
@click.option(
    "--noise",
    default=0.0,
    metavar="SHARE",
    help="Draw actual demand, with this share of the forecast as its standard deviation.",
)
@click.option("--demand-seed", type=int, metavar="N", help="The seed of those draws; or --seed.")
@arguments.closing_stock
@click.option(
    "--stockout-cost",
    default=0.0,
    metavar="PRICE",
    help="For each unit missed where the problem has no shortage cost.",
)
@arguments.output
@arguments.method
@arguments.settings
@arguments.time_limit("each window")
@arguments.iterations
@arguments.seed
@arguments.workers
@arguments.quiet
def roll(
    problem: str,
    demand: str | None,
    output: str | None,
    settings: tuple[str, ...],
    quiet: bool,
    **terms: Any,
) -> Answer:
    """Plan, carry out the first periods, and plan again.

    The demand in PROBLEM is the forecast, and its calendar repeats. The result has the realised
    cost, the fill rate, stockouts and volume per distance.

    Ctrl-C ends the run with the periods carried out so far. The exit code is then 1, as it is if
    some window got no plan even with its stock limits softened.

    \b
    Example:
      vmi roll week.json --periods 28 --noise 0.2 --closing-stock 2 --time-limit 2
    """
    arguments.refuse_two_from_stdin(problem, demand, "--demand")
    output = arguments.target(output, [problem, *filter(None, [demand])])
    rollout = vmi.roll(
        vmi.read_problem(arguments.source(problem)),
        demand=None if demand is None else arguments.source(demand),
        options=arguments.options(settings),
        progress=None if quiet else _announce,
        cancel=cancel_on_signal(keeps_time=False),
        **terms,
    )
    figures, details = _figures(rollout), _details(rollout)
    lines = [] if quiet else str(rollout).split("\n")
    if not rollout.complete and output is not None and os.path.isfile(output):
        lines.append(f"{output} is left as it was; the part that ran is on standard output.")
        output = None
    has_plans = all(window.outcome != "unplanned" for window in rollout.windows)
    return Answer(
        {"format": FORMAT, **figures, **details},
        summary=lines,
        code=SUCCESS if rollout.complete and has_plans else NO_PLAN,
        output=output,
        receipt=figures,
    )


def _figures(rollout: Rollout) -> dict[str, Any]:
    return {
        "complete": rollout.complete,
        "periods": rollout.periods,
        "cost": attrs.asdict(rollout.cost),
        "fill_rate": rollout.fill_rate,
        "stockout_count": len(rollout.stockouts),
        "volume": rollout.volume,
        "distance": rollout.distance,
        "volume_per_distance": rollout.volume_per_distance,
        "stock_change": rollout.stock_change,
        "warnings": rollout.warnings,
    }


def _details(rollout: Rollout) -> dict[str, Any]:
    return {
        "settings": rollout.settings,
        **{
            name: [attrs.asdict(item) for item in getattr(rollout, name)]
            for name in ("windows", "stockouts", "cuts", "violations")
        },
        "closing_stock": rollout.closing_stock,
        "problem": rollout.problem and document(rollout.problem),
        "plan": document(rollout.plan),
    }


def _announce(window: RolledWindow) -> None:
    first, last = window.first, window.last
    span = f"Period {first}" if first == last else f"Periods {first} to {last}"
    say(f"{span}: {window.outcome.replace('_', ' ')} ({window.seconds:.1f} s)\n")
