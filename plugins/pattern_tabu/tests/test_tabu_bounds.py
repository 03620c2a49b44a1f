"""The two selective relaxations."""

from pathlib import Path

import attrs
import pytest

import vmi
from vmi.testing import feasible_problem
from vmi_pattern_tabu.stages import BOUND_FEATURES

EXAMPLE = Path(__file__).parents[3] / "tests/cases/tiny/worked-example.json"
BOUNDS = ["selective-lp", "iterative-selective-lp"]


def own_bound(problem, method, nodes=30):
    result = vmi.bound(problem, method, iterations=nodes, workers=1)
    assert not [warning for warning in result.warnings if "failed" in warning]
    return result.figures["relaxation_bound"]


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_passes_the_cost_of_a_known_plan(seed):
    problem, witness = feasible_problem(seed, BOUND_FEATURES)
    cost = vmi.check(problem, witness).cost.total
    for method in BOUNDS:
        figures = vmi.bound(problem, method, iterations=5, workers=1).figures
        assert figures["relaxation_bound"] <= cost + 1e-5


# The test above takes every seed; these also need a quick proof of the optimum.
@pytest.mark.parametrize("seed", [2, 3, 4, 6, 7, 8, 10, 13, 14, 15])
def test_no_bound_passes_the_optimum_of_a_random_problem(seed):
    problem, _ = feasible_problem(seed, BOUND_FEATURES)
    best = vmi.solve(problem, "exact", iterations=2000, workers=1)
    assert best.status == "optimal"
    for method in BOUNDS:
        assert 0.5 * best.cost.total <= own_bound(problem, method) <= best.cost.total + 1e-5


def test_the_worked_example_is_bounded_closely():
    assert 50 < own_bound(vmi.read_problem(EXAMPLE), "selective-lp", nodes=1) <= 55.675 + 1e-6


@pytest.fixture
def four_trips():
    """Far neighbours whose orders fill three loads, but only if the 8 is shared between two."""
    stocks = [{"goods": vmi.CustomerStock(demand=units)} for units in (10, 3, 3, 8, 3, 3)]
    shops = [vmi.Customer(id=str(y), x=50, y=y, stock=stock) for y, stock in enumerate(stocks)]
    return vmi.Problem(
        horizon=vmi.Horizon(periods=1),
        products=[vmi.Product(id="goods")],
        network=vmi.Network(depots=[vmi.Depot(id="depot", x=0, y=0)], customers=shops),
        vehicles=[vmi.Vehicle(id="van", count=1, capacity=10, max_trips=4)],
    )


def test_iterating_closes_the_gap_that_fractional_trips_leave(four_trips):
    optimum = vmi.solve(four_trips, "exact", iterations=1000).cost.total
    once, iterated = (own_bound(four_trips, method, 1000) for method in BOUNDS)
    assert 0.7 * optimum < once < 0.9 * optimum
    assert iterated == pytest.approx(optimum)


def test_an_impossible_problem_is_proved_so(four_trips):
    van = attrs.evolve(four_trips.vehicles[0], max_trips=3)
    result = vmi.bound(attrs.evolve(four_trips, vehicles=[van]), BOUNDS[1], iterations=1000)
    assert result.run.stopped == "infeasible"


def test_a_large_problem_gets_a_bound_without_legs(monkeypatch):
    monkeypatch.setattr("vmi_pattern_tabu.bounds._MOST_LEGS", 100)
    problem = vmi.generate("foodservice", options={"customers": 6, "products": 2})
    result = vmi.bound(problem, "selective-lp", iterations=5)
    assert any("without legs" in warning for warning in result.warnings)
    cost = vmi.solve(problem, "tabu", iterations=5).cost.total
    assert 0.3 * cost < result.figures["relaxation_bound"] <= cost
