import attrs
import pytest
from many_products_cases import lasting, shops, solve

import vmi
from vmi.testing import feasible_problem
from vmi_many_products.bound import least_cost
from vmi_many_products.stages import PLANNING_FEATURES

METHODS = [
    "vendor-model",
    "customer-model",
    "hill-climbing",
    "iterated-local-search",
    "nested-partitioning",
]


@pytest.mark.parametrize("method", METHODS)
def test_random_problems_mostly_get_a_plan(method):
    results = [solve(feasible_problem(seed, PLANNING_FEATURES)[0], method) for seed in range(25)]
    assert not [warning for r in results for warning in r.warnings if "failed" in warning]
    assert sum(result.feasible for result in results) >= 23


@pytest.mark.parametrize("method", METHODS)
def test_a_small_grocery_gets_a_checked_plan(method):
    problem = vmi.generate("grocery", options={"products": 8})
    options = {"product-clusters.mip_priced_clusters": 5}
    result = solve(problem, method, **options)
    assert result.feasible
    assert result.cost.total >= least_cost(problem)


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_do_and_no_way_to_do_it(method):
    problem = shops({"s": {"a": lasting(1)}}, periods=1)
    nobody = attrs.evolve(problem, network=attrs.evolve(problem.network, customers=[]))
    assert solve(problem, method).cost.total == solve(nobody, method).cost.total == 0
    for vehicle in ({"count": 0}, {"capacity": 0}, {"max_duration": 1}):
        assert not solve(
            shops({"s": {"a": lasting(0)}}, periods=2, vehicle=vehicle), method
        ).feasible


def test_a_rule_that_the_pack_would_ignore_is_refused():
    problem = shops({"s": {"a": lasting(0)}}, periods=2, s={"capacity": 50})
    with pytest.raises(vmi.InputError, match="shared_storage"):
        solve(problem, "customer-model")


def test_the_figures_of_a_plan():
    # The shelf forces three visits; with no such limit 150 units would take two trucks.
    problem = shops({"s": {"a": {"demand": 50, "max": 50}}}, periods=3)
    assert solve(problem, "customer-model").figures == {
        "volume": 150,
        "distance": 60,
        "delivery_days": 3,
        "full_truck_distance": 30,
        "volume_per_distance": 2.5,
        "estimated_best_volume_per_distance": 3.75,
    }


@pytest.mark.parametrize("method", METHODS)
def test_a_vehicle_type_that_never_drives_changes_nothing(method):
    stock = {id: lasting(days) for days, id in enumerate("abc")}
    problem = shops({"s": stock}, periods=8, lots=dict.fromkeys(stock, 60), capacity=40)
    idle = vmi.Vehicle(id="idle", capacity=500, count=0)
    alone = solve(problem, method)
    beside = solve(attrs.evolve(problem, vehicles=[*problem.vehicles, idle]), method)
    assert beside.plan == alone.plan
    for name in ("full_truck_distance", "estimated_best_volume_per_distance"):
        assert beside.figures[name] == alone.figures[name]


@pytest.mark.parametrize("name", ["order_cost", "early_penalty", "max_shift", "leg_weight"])
def test_an_option_that_would_overflow_is_refused(name):
    with pytest.raises(vmi.InputError, match="too large"):
        solve(shops({"s": {"a": lasting(0)}}, periods=2), "vendor-model", **{name: 1e308})


def test_nested_partitioning_nears_full_trucks_on_the_hundred_product_case(shared):
    problem = vmi.read_problem(shared / "cases" / "full" / "grocery-100x14.json")
    found = solve(problem, "nested-partitioning").figures
    assert found["distance"] <= 1.07 * found["full_truck_distance"]
    assert found["distance_after_search"] < found["distance_before_search"]


def test_the_generator_follows_the_thesis():
    problem = vmi.generate("grocery", seed=3, options={"products": 50, "periods": 28})
    stores = problem.arrays.customers
    assert stores.demand.shape == (9, 50, 28)
    assert 16.4 <= stores.demand.min() < stores.demand.max() <= 24.7
    assert 150 <= stores.initial.min() < stores.initial.max() <= 200
    assert all(50 <= p.extras["eoq"]["order_cost"] <= 100 for p in problem.products)
    assert problem == vmi.generate("grocery", seed=3, options={"products": 50, "periods": 28})
    assert problem != vmi.generate("grocery", seed=4, options={"products": 50, "periods": 28})
