"""On random small problems: every bound <= the optimum <= the cost of every method.

The registry is walked, so each installed pack is covered. Set VMI_SEEDS to try more problems.
"""

import functools
import os

import pytest

import vmi
from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.diagnosis.customers import customer_causes
from vmi.builtin.diagnosis.elastic import limits_to_move
from vmi.builtin.diagnosis.totals import total_causes
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry
from vmi.plugin import Method, Step, features_except, stage
from vmi.testing import feasible_problem, random_problem

SEEDS = int(os.environ.get("VMI_SEEDS", "2"))
REGISTRY = Registry()
EXACT = Method(name="proof", summary="", steps=[Step("improvement", "exact")])


def run(function, problem, method, iterations=20, **keywords):
    """The claims must hold wherever a run is cut short, so the time limit only saves time."""
    outcome = function(problem, method, iterations=iterations, time_limit=2, workers=1, **keywords)
    # A run withdraws a claim that a plan disproves, and only warns of it.
    faults = ("wrongly called", "is above the cost", "failed")
    assert not [warning for warning in outcome.warnings if any(f in warning for f in faults)]
    return outcome


@functools.cache
def solved_exactly(seed, features):
    """Methods with the same features share a problem."""
    problem = random_problem(seed, features)
    return problem, run(vmi.solve, problem, EXACT, iterations=200)


def at_most(low, high):
    return low <= high + 1e-5 * max(1, high)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("name", REGISTRY.methods)
def test_no_method_beats_the_exact_bound_or_bounds_above_the_exact_plan(name, seed):
    problem, exact = solved_exactly(seed, Recipe(REGISTRY, REGISTRY.methods[name], {}).features)
    result = run(vmi.solve, problem, name)
    if result.feasible:
        assert exact.status != "infeasible"
        assert at_most(exact.lower_bound, result.cost.total)
    if exact.feasible:
        assert result.status != "infeasible"
        assert at_most(result.lower_bound, exact.cost.total)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("name", REGISTRY.stages["bound"])
def test_no_bound_is_above_the_exact_plan(name, seed):
    problem, plan = feasible_problem(seed, REGISTRY.stages["bound"][name].features)
    exact, bound = run(vmi.solve, problem, EXACT, iterations=200), run(vmi.bound, problem, name)
    assert not bound.infeasible
    known = exact.cost if exact.feasible else vmi.check(problem, plan).cost
    assert at_most(bound.lower_bound, known.total)


def test_counting_never_rules_out_a_plan_or_bounds_above_it():
    for seed in range(150 * SEEDS):
        problem, plan = feasible_problem(seed)
        counts = Counts(Needs(problem))
        assert [*customer_causes(counts.needs), *total_causes(counts)] == [], seed
        assert at_most(counts.quick_bound(), vmi.check(problem, plan).cost.total), seed


@pytest.mark.parametrize("seed", range(15 * SEEDS))
def test_the_elastic_model_moves_no_limit_of_a_problem_with_a_plan(seed):
    problem, _ = feasible_problem(seed)

    @stage("bound", "elastic", features=features_except())
    def elastic(context):
        """Run the elastic model alone."""
        context.suggest_causes(*limits_to_move(Needs(problem), context, share=1))

    outcome = run(vmi.bound, problem, "elastic", plugins=[elastic])
    assert not outcome.infeasible and not outcome.causes
