"""Regions of random problems with every feature, each judged by the checker."""

import math
import random
import threading

import attrs
import numpy as np
import pytest

import vmi
from vmi.builtin.improvement.regions.cutting import Cut
from vmi.builtin.improvement.tasks import Search
from vmi.model.pins import Pins
from vmi.plugin import Cluster
from vmi.search.annealing import Effort
from vmi.testing import feasible_problem


def cut_at_random(problem, plan, seed, clean=False, pins=None):
    chance, ids = random.Random(seed), list(problem.arrays.customers.ids)
    chance.shuffle(ids)
    count = min(len(ids), chance.choice([2, 2, 3]))
    clusters = [Cluster(customers=ids[number::count]) for number in range(count)]
    cut = Cut(problem, plan, pins or Pins(), clusters, clean)
    stocks = vmi.check(problem, plan).closing_stock
    return cut, cut.regions(stocks, np.random.default_rng(seed))


def searched(region, seed):
    effort = Effort(seconds=math.inf, rounds=150, workers=1, seed=seed, restarts=False)
    search = Search(region.problem, region.plan, region.pins, effort, math.inf)
    return search.run(threading.Event())


def costs(regions, plans):
    """The regions' total cost, or None unless all plans are feasible."""
    verdicts = [vmi.check(r.problem, plan) for r, plan in zip(regions, plans, strict=True)]
    return sum(v.cost.total for v in verdicts) if all(v.feasible for v in verdicts) else None


@pytest.mark.parametrize("seed", range(200))
def test_what_regions_gain_apart_the_whole_plan_gains(seed):
    problem, plan = feasible_problem(seed)
    cut, regions = cut_at_random(problem, plan, seed)
    before = costs(regions, [region.plan for region in regions])
    plans = [searched(region, seed) for region in regions]
    after = costs(regions, plans)
    assert before is not None
    assert after is not None
    verdict = vmi.check(problem, cut.joined(regions, plans))
    assert verdict.violations == ()
    gain = vmi.check(problem, plan).cost.total - verdict.cost.total
    if problem.horizon.cyclic:  # a depot needs less opening stock than its models together
        assert gain >= before - after - 1e-6
    else:
        assert gain == pytest.approx(before - after, abs=1e-6)


def test_after_a_clean_cut_feasible_regions_make_a_feasible_plan():
    joined = 0
    for seed in range(150):
        problem, plan = feasible_problem(seed)
        cut, regions = cut_at_random(problem, plan, seed, clean=True)
        assert cut.free_share == 1
        plans = [searched(region, seed) for region in regions]
        if costs(regions, plans) is not None:
            assert vmi.check(problem, cut.joined(regions, plans)).violations == (), seed
            joined += 1
    assert joined > 50


def test_the_shares_of_the_fleet_add_up_to_it():
    problem = vmi.generate("tanks", options={"customers": 60})
    plan = vmi.solve(problem, iterations=1, workers=1, improvement="joint-search").plan
    _, regions = cut_at_random(problem, plan, seed=1)
    total = sum(region.problem.arrays.vehicles.count for region in regions)
    assert np.array_equal(total, problem.arrays.vehicles.count)


def test_a_stand_in_takes_no_id_that_is_in_use():
    stock = {"oil": {"demand": 1, "max": 1}}
    customers = [{"id": f"#{n}", "x": n, "y": 1, "stock": stock} for n in range(6)]
    problem = vmi.Problem(
        horizon={"periods": 2},
        products=[{"id": "oil"}],
        network={"depots": [{"id": "#6", "x": 0, "y": 0}], "customers": customers},
        vehicles=[{"id": "van"}],
    )
    visits = [(1, [0, 1, 2]), (1, [3, 4, 5]), (2, [0, 1, 3]), (2, [2, 4, 5])]
    plan = vmi.Plan(
        routes=[
            {
                "period": period,
                "vehicle": "van",
                "trips": [{"stops": [{"customer": f"#{n}", "deliver": {"oil": 1}} for n in on]}],
            }
            for period, on in visits
        ]
    )
    halves = [Cluster(customers=["#0", "#1", "#2"]), Cluster(customers=["#3", "#4", "#5"])]
    cut = Cut(problem, plan, Pins(), halves, clean=False)
    assert cut.free_share == pytest.approx(4 / 6)
    for region in cut.regions(vmi.check(problem, plan).closing_stock, np.random.default_rng(1)):
        assert sorted(region.originals.values()) == ["#2", "#3"]
        assert not set(region.originals) & set(problem.arrays.sites.ids)
        attrs.evolve(region.problem.network)  # which checks that the ids are distinct
