"""Keeps customers to their patterns across windows: visits already made in a cycle count."""

from collections.abc import Sequence

import attrs

from vmi.model.problem import Problem
from vmi.studies.rolling.windows import with_sites

Visits = Sequence[set[str]]
"""The customers visited in each period so far."""


def narrowed(window: Problem, problem: Problem, visits: Visits) -> Problem:
    """The window, where each customer keeps only the patterns that its cycle so far fits."""
    cycle = problem.horizon.periods
    so_far, cycles = visits[len(visits) - len(visits) % cycle :], window.horizon.periods / cycle
    customers = list(window.network.customers)
    for number, customer in enumerate(customers):
        if fitting := _fitting(problem, number, so_far):
            penalties = {id: penalty * cycles for id, penalty in fitting.items()}
            customers[number] = attrs.evolve(customer, patterns=penalties)
    return with_sites(window, customers)


def realised_penalty(problem: Problem, visits: Visits) -> float:
    """The lowest fitting penalty of each customer and cycle; a part of a cycle pays its share."""
    cycle = problem.horizon.periods
    parts = [visits[first : first + cycle] for first in range(0, len(visits), cycle)]
    return sum(
        min(_fitting(problem, number, part).values(), default=0) * len(part) / cycle
        for number in range(len(problem.network.customers))
        for part in parts
    )


def _fitting(problem: Problem, number: int, so_far: Visits) -> dict[str, float]:
    """A customer's patterns that agree with its visits; after a missed one, the nearest."""
    customer = problem.network.customers[number]
    if not customer.patterns:
        return {}
    made = {period for period, visited in enumerate(so_far, 1) if customer.id in visited}
    faults = {
        pattern.id: len(made ^ {period for period in pattern.periods if period <= len(so_far)})
        for pattern in problem.patterns
        if pattern.id in customer.patterns
    }
    fewest = min(faults.values())
    return {id: penalty for id, penalty in customer.patterns.items() if faults[id] == fewest}
