import csv
from pathlib import Path

import attrs
from many_products_cases import shops

import vmi
from vmi.testing import feasible_problem
from vmi_many_products.bound import least_cost

TINY_CASES = Path(__file__).parents[3] / "tests" / "cases" / "tiny"


def test_the_bound_counts_whole_trips_and_unavoidable_stock():
    stocks = {
        "far": {"a": {"demand": 120}},
        "near": {"a": {"demand": 90, "min": 5, "holding_cost": 1}},
    }
    problem = shops(stocks, periods=1, places={"far": (0, 30)})
    assert vmi.bound(problem, "volume-distance").figures["volume_distance_bound"] == 2 * 60 + 20 + 5


def test_the_bound_takes_a_shortcut_through_another_shop():
    problem = shops({"a": {"a": {"demand": 100}}, "b": {"a": {}}}, periods=1)
    travel = vmi.Travel(distances=[[0, 50, 1], [50, 0, 50], [50, 0, 0]])
    problem = attrs.evolve(problem, network=attrs.evolve(problem.network, travel=travel))
    assert least_cost(problem) == 1 + 0 + 50


def test_the_bound_never_passes_a_known_cost():
    with (TINY_CASES / "best_known.csv").open() as file:
        optima = {name: float(cost) for name, cost, *_ in list(csv.reader(file))[1:]}
    known = [(vmi.read_problem(TINY_CASES / f"{name}.json"), x) for name, x in optima.items()]
    for problem, plan in map(feasible_problem, range(100)):
        known.append((problem, vmi.check(problem, plan).cost.total))
    shares = [least_cost(problem) / cost for problem, cost in known if cost]
    assert max(shares) <= 1 + 1e-6
    assert sum(shares) / len(shares) > 0.2
