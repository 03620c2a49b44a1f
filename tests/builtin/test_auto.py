import threading
from pathlib import Path

import pytest

import vmi
from vmi import Feature
from vmi.plugin import Cluster, features_except, stage
from vmi.testing import feasible_problem

ROOT = Path(__file__).parents[2]
RULES_THAT_THE_CASES_LACK = {
    Feature.CUSTOMER_PERIODS,
    Feature.STOP_COSTS,
    Feature.MIN_DROP,
    Feature.COMPARTMENTS,
    Feature.WEIGHT_LIMITS,
    Feature.MISSING_ROADS,
}
SEEDS = range(40)


def two_shops(customers=None, **changes):
    shop = {"x": 0, "y": 10, "stock": {"milk": {"demand": 4, "max": 12}}}
    data = {
        "horizon": {"periods": 3},
        "products": [{"id": "milk"}],
        "network": {
            "depots": [{"id": "dairy", "x": 0, "y": 0}],
            "customers": [{"id": "a", **shop}, {"id": "b", **shop}]
            if customers is None
            else customers,
        },
        "vehicles": [{"id": "van", "capacity": 24}],
    }
    return vmi.read_problem(data | changes)


def test_the_random_problems_use_the_rules_that_the_cases_lack():
    problems = [feasible_problem(seed)[0] for seed in SEEDS]
    assert set().union(*(p.features for p in problems)) >= RULES_THAT_THE_CASES_LACK
    counts = [v.count for p in problems for v in p.vehicles]
    assert any(isinstance(count, tuple) and len(set(count)) > 1 for count in counts)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_plans_any_small_problem_that_has_a_plan(seed):
    problem, witness = feasible_problem(seed)
    result = vmi.solve(problem, iterations=300, workers=1)
    assert result.feasible
    assert result.warnings == ()
    assert vmi.check(problem, result.plan).violations == ()
    assert result.cost.total <= vmi.check(problem, witness).cost.total + 1e-6


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (two_shops(), 20),  # at one spot, and one van takes all three periods' milk
        (two_shops(horizon={"periods": 1}), 20),
        (two_shops(customers=[]), 0),
        (two_shops(customers=[], vehicles=[], products=[]), 0),
        (two_shops(customers=[{"id": "a", "x": 5, "y": 0, "stock": {"milk": {}}}]), 0),
        (two_shops(customers=[{"id": "a", "x": 0, "y": 0, "stock": {"milk": {"demand": 1}}}]), 0),
    ],
)
def test_edge_cases_just_work(problem, cost):
    result = vmi.solve(problem, iterations=100)
    assert (result.status, result.cost.total, result.warnings) == ("optimal", cost, ())


def test_the_same_seed_workers_and_iterations_give_the_same_plan():
    problem = vmi.generate("tanks", options={"customers": 40, "periods": 6})

    def plan(seed):
        return vmi.solve(problem, improvement="joint-search", iterations=1500, workers=2, seed=seed)

    first = plan(3).plan
    assert first == plan(3).plan
    assert first != plan(4).plan


def test_cancelling_the_search_gives_the_best_plan_so_far():
    problem = vmi.generate("tanks", options={"customers": 100})
    cancel = threading.Event()

    def cancel_in_the_search(progress):
        if progress.stage == "joint-search":
            cancel.set()

    result = vmi.solve(problem, time_limit=600, progress=cancel_in_the_search, cancel=cancel)
    assert (result.status, result.run.stopped) == ("feasible", "cancelled")


def test_a_clusters_vehicle_binds_the_first_allocation():
    fleet = [{"id": "van"}, {"id": "lorry", "fixed_cost": 100}]
    problem = two_shops(vehicles=fleet)

    @stage("clustering", "by-lorry", features=features_except())
    def by_lorry():
        return [Cluster(customers=["a", "b"], vehicle="lorry")]

    def first_cost(**swaps):
        return vmi.solve(problem, iterations=50, plugins=[by_lorry], **swaps).run.stages

    assert first_cost(clustering="by-lorry")[1].cost == first_cost()[0].cost + 100


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda p: p.stem)
def test_the_examples_get_a_plan(path):
    result = vmi.solve(vmi.read_problem(path), improvement="joint-search", iterations=3000)
    assert result.feasible


@pytest.mark.parametrize(
    "name",
    [
        "benchmarks/dimacs-irp/L_abs1n50_3_H.dat",
        "benchmarks/periodic/p02",
        "benchmarks/periodic-windows/pr01",
        "benchmarks/production/A_050_ABS1_50_1.prp",
        "benchmarks/multi-depot/PR11A.vrp",
        "benchmarks/site-dependent/PR01.vrp",
        "cases/full/bottled-water-low.json",
        "cases/full/dairy-80.json",
        "cases/full/foodservice-56.json",
        "cases/full/grocery-100x14.json",
        "cases/full/production-18x6x20-small-shifts.json",
        "cases/full/restaurants-60.json",
    ],
)
def test_the_search_plans_one_problem_of_each_kind(shared, name):
    problem = vmi.read_problem(shared / name)
    result = vmi.solve(problem, improvement="joint-search", iterations=6000, workers=1)
    assert result.feasible
    assert result.warnings == ()


def test_a_demand_in_the_wrong_units_does_not_keep_the_run_from_ending():
    shop = {"id": "a", "x": 0, "y": 1, "stock": {"milk": {"demand": 1e9}}}
    problem = two_shops(customers=[shop], rules={"split_deliveries": True})
    assert vmi.solve(problem, time_limit=0.1).status == "unknown"
