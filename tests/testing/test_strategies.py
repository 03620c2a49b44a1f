import random

from hypothesis import given, settings

import vmi
from vmi import Feature
from vmi.testing import feasible_problem, feasible_problems, random_problem


@settings(max_examples=300)
@given(feasible_problems())
def test_the_checker_accepts_the_plan_that_a_problem_is_built_around(case):
    assert vmi.check(*case).violations == ()


def test_every_feature_turns_up():
    assert set().union(*(random_problem(seed).features for seed in range(100))) == set(Feature)


def test_only_the_given_features_are_used():
    for seed in range(150):
        pick = random.Random(seed)
        features = {
            *pick.sample(list(Feature), 15),
            pick.choice([Feature.WHOLE_UNITS, Feature.DIVISIBLE_PRODUCTS]),
            pick.choice([Feature.SINGLE_VISITS, Feature.SPLIT_DELIVERIES]),
        }
        assert random_problem(seed, features).features <= features


def test_a_seed_gives_one_problem():
    assert feasible_problem(7) == feasible_problem(7) != feasible_problem(8)
