"""Random small problems that mix the model's features, for property tests.

Each is built around a plan: routes are drawn first, then demand that uses up their deliveries,
then limits that the plan keeps, often exactly. A problem uses only the `features` given.
"""

from hypothesis import strategies as st

from drafts import Draft
from vmi import Feature

ALL = frozenset(Feature)


def random_problem(seed, features=ALL):
    """A problem with 2-5 customers and 1-4 periods. Most have a plan; some are too tight."""
    draft = Draft(seed, features)
    if draft.chance(0.25):
        draft.tighten()
    return draft.problem()


def feasible_problem(seed, features=ALL):
    """A problem like `random_problem`'s, and a feasible plan for it, seldom the best one."""
    draft = Draft(seed, features)
    return draft.problem(), draft.plan


def problems(features=ALL):
    """`random_problem` as a Hypothesis strategy."""
    return st.builds(random_problem, st.integers(0, 2**32), st.just(features))


def feasible_problems(features=ALL):
    """`feasible_problem` as a Hypothesis strategy."""
    return st.builds(feasible_problem, st.integers(0, 2**32), st.just(features))
