"""Runs every check on a plan."""

import numpy as np

from vmi.checking.driving import check_routes
from vmi.checking.ledger import Ledger
from vmi.checking.production import check_production
from vmi.checking.references import check_references
from vmi.checking.stocks import check_customers, check_depots
from vmi.checking.verdict import Cost, Verdict
from vmi.checking.visits import check_visits
from vmi.errors import InputError
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats, read_only


def check(problem: Problem, plan: Plan, *, briefly: bool = False) -> Verdict:
    """Cost a plan and list every rule that it breaks.

    `briefly` lists only the earliest breaches of a stock limit, and sums up the rest in one: an
    empty plan can have a million, which take longer to word than a run has left.

    Raises `InputError` if the plan names an id or a period that the problem does not have.
    """
    if not isinstance(problem, Problem) or not isinstance(plan, Plan):
        raise InputError("check takes a vmi.Problem, then a vmi.Plan or a vmi.Result.")
    check_references(problem, plan)
    ledger = Ledger(problem, briefly)
    timetable = check_routes(ledger, plan.routes)
    ledger.add_up_goods()
    check_production(ledger, plan.production)
    at_customers = check_customers(ledger, covered=check_visits(ledger))
    opening, closing = map(np.concatenate, zip(check_depots(ledger), at_customers, strict=True))
    return Verdict(
        cost=Cost(**{part: float(amount) for part, amount in ledger.cost.items()}),
        violations=tuple(sorted(ledger.violations, key=lambda v: v.period or 0)),
        timetable=timetable,
        opening_stock=_by_id(problem, opening) if problem.horizon.cyclic else {},
        closing_stock=read_only(closing),
    )


def _by_id(problem: Problem, stock: Floats) -> dict[str, dict[str, float]]:
    products = problem.arrays.products.index
    return {
        site.id: {id: round(float(row[products[id]]), 9) + 0.0 for id in site.stock}
        for site, row in zip(problem.network.sites, stock, strict=True)
        if site.stock
    }
