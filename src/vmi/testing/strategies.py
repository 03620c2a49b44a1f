"""Random small problems that mix the model's features, for property tests.

Each is built around a plan: routes are drawn first, then demand that uses up their deliveries,
then limits that the plan keeps, often exactly. A problem uses only the `features` given, but
needs one of `WHOLE_UNITS` and `DIVISIBLE_PRODUCTS`, and of `SINGLE_VISITS` and `SPLIT_DELIVERIES`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from vmi import Feature, Plan, Problem
from vmi.testing.drafts import Draft

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


def random_problem(seed: int, features: Iterable[Feature] = Feature) -> Problem:
    """A problem with 2-5 customers and 1-4 periods. Most have a plan; some are too tight."""
    draft = Draft(seed, features)
    if draft.chance(0.25):
        draft.tighten()
    return draft.problem()


def feasible_problem(seed: int, features: Iterable[Feature] = Feature) -> tuple[Problem, Plan]:
    """A problem like `random_problem`'s, and a feasible plan for it, seldom the best one."""
    draft = Draft(seed, features)
    return draft.problem(), draft.plan


def problems(features: Iterable[Feature] = Feature) -> SearchStrategy[Problem]:
    """`random_problem` as a strategy. It needs Hypothesis."""
    from hypothesis import strategies as st

    return st.builds(random_problem, st.integers(0, 2**32), st.just(frozenset(features)))


def feasible_problems(
    features: Iterable[Feature] = Feature,
) -> SearchStrategy[tuple[Problem, Plan]]:
    """`feasible_problem` as a strategy. It needs Hypothesis."""
    from hypothesis import strategies as st

    return st.builds(feasible_problem, st.integers(0, 2**32), st.just(frozenset(features)))
