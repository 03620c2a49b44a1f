"""For a plugin's tests: small problems, Hypothesis strategies and a conformance check."""

from vmi.testing.conformance import check_conformance
from vmi.testing.small import small_problems
from vmi.testing.strategies import feasible_problem, feasible_problems, problems, random_problem

__all__ = [
    "check_conformance",
    "feasible_problem",
    "feasible_problems",
    "problems",
    "random_problem",
    "small_problems",
]
