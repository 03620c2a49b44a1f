import csv
from pathlib import Path

import attrs
import pytest

import vmi
from vmi.builtin.improvement import exact
from vmi.plugin import Method, Step
from vmi.testing import feasible_problem

CASES = Path(__file__).parents[1] / "cases"
OPTIMA = dict(csv.reader((CASES / "tiny" / "best_known.csv").read_text().splitlines()))
ALONE = Method(name="alone", summary="", steps=[Step("improvement", "exact")])
# Between them these have every rule of the set, and each way of making the model stricter.
QUICK = [f"tiny-{n:02}" for n in (2, 3, 4, 7, 8, 10, 14, 16, 24, 25, 30, 34, 39)]


def prove(problem, **options):
    result = vmi.solve(problem, ALONE, iterations=10**6, workers=1, options=options)
    assert not [text for text in result.warnings if "exact" in text or "MIP" in text]
    return result


def toy(customers, vehicle, periods=1, rules=None, **travel):
    sites = [{"id": f"c{n}", "x": 10, "y": 0} | extra for n, extra in enumerate(customers)]
    return vmi.Problem(
        horizon={"periods": periods},
        products=[{"id": "p"}],
        network={"depots": [{"id": "d", "x": 0, "y": 0}], "customers": sites, "travel": travel},
        vehicles=[{"id": "v"} | vehicle],
        rules=rules or {},
    )


def needs(demand, **more):
    return {"stock": {"p": {"demand": demand} | more}}


@pytest.fixture(params=["pool", "arcs"])
def formulation(request, monkeypatch):
    if request.param == "arcs":
        monkeypatch.setattr(exact, "_LARGEST_POOL", -1)
    return request.param


@pytest.mark.parametrize("name", [*QUICK, "worked-example"])
def test_proves_the_listed_optimum(name):
    result = prove(vmi.read_problem(CASES / "tiny" / f"{name}.json"))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(float(OPTIMA[name]), abs=1e-3)


@pytest.mark.parametrize("name", ["tiny-02", "tiny-24", "tiny-30"])
def test_arcs_and_highs_agree(name, monkeypatch):
    monkeypatch.setattr(exact, "_LARGEST_POOL", -1)
    result = prove(vmi.read_problem(CASES / "tiny" / f"{name}.json"), mip_solver="highs")
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(float(OPTIMA[name]), abs=1e-3)


@pytest.mark.parametrize(
    "path", sorted((CASES / "impossible").glob("*.json")), ids=lambda p: p.stem
)
def test_proves_impossible(path):
    assert prove(vmi.read_problem(path)).status == "infeasible"


def test_never_loses_to_a_known_plan():
    cases = (feasible_problem(seed) for seed in range(200))
    small = [case for case in cases if case[0].arrays.customers.open.size <= 4][:20]
    assert len(small) == 20
    for problem, plan in small:
        result = prove(problem)
        assert result.status == "optimal"
        assert result.cost.total <= vmi.check(problem, plan).cost.total + 1e-6


def test_an_empty_stop_serves_as_a_shortcut(formulation):
    distances = [[0, 1, None], [50, 0, 1], [1, 50, 0]]
    result = prove(toy([needs(0), needs(1)], {"capacity": 5}, distances=distances))
    assert (result.status, result.cost.total) == ("optimal", 3)


def test_customers_at_one_spot_form_no_subtour(formulation):
    result = prove(toy([needs(1) | {"window": [0, 99]}] * 3, {"capacity": 5}))
    assert (result.status, result.cost.total) == ("optimal", 20)


def test_repeats_of_a_trip_do_not_share_whole_units():
    problem = toy([needs(5), needs(4)], {"capacity": 4.5}, rules={"split_deliveries": True})
    result = prove(problem)
    assert (result.status, result.cost.total) == ("optimal", 60)


def test_slow_unloading_takes_more_of_an_unlimited_fleet():
    customer = needs(9) | {"service_time_per_unit": 10}
    problem = toy(
        [customer], {"capacity": 99, "max_duration": 50}, rules={"split_deliveries": True}
    )
    result = prove(problem)
    assert (result.status, result.cost.total) == ("optimal", 60)


def test_a_restricted_model_proves_nothing(monkeypatch):
    monkeypatch.setattr(exact, "_LARGEST_POOL", -1)
    customer = needs(9) | {"service_time_per_unit": 10}
    problem = toy(
        [customer], {"capacity": 99, "max_duration": 50}, rules={"split_deliveries": True}
    )
    result = prove(problem)  # it needs three vehicles, and the model has room for two
    assert result.status != "infeasible"
    assert result.lower_bound <= 60 + 1e-6


def test_sales_are_not_lost_on_purpose():
    customer = needs(4, initial=4, final_min=3, lost_sale_cost=1)
    result = prove(toy([customer], {"capacity": 9}))
    assert (result.status, result.cost.total) == ("optimal", 20)


def test_a_cycle_holds_no_more_than_it_must():
    problem = toy([needs(2, final_min=2, holding_cost=1)], {"capacity": 9}, periods=2)
    result = prove(attrs.evolve(problem, horizon={"periods": 2, "cyclic": True}))
    assert (result.status, result.cost.total) == ("optimal", 22)
    assert [route.period for route in result.plan.routes] == [2]


def test_a_large_problem_is_handed_back():
    problem = vmi.generate("tanks", options={"customers": 200})
    steps = [Step("allocation", "labelling"), Step("routing", "annealing"), *ALONE.steps]
    method = Method(name="m", summary="", steps=steps)
    tried = vmi.solve(problem, method, iterations=1, workers=1)
    skipped = vmi.solve(problem, method, iterations=1, workers=1, options={"only_if_small": True})
    assert tried.plan == skipped.plan
    assert tried.status != "optimal"
    assert ["too many to solve" in "".join(r.warnings) for r in (tried, skipped)] == [True, False]
