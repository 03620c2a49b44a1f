"""The stages that reach past single moves: whole production schedules, and a MIP over routes."""

import itertools

import pytest

import vmi
from vmi.formulations.journeys import Journey
from vmi.formulations.route_choice import RouteChoice
from vmi.mip import solve
from vmi.testing import feasible_problem

COUNTED = {"workers": 1, "seed": 1}


def test_sketched_setups_beat_a_search_of_the_same_effort_where_setups_are_dear():
    options = {"bucket": "small", "routing_length": 2, "periods": 12, "products": 4, "customers": 6}
    problems = [vmi.generate("production", seed=seed, options=options) for seed in (1, 2, 3)]

    def total(*stages):
        results = [vmi.solve(p, improvement=stages, iterations=20_000, **COUNTED) for p in problems]
        assert all(result.feasible for result in results)
        return sum(result.cost.total for result in results)

    assert total("setups", "joint-search") < total("joint-search")


def test_setups_leaves_a_problem_without_production_alone():
    problem = vmi.generate("tanks", options={"customers": 6})
    plain, staged = (
        vmi.solve(problem, improvement=stages, iterations=5_000, **COUNTED)
        for stages in ([], ["setups"])
    )
    assert staged.plan == plain.plan


def test_recombination_does_better_than_annealing_again():
    options = {"regional_depots": 7, "wholesalers": 3, "periods": 4}
    problem = vmi.generate("bottled-water", options=options)
    searched, recombined = (
        vmi.solve(problem, improvement=["joint-search", second], iterations=200, **COUNTED)
        for second in ("joint-search", "recombination")
    )
    assert recombined.feasible
    assert recombined.cost.total < searched.cost.total


@pytest.mark.parametrize("seed", [s for s in range(25) if feasible_problem(s)[1].routes])
def test_a_choice_among_a_plans_routes_and_others_costs_no_more_than_that_plan(seed):
    problem, plan = feasible_problem(seed)
    journeys = [Journey.of(problem, route) for route in plan.routes]
    turned = [j._replace(trips=[trip[::-1] for trip in j.trips]) for j in journeys]
    roads = problem.arrays.roads
    turned = [
        j
        for j in turned
        if all(roads.distance(*leg) < 1e18 for leg in itertools.pairwise(j.sites(problem)))
    ]
    solution = solve(RouteChoice(problem, journeys + turned).model)
    assert solution.status == "optimal"
    assert solution.objective <= vmi.check(problem, plan).cost.total * (1 + 1e-6) + 1e-6


def test_steadiness_keeps_stops_where_the_drivers_expect_them():
    problem = vmi.generate("tanks", options={"customers": 120})
    earlier = vmi.solve(problem, iterations=4_000, **COUNTED).plan

    def moved(steadiness):
        options = {"steadiness": steadiness}
        result = vmi.solve(problem, start=earlier, iterations=8_000, options=options, **COUNTED)
        return result.figures["stops_moved"]

    assert moved(3) < moved(0) / 3
