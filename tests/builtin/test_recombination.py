"""The stage `recombination`, and its MIP over routes."""

import itertools

import pytest

import vmi
from vmi.formulations.journeys import Journey
from vmi.formulations.route_choice import RouteChoice
from vmi.mip import solve
from vmi.testing import feasible_problem

COUNTED = {"workers": 1, "seed": 1}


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
