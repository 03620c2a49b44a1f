"""On random small problems, with every installed method. Set VMI_SEEDS to try more problems."""

import os

import pytest

import vmi
from replanning_cases import assert_pins_held, damaged, with_random_pins, without_the_free_routes
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry
from vmi.plugin import Method, Step
from vmi.testing import feasible_problem

SEEDS = int(os.environ.get("VMI_SEEDS", "2"))
REGISTRY = Registry()
RECIPES = {name: Recipe(REGISTRY, method, {}) for name, method in REGISTRY.methods.items()}
PROOF = Method(name="proof", summary="", steps=[Step("improvement", "exact")])
SEARCH = Method(name="search", summary="", steps=[Step("improvement", "joint-search")])


def solve(problem, method, start, iterations=3, **arguments):
    """The claims must hold wherever a run is cut short, so the time limit only saves time."""
    result = vmi.solve(
        problem, method, start=start, iterations=iterations, time_limit=1, workers=1, **arguments
    )
    faults = ("wrongly called", "is above the cost", "failed", "breaks a rule")
    assert not [warning for warning in result.warnings if any(f in warning for f in faults)]
    return result


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("name", RECIPES)
def test_a_feasible_start_is_never_beaten_by_its_result_and_a_damaged_one_is_taken(name, seed):
    problem, plan = feasible_problem(seed, RECIPES[name].features)
    if seed % 2:
        assert solve(problem, name, damaged(plan, seed)).status != "infeasible"
    else:
        result = solve(problem, name, plan)
        assert result.feasible
        assert result.cost.total <= vmi.check(problem, plan).cost.total


@pytest.mark.parametrize("name", RECIPES)
def test_a_method_holds_the_pins_or_refuses_them(name):
    for seed in range(3 * SEEDS):
        problem, plan = feasible_problem(seed, RECIPES[name].features)
        start, _ = with_random_pins(plan, problem, seed)
        if RECIPES[name].accepts_pins:
            assert_pins_held(problem, start, 1, solve(problem, name, start, 200, keep_periods=1))
        else:
            with pytest.raises(vmi.InputError, match="kept period 1"):
                solve(problem, name, start, keep_periods=1)


def test_auto_and_exact_accept_pins():
    assert all(RECIPES[name].accepts_pins for name in ("auto", "exact"))


@pytest.mark.parametrize("seed", range(2 * SEEDS))
@pytest.mark.parametrize("routing", ["annealing", "pyvrp"])
@pytest.mark.parametrize("allocation", ["labelling", "lot-sizing"])
def test_any_allocation_and_routing_of_the_core_give_a_plan_with_the_pins(
    allocation, routing, seed
):
    problem, plan = feasible_problem(seed)
    start, kept = with_random_pins(plan, problem, seed)
    broken = []

    @vmi.plugin.stage("improvement", "look", features=vmi.Feature, honours_pins=True)
    def look(context):
        allocated = context.run("allocation", allocation, share=0.7)
        routed = context.run("routing", routing, allocation=allocated)
        broken.append([v for v in context.offer(routed).violations if v.code == "pin"])

    method = Method(name="look", summary="", steps=[Step("improvement", "look")])
    result = solve(problem, method, start, 20, keep_periods=kept, plugins=[look])
    assert broken == [[]] or (not broken and result.status == "optimal")


@pytest.mark.parametrize("seed", range(5 * SEEDS))
def test_what_is_proved_under_pins_holds_for_a_plan_that_the_proof_never_saw(seed):
    problem, plan = feasible_problem(seed)
    start, kept = with_random_pins(plan, problem, seed)
    partial = without_the_free_routes(start, kept)
    proved = solve(problem, PROOF, partial, 200, keep_periods=kept)
    searched = solve(problem, SEARCH, start, 2000, keep_periods=kept)
    assert searched.feasible
    assert proved.status != "infeasible"
    assert proved.lower_bound <= searched.cost.total * (1 + 1e-5) + 1e-5
    for result in (proved, searched):
        assert_pins_held(problem, start, kept, result)
