"""The model's classes as Python values, and problems that are odd but not wrong."""

import copy
import datetime
import pickle

import attrs
import numpy as np
import pytest

import vmi
from by_hand import EAST, MILK, NORTH, VAN, judge, mistakes, route, shops


@pytest.fixture
def problem():
    return vmi.read_problem(shops({f"{MILK}.demand": [1, 2, 3], "extras": {"tags": ["a"]}}))


def test_a_problem_written_in_python_equals_its_json():
    stock = {"milk": vmi.CustomerStock(demand=np.array([1, 2]), max=np.float64(9))}
    shop = vmi.Customer(id="shop", x=1, y=2, window=("07:30", 600), stock=stock)
    built = vmi.Problem(
        horizon=vmi.Horizon(periods=np.int64(2), start_date=datetime.date(2027, 1, 4)),
        products=(vmi.Product(id=id) for id in ["milk"]),
        network=vmi.Network(depots=[vmi.Depot(id="dairy", x=0, y=0)], customers=[shop]),
        vehicles=[vmi.Vehicle(id="van")],
    )
    customer = {"id": "shop", "x": 1, "y": 2, "window": [450, "10:00"]}
    customer["stock"] = {"milk": {"demand": [1, 2], "max": 9}}
    assert built == vmi.read_problem(
        {
            "horizon": {"periods": 2, "start_date": "2027-01-04"},
            "products": [{"id": "milk"}],
            "network": {"depots": [{"id": "dairy", "x": 0, "y": 0}], "customers": [customer]},
            "vehicles": [{"id": "van"}],
        }
    )


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies_are_equal_and_hash_alike(problem, clone):
    plan = vmi.Plan(routes=[route(1, {"north": 6})])
    verdict = vmi.check(problem, plan)
    assert {problem: "found", plan: "too"}[clone(problem)] == "found"
    assert {clone(plan)} == {plan}
    assert vmi.check(clone(problem), clone(plan)) == clone(verdict)


def test_an_input_error_survives_pickling():
    error = vmi.InputError([vmi.Mistake("a.b", "wrong.", file="week.json")])
    assert str(pickle.loads(pickle.dumps(error))) == "week.json, a.b: wrong."


def test_nothing_can_be_changed_in_place(problem):
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        problem.name = "other"
    with pytest.raises(TypeError, match="evolve"):
        problem.network.customers[0].stock["milk"] = vmi.CustomerStock()
    with pytest.raises(ValueError, match="read-only"):
        problem.arrays.customers.demand[0, 0, 0] = 1


def test_the_callers_later_changes_do_not_reach_a_record():
    demand, extras = [1, 2], {"tags": ["a"]}
    stock = vmi.CustomerStock(demand=demand, extras=extras)
    demand.append(3)
    extras["tags"].append("b")
    assert (stock.demand, stock.extras) == ((1, 2), {"tags": ["a"]})


def test_evolve_checks_again_and_drops_cached_views(problem):
    assert problem.arrays.vehicles.capacity.tolist() == [20]
    bigger = attrs.evolve(problem, vehicles=[attrs.evolve(problem.vehicles[0], capacity=30)])
    assert bigger.arrays.vehicles.capacity.tolist() == [30]
    (mistake,) = mistakes(attrs.evolve, problem, horizon=vmi.Horizon(periods=4))
    assert mistake.path == f"{MILK}.demand"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"network.customers": []},
        {"network.customers": [], "products": [], "vehicles": [], "horizon.cyclic": True},
        {"horizon.periods": 1, f"{MILK}.demand": [0]},
        {f"{NORTH}.stock": {}, f"{VAN}.count": 0, "horizon.delivery_periods": []},
        {MILK: {"initial": 2, "min": 5, "lost_sale_cost": 1}},
    ],
)
def test_with_nothing_to_do_the_empty_plan_is_free(changes):
    verdict = judge(changes)
    assert (verdict.feasible, verdict.cost.total) == (True, 0)


def test_two_sites_may_share_a_spot():
    verdict = judge({f"{EAST}.x": 0, f"{EAST}.y": 30}, route(1, {"north": 1, "east": 1}))
    assert verdict.cost.total == 60


def test_a_degree_of_latitude_is_111_km():
    network = {"depots": [{"id": "dairy", "lat": 50, "lon": 4}]}
    network["customers"] = [{"id": "north", "lat": 51, "lon": 4}]
    cost = judge({"network": network}, route(1, {"north": {}})).cost
    assert cost.total == pytest.approx(2 * 111.195, abs=0.001)
