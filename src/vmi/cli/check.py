"""`vmi check`."""

import click

import vmi
from vmi.checking.plugin_rules import PluginRules
from vmi.cli import arguments, summary
from vmi.cli.answer import NO_PLAN, SUCCESS, Answer
from vmi.formats.documents import verdict_document
from vmi.formats.text import naming


@click.command()
@click.argument("problem")
@click.argument("plan", required=False)
@arguments.quiet
def check(problem: str, plan: str | None, quiet: bool) -> Answer:
    """Cost a plan and list the rules that it breaks.

    PROBLEM is a JSON file, a workbook, a folder of CSV files or a benchmark file. Either it or PLAN
    may be - for standard input.

    Only the plan's decisions count; its stated cost and times are worked out afresh. The exit code
    is 1 if it breaks a rule. With no PLAN, check that the problem is well formed, and outline it.

    \b
    Example:
      vmi check week.json plan.json
    """
    arguments.refuse_two_from_stdin(problem, plan, "usage")
    given = vmi.read_problem(arguments.source(problem))
    if plan is None:
        unjudged = {"feasible": None, "cost": None, "violations": list[object]()}
        return Answer(
            {"valid": True, **unjudged, "problem": summary.outline(given)},
            summary=[] if quiet else ["The problem is well formed.", summary.of_problem(given)],
        )
    with naming(source := arguments.source(plan)):
        decisions = vmi.read_plan(source)
        verdict = vmi.check(given, decisions)
    warnings = [f"warning: {warning}" for warning in PluginRules().warnings]
    return Answer(
        verdict_document(verdict),
        summary=warnings if quiet else [*summary.of_verdict(decisions, verdict), *warnings],
        code=SUCCESS if verdict.feasible else NO_PLAN,
    )
