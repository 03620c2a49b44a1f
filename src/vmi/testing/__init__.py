"""For a plugin's tests: small problems, Hypothesis strategies and a conformance check."""

from vmi.testing.strategies import feasible_problem, feasible_problems, problems, random_problem

__all__ = ["feasible_problem", "feasible_problems", "problems", "random_problem"]
