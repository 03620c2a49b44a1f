"""`vmi whatif`."""

import os
from typing import Any

import attrs
import click

import vmi
from vmi.cli import arguments, running, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer, printable, say
from vmi.formats.documents import document
from vmi.solvers.dask_cluster import connect
from vmi.studies.whatif.outcomes import ScenarioOutcome

FORMAT = "vmi.whatif/1"


@click.command()
@click.argument("problem")
@click.argument("scenarios")
@arguments.output
@arguments.method
@arguments.settings
@arguments.closing_stock
@arguments.time_limit("each scenario")
@arguments.iterations
@arguments.seed
@arguments.workers
@running.scheduler
@arguments.quiet
def whatif(
    problem: str,
    scenarios: str,
    output: str | None,
    settings: tuple[str, ...],
    scheduler: str | None,
    quiet: bool,
    **terms: Any,
) -> Answer:
    """Solve changed copies of a problem side by side, and tabulate the differences.

    SCENARIOS is a JSON file of named changes, which choose what they change by id:

    \b
      [{"name": "no vans", "changes": [{"vehicles": "van", "remove": true}]},
       {"name": "busy", "changes": [
         {"customers": "*", "products": "milk", "scale": {"demand": 1.2}}]}]

    Ctrl-C ends the study with the plans found so far. The exit code is then 1, as it is if no
    scenario has a plan.

    \b
    Example:
      vmi whatif week.json scenarios.json --time-limit 30
    """
    arguments.refuse_two_from_stdin(problem, scenarios, "SCENARIOS")
    output, options = arguments.target(output, [problem, scenarios]), arguments.options(settings)
    given = vmi.read_problem(arguments.source(problem))
    with connect(scheduler) as executor:
        study = vmi.whatif(
            given,
            arguments.source(scenarios),
            options=options,
            executor=executor,
            progress=None if quiet else _announce,
            cancel=running.cancel_on_signal(keeps_time=False),
            **terms,
        )
    outcomes = study.scenarios.values()
    lines = [] if quiet else ["", *str(study).split("\n")]
    if not study.complete and output is not None and os.path.isfile(output):
        lines.append(f"{output} is left as it was; the part that ran is on standard output.")
        output = None
    head = {"complete": study.complete, "settings": study.settings, "warnings": study.warnings}
    entries = [_figures(o) | {"plan": o.plan and document(o.plan)} for o in outcomes]
    return Answer(
        {"format": FORMAT, **head, "scenarios": entries},
        summary=lines,
        code=SUCCESS if study.complete and any(o.plan for o in outcomes) else NO_PLAN,
        output=output,
        receipt=head | {"scenarios": [_figures(outcome) for outcome in outcomes]},
    )


def _figures(outcome: ScenarioOutcome) -> dict[str, Any]:
    return attrs.asdict(outcome, filter=attrs.filters.exclude("problem", "plan"))


def _announce(outcome: ScenarioOutcome) -> None:
    found = outcome.status if outcome.cost is None else summary.amount(outcome.cost)
    say(f"{printable(outcome.name)}: {found}\n")
