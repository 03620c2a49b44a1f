"""The running account that the parts of the checker write to."""

from collections import defaultdict
from typing import Any

import numpy as np

from vmi.checking.verdict import Violation
from vmi.model.problem import Problem

TOLERANCE = 1e-6


def above(value: Any, limit: Any) -> Any:
    """Whether a number, or each of an array, breaks an upper limit."""
    return (value - limit > TOLERANCE) & (value - limit > TOLERANCE * abs(limit))


def below(value: Any, limit: Any) -> Any:
    return above(-value, -limit)


def differs(value: Any, target: Any) -> Any:
    return above(value, target) | below(value, target)


def is_fraction(quantity: float) -> bool:
    return abs(quantity - round(quantity)) > TOLERANCE


class Ledger:
    """Costs and violations so far, and the goods that the plan moves."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.arrays = arrays = problem.arrays
        self.cost: dict[str, float] = defaultdict(float)
        self.violations: list[Violation] = []
        cells = (len(arrays.products), arrays.periods)
        self.delivered = np.zeros((len(arrays.customers), *cells))
        self.shipped = np.zeros((len(arrays.depots), *cells))
        self.produced = np.zeros((len(arrays.depots), *cells))
        self.visits = np.zeros((len(arrays.customers), arrays.periods), dtype=int)

    def report(self, code: str, amount: float, message: str, **place: Any) -> None:
        self.violations.append(Violation(code=code, message=message, amount=float(amount), **place))
