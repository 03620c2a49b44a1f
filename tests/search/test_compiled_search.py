"""The compiled search alone, with no MIP to mend its plans, against the checker."""

import csv
from pathlib import Path

import attrs
import pytest

import vmi
from vmi.search._engine import Chain, FlatPlan
from vmi.search.flat_plans import flatten_plan, unflatten
from vmi.search.instance import compiled
from vmi.testing import feasible_problem, random_problem

TINY = Path(__file__).parents[1] / "cases" / "tiny"


def search(problem, rounds, start=None, seed=1):
    chain = Chain(compiled(problem), True, seed)
    chain.begin(flatten_plan(problem.arrays, start) if start else FlatPlan())
    chain.anneal(rounds, float("inf"), 4, 0.03)
    faults, cost = chain.standing()
    return faults == 0, cost, vmi.check(problem, unflatten(problem.arrays, chain.best()))


@pytest.mark.parametrize("seed", range(150))
def test_its_running_totals_agree_with_the_checker(seed):
    feasible, cost, verdict = search(random_problem(seed), rounds=600)
    assert feasible == verdict.feasible
    if feasible:
        assert cost == pytest.approx(verdict.cost.total, rel=1e-7)


@pytest.mark.parametrize("seed", range(100))
def test_it_scores_a_given_feasible_plan_as_feasible(seed):
    # It takes only a plan's setups, and works out the lot sizes anew.
    problem, witness = feasible_problem(seed, frozenset(vmi.Feature) - {vmi.Feature.PRODUCTION})
    feasible, _, verdict = search(problem, rounds=0, start=witness)
    assert feasible
    assert verdict.feasible


def test_it_finds_a_plan_for_nearly_all_tight_problems():
    found = [search(feasible_problem(seed)[0], rounds=3000)[2].feasible for seed in range(100)]
    assert sum(found) >= 94


def test_it_comes_close_to_the_proved_optima():
    with (TINY / "best_known.csv").open() as file:
        optima = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    gaps = []
    for name, optimum in optima.items():
        verdict = search(vmi.read_problem(TINY / f"{name}.json"), rounds=4000)[2]
        assert verdict.feasible, name
        gaps.append(verdict.cost.total / optimum - 1)
    assert min(gaps) > -1e-6
    assert sum(gaps) / len(gaps) < 0.01


def test_a_start_that_breaks_the_fleet_and_access_rules_is_mended():
    problem = vmi.read_problem(TINY / "tiny-21.json")
    trip = vmi.Trip(stops=[vmi.Stop(customer="c1", deliver={"b": 2.5})] * 2)
    start = vmi.Plan(routes=[vmi.Route(period=1, vehicle="v2", trips=[trip] * 3)] * 3)
    assert search(problem, rounds=4000, start=start)[2].feasible


@pytest.mark.parametrize("on_globe", [False, True])
def test_distances_worked_out_on_demand_are_the_checkers(monkeypatch, on_globe):
    monkeypatch.setattr("vmi.search.instance._MOST_SITES_IN_MATRIX", 0)
    problem = vmi.generate("tanks", options={"customers": 30, "periods": 4})

    def moved(site):
        if not on_globe:
            return site
        return attrs.evolve(site, x=None, y=None, lat=50 + site.y / 111, lon=site.x / 71)

    network = vmi.Network(
        depots=[moved(depot) for depot in problem.network.depots],
        customers=[moved(customer) for customer in problem.network.customers],
        travel=attrs.evolve(problem.network.travel, rounding="nearest"),
    )
    feasible, cost, verdict = search(attrs.evolve(problem, network=network), rounds=2000)
    assert feasible
    assert verdict.feasible
    assert cost == pytest.approx(verdict.cost.total, rel=1e-7)


def test_it_drives_through_a_customer_where_that_is_the_only_road():
    problem = vmi.read_problem(
        {
            "horizon": {"periods": 1},
            "products": [{"id": "a"}],
            "vehicles": [{"id": "van"}],
            "network": {
                "depots": [{"id": "depot"}],
                "customers": [{"id": "gate"}, {"id": "yard", "stock": {"a": {"demand": 3}}}],
                "travel": {"distances": [[0, 2, None], [2, 0, 3], [4, None, 0]]},
            },
        }
    )
    verdict = search(problem, rounds=200)[2]
    assert verdict.feasible
    assert verdict.cost.total == 2 + 3 + 4


def plant(horizon, stock, products, customer, **line):
    return vmi.read_problem(
        {
            "horizon": horizon,
            "products": [{"id": id} for id in stock],
            "vehicles": [{"id": "van"}],
            "network": {
                "depots": [
                    {"id": "plant", "x": 0, "y": 0, "stock": stock}
                    | {"production": {"products": products, **line}}
                ],
                "customers": [{"id": "shop", "x": 0, "y": 1, **customer}],
            },
        }
    )


def test_in_a_cycle_receipts_lessen_what_is_made_later():
    horizon = {"periods": 2, "cyclic": True, "production_periods": [2], "delivery_periods": [2]}
    shop = {"stock": {"a": {"demand": [0, 10]}}}
    problem = plant(horizon, {"a": {"receipts": [5, 0]}}, {"a": {"unit_cost": 1}}, shop)
    verdict = search(problem, rounds=100)[2]
    assert (verdict.feasible, verdict.cost.production) == (True, 5)


def test_dropping_idle_setups_never_makes_a_plan_false():
    stock = {"a": {"holding_cost": 1}, "b": {"holding_cost": 1.5}}
    demand = {"a": {"demand": [0, 0, 5], "max": 5}, "b": {"demand": [0, 10, 8], "max": 10}}
    shop = {"stock": {id: line | {"holding_cost": 50} for id, line in demand.items()}}
    problem = plant({"periods": 3}, stock, {"a": {}, "b": {}}, shop, capacity=10)
    for rounds in (0, 200):
        feasible, cost, verdict = search(problem, rounds)
        assert (feasible, verdict.feasible) == (True, True)
        assert cost == pytest.approx(verdict.cost.total)
