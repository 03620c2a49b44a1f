"""In which periods customers are visited, their patterns, and deliveries tied to the visits."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmi.formulations.blocks.limits import DeliveryLimits
from vmi.formulations.blocks.loads import Loads
from vmi.formulations.blocks.slacks import Slacks, or_rigid
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Ints, Variables
from vmi.solvers.mip.model import Model


@attrs.frozen(eq=False)
class Visits:
    """`visited[customer, period]` is 1 where the customer has a stop, or several.

    Each pattern of each customer is an option: `chosen[option]` is 1 if it is the one followed,
    `customer[option]` is whose it is, `periods[option, period]` are its visits, and
    `extra[option]` is the number of lookahead periods that it must cover.
    """

    visited: Expression
    chosen: Variables
    customer: Ints
    periods: NDArray[np.bool_]
    extra: Ints


def add_visits(
    model: Model,
    problem: Problem,
    visited: Expression | ArrayLike | None = None,
    *,
    slacks: Slacks | None = None,
) -> Visits:
    """Hold the visits of pattern customers to one of their patterns, and pay its penalty.

    `visited[customer, period]` may be your own 0-1 expression, or constants. By default it is a
    new binary wherever the customer is open. Elastic code: `pattern`.
    """
    customers, periods = problem.arrays.customers, problem.arrays.periods
    if visited is None:
        visited = model.binaries(customers.open.shape, where=customers.open)
    elif not isinstance(visited, Expression):
        visited = Expression(visited)
    options = [
        (customer, pattern, penalty)
        for customer, penalties in enumerate(customers.patterns)
        for pattern, penalty in penalties.items()
    ]
    owner = np.array([customer for customer, _, _ in options], np.intp)
    extra = np.array(
        [min(problem.horizon.lookahead, min(p, default=0)) for _, p, _ in options], np.intp
    )
    calendar = np.zeros((len(options), periods), np.bool_)
    for row, (_, pattern, _) in zip(calendar, options, strict=True):
        row[list(pattern)] = True
    chosen = model.binaries(len(options), cost=[penalty for _, _, penalty in options])
    if options:
        slacks = or_rigid(slacks, model, problem)
        bound = np.bincount(owner, minlength=len(customers)) > 0
        none = slacks.add("pattern", "patterns", bound, site=customers.site)
        model.add(chosen.sum_by(owner, len(customers)) + none == 1, where=bound)
        difference = visited - (chosen[:, None] * calendar).sum_by(owner, len(customers))
        if slacks.allows("pattern"):
            model.update(none, integer=True)
            model.add(difference >= 0, where=bound[:, None])
            model.add(difference <= none[:, None], where=bound[:, None])
        else:
            model.add(difference == 0, where=bound[:, None])
    return Visits(visited, chosen, owner, calendar, extra)


def add_visits_of(model: Model, problem: Problem, loads: Loads, limits: DeliveryLimits) -> Visits:
    """The visits that the stops of `loads` amount to: one stop each, unless splits are allowed."""
    customers, visits = problem.arrays.customers, add_visits(model, problem)
    if not problem.rules.split_deliveries:
        model.add(visits.visited == loads.calls)
        return visits
    model.add(visits.visited <= loads.calls)
    model.add(loads.delivered <= visits.visited[:, None] * limits.period)
    counts = customers.fixed_lots | customers.until_next_visit
    counts[visits.customer] = True
    model.add(loads.calls <= visits.visited * limits.trips, where=counts[:, None])
    return visits
