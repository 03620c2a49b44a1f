"""The bounds are tight where that is easy to see, and never above a known cost."""

import csv
from itertools import islice

import numpy as np
import pytest

import vmi
from by_hand import CASES, DAIRY, EAST, MILK, NORTH, VAN, shops
from vmi.builtin.bounds import legs, reach, schedules
from vmi.builtin.bounds.counting import Counts
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.relaxations import by_counts, by_periods
from vmi.mip import solve
from vmi.testing import feasible_problem

with (CASES / "tiny" / "best_known.csv").open() as file:
    OPTIMA = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}

THIRSTY = {f"{MILK}.demand": 5}
LINE = {"products": {"milk": {"setup_cost": 12, "unit_cost": 2}}}


def counts_of(problem):
    return Counts(Needs(problem))


def lp_bound(build, counts, rounds=4):
    lessons, best = legs.Lessons.first(counts.graph), 0
    for _ in range(rounds):
        model, pooled_legs = build(counts, lessons)
        pooled_legs.cut_off(solve(model, relax=True), np.random.default_rng(1))
        bound, lessons = pooled_legs.review(solve(model, relax=True))
        best = max(best, bound)
    return best


@pytest.mark.parametrize(
    "changes, optimum",
    [
        ({}, 60),
        ({f"{VAN}.fixed_cost": 7, f"{NORTH}.stop_cost": 3}, 70),
        ({f"{MILK}.max": 5}, 3 * 60),
        ({f"{MILK}.holding_cost": 1}, 60 + 10 + 5),
        ({f"{MILK}.lost_sale_cost": 1}, 15),
        ({f"{MILK}.max": 10, "horizon.cyclic": True}, 2 * 60),
        ({f"{VAN}.capacity": 2, "rules.split_deliveries": True}, 8 * 60),
        ({f"{NORTH}.full_truckload": True, f"{EAST}.stock.milk.demand": 1}, 60 + 80),
        ({f"{DAIRY}.stock": {"milk": {}}, f"{DAIRY}.production": LINE}, 60 + 12 + 30),
        ({f"{DAIRY}.stock": {"milk": {"initial": 20, "holding_cost": 1}}, f"{EAST}.stock": {},
          f"{MILK}.holding_cost": 1}, 60 + 15 + 10 + 5),
    ],
)  # fmt: skip
def test_the_quick_bound_is_the_optimum_of_a_simple_problem(changes, optimum):
    problem = vmi.read_problem(shops(THIRSTY | changes))
    assert counts_of(problem).quick_bound() == pytest.approx(optimum)


def test_a_way_through_another_customer_lowers_the_bound():
    roads = {"network.travel.distances": [[0, 30, 1], [2, 0, 50], [50, 4, 0]]}
    bound = vmi.bound(vmi.read_problem(shops(THIRSTY | roads)), iterations=100)
    assert bound.lower_bound == pytest.approx(1 + 4 + 2)


@pytest.mark.parametrize(
    "changes, optimum",
    [
        ({"network.customers": []}, 0),
        ({"vehicles": [], f"{MILK}.lost_sale_cost": 2}, 30),
        ({f"{NORTH}.full_truckload": True, f"{EAST}.full_truckload": True}, 60),
        ({f"{VAN}.capacity": None, f"{VAN}.cost_per_distance": 0, f"{VAN}.fixed_cost": 9}, 9),
    ],
    ids=["no customers", "no vehicles", "no shared trips", "no capacity"],
)
def test_every_relaxation_copes_with_a_degenerate_problem(changes, optimum):
    counts = counts_of(vmi.read_problem(shops(THIRSTY | changes)))
    bounds = [lp_bound(build, counts, rounds=1) for build in (by_counts, by_periods)]
    assert [max(islice(counts.by_moats(0.5), 3)), *bounds] == pytest.approx([optimum] * 3)


@pytest.mark.parametrize("name", OPTIMA)
def test_no_bound_is_above_a_listed_optimum(name):
    counts = counts_of(vmi.read_problem(CASES / "tiny" / f"{name}.json"))
    bounds = [counts.quick_bound(), *islice(counts.by_moats(0.5), 10)]
    bounds += [lp_bound(build, counts, rounds=2) for build in (by_counts, by_periods)]
    assert 0.5 * OPTIMA[name] < max(bounds) <= OPTIMA[name] + 1e-3


@pytest.mark.parametrize("seed", range(8))
def test_leaving_legs_out_of_the_lp_never_raises_its_bound(seed):
    problem = vmi.generate("tanks", seed=seed, options={"customers": 12, "periods": 2})
    counts, none = counts_of(problem), legs.Cuts.none(13, 1)
    complete = solve(
        by_counts(counts, legs.Lessons(np.ones((13, 13), bool), none)).model, relax=True
    )
    star = np.logical_or.outer(*[np.arange(13) == 0] * 2)
    model, few = by_counts(counts, legs.Lessons(star, none))
    restricted = solve(model, relax=True)
    assert few.review(restricted)[0] <= complete.objective + 1e-6 <= restricted.objective + 2e-6


def test_the_shortcuts_for_huge_problems_only_lower_the_bound(monkeypatch):
    problems = [feasible_problem(seed)[0] for seed in range(60)]
    full = np.array([counts_of(problem).by_loads() for problem in problems])
    monkeypatch.setattr(schedules, "_MOST_CELLS", 1)
    monkeypatch.setattr(reach, "_LARGEST_MATRIX", 1)
    cut_short = np.array([counts_of(problem).by_loads() for problem in problems])
    assert (cut_short <= full + 1e-9).all() and (cut_short < full).any()


def test_shifting_cost_between_stops_and_legs_raises_the_bound():
    row = [{"id": f"c{x}", "x": x, "y": 0, "stock": {"milk": {"demand": 1}}} for x in (3, -4, 9)]
    bounds = list(
        islice(counts_of(vmi.read_problem(shops({"network.customers": row}))).by_moats(0), 40)
    )
    assert bounds[0] < max(bounds) <= 2 * (9 + 4) + 1e-9


def test_thousands_of_customers_get_a_bound_without_a_matrix():
    problem = vmi.generate("tanks", options={"customers": 2100, "periods": 3})
    assert vmi.bound(problem, iterations=1).lower_bound > 0
    assert "distances" not in vars(problem.arrays.roads)


def test_more_effort_gives_a_better_bound_that_stays_below_the_best_known(shared):
    folder, name = shared / "benchmarks" / "dimacs-irp", "L_abs1n100_2_L"
    with (folder / "best_known.csv").open() as file:
        (best,) = (float(r["best_known"]) for r in csv.DictReader(file) if r["instance"] == name)
    problem = vmi.read_problem(next(folder.glob(f"{name}.*")))
    short, long = (vmi.bound(problem, iterations=n).lower_bound for n in (1, 12))
    assert counts_of(problem).quick_bound() <= short < long
    assert 0.9 * best < long < best
