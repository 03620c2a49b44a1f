import json
from statistics import fmean

import attrs
import pytest

import vmi
from outcomes import has_own_plan
from vmi import Feature
from vmi.testing import feasible_problem
from vmi_temperature_zones.inventory import multi_vehicle_inventory
from vmi_temperature_zones.present_practice import order_up_to

METHODS = ["three-stage", "order-up-to"]


def chain(stores=8, **options):
    return vmi.generate("restaurants", options={"stores": stores, **options})


def solve(problem, method, **more):
    return vmi.solve(problem, method, iterations=30, workers=1, **more)


def one_store(stock, periods=7, cyclic=True, check="after_delivery", **store):
    return vmi.Problem(
        horizon={"periods": periods, "cyclic": cyclic},
        products=[{"id": "p"}],
        network={
            "depots": [{"id": "dc", "x": 0, "y": 0}],
            "customers": [{"id": "s", "x": 3, "y": 4, "stock": {"p": stock}, **store}],
        },
        vehicles=[{"id": "van", "capacity": 50, "fixed_cost": 10}],
        rules={"storage_check": check},
    )


def deliveries(result):
    assert has_own_plan(result)
    return {r.period: r.trips[0].stops[0].deliver["p"] for r in result.plan.routes}


@pytest.mark.parametrize("method", METHODS)
def test_a_week_started_from_its_reported_opening_stocks_ends_with_them(method, tmp_path):
    problem = chain()
    result = solve(problem, method)
    vmi.write_plan(result, tmp_path / "plan.json")
    opening = json.loads((tmp_path / "plan.json").read_text())["opening_stock"]
    assert has_own_plan(result) and opening == result.verdict.opening_stock
    stops = [(r.period, s) for r in result.plan.routes for trip in r.trips for s in trip.stops]
    for store in problem.network.customers:
        for product, stock in store.stock.items():
            levels = [opening[store.id][product]]
            for day, used in enumerate(stock.demand, 1):
                own = [s for period, s in stops if (period, s.customer) == (day, store.id)]
                levels.append(levels[-1] + sum(s.deliver.get(product, 0) for s in own) - used)
            assert levels[-1] == pytest.approx(levels[0], abs=1e-6)
            assert min(levels) == pytest.approx(0, abs=1e-6)
            assert max(levels) <= store.zone_capacity[product] + 1e-6


@pytest.mark.parametrize(
    ("method", "stage", "cases", "least"),
    [("three-stage", multi_vehicle_inventory, 30, 28), ("order-up-to", order_up_to, 30, 22)],
)
def test_most_random_problems_that_have_a_plan_get_one(method, stage, cases, least):
    # Stores that order for themselves can overwhelm any fleet that is just large enough.
    features = stage.features - ({Feature.LIMITED_FLEET} if method == "order-up-to" else set())
    results = [solve(feasible_problem(n, features)[0], method) for n in range(cases)]
    assert sum(has_own_plan(result) for result in results) >= least


@pytest.mark.parametrize("method", METHODS)
def test_edge_cases(method):
    assert has_own_plan(solve(chain(0), method))
    assert deliveries(solve(one_store({}), method)) == {}
    assert deliveries(solve(one_store({"demand": 3}, periods=1), method)) == {1: 3}
    assert not solve(one_store({"demand": 9, "max": 5}), method).feasible


def test_three_stage_refuses_a_clock():
    with pytest.raises(vmi.InputError, match="time_windows"):
        solve(one_store({"demand": 1}, window=[0, 60]), "three-stage")


@pytest.mark.parametrize("limit", [{"max_weight": 10}, {"zone_capacity": {"cold": 10}}], ids=str)
def test_one_call_brings_no_more_than_a_vehicle_holds_by_any_limit(limit):
    # Two days' use would save a call. It fits product by product, but not together.
    stock = {id: {"demand": 4} for id in "ab"}
    problem = vmi.Problem(
        horizon={"periods": 2},
        zones=[{"id": "cold"}],
        products=[{"id": id, "weight": 1, "zone": "cold"} for id in stock],
        network={
            "depots": [{"id": "dc", "x": 0, "y": 0}],
            "customers": [{"id": "s", "x": 3, "y": 4, "stock": stock, "stop_cost": 100}],
        },
        vehicles=[{"id": "van", **limit}],
    )
    result = solve(problem, "three-stage")
    assert has_own_plan(result) and [route.period for route in result.plan.routes] == [1, 2]


@pytest.mark.parametrize("price_travel", [True, False])
def test_no_store_gets_an_empty_call(price_travel):
    result = solve(chain(12), "three-stage", options={"price_travel": price_travel})
    assert has_own_plan(result)
    assert all(stop.deliver for r in result.plan.routes for trip in r.trips for stop in trip.stops)


def test_the_figures_count_routes_and_stops():
    figures = solve(one_store({"demand": 2, "max": 6}), "order-up-to").figures
    assert figures == {
        "routes": 3,
        "routes.van": 3,
        "routes_in_busiest_period": 1,
        "stops_per_customer": 3,
    }


def test_three_stage_beats_present_practice():
    result = solve(chain(12), "three-stage")
    assert has_own_plan(result)
    assert result.cost.total < solve(chain(12), "order-up-to").cost.total


def test_dry_goods_go_by_the_cheaper_dry_vehicle():
    problem = chain(1, restricted=0)
    store = problem.network.customers[0]
    store = attrs.evolve(store, stock={"dry": store.stock["dry"]})
    problem = attrs.evolve(problem, network=attrs.evolve(problem.network, customers=[store]))
    assert all(r.vehicle.endswith("dry") for r in solve(problem, "three-stage").plan.routes)


@pytest.mark.parametrize(
    "swap",
    [
        {"allocation": "lot-sizing"},
        {"allocation": "order-up-to"},
        {"clustering": "k-means"},
        {"routing": "pyvrp"},
    ],
    ids=str,
)
def test_a_stage_can_be_swapped(swap):
    assert has_own_plan(solve(chain(2), "three-stage", **swap))


def test_a_store_is_filled_up_on_the_day_that_it_would_run_out():
    problem = one_store({"initial": 5, "demand": 2, "max": 7}, cyclic=False)
    assert deliveries(solve(problem, "order-up-to")) == {3: 6, 6: 6}


def test_a_store_is_filled_up_before_it_closes():
    stock = {"initial": 5, "demand": 2, "max": 9}
    problem = one_store(stock, periods=4, cyclic=False, delivery_periods=[1, 2])
    assert deliveries(solve(problem, "order-up-to")) == {2: 5}


def test_a_backlog_larger_than_a_vehicle_is_made_up_load_by_load():
    problem = one_store({"initial": -70, "backorder_cost": 1}, periods=3, cyclic=False)
    assert deliveries(solve(problem, "order-up-to")) == {1: 50, 2: 20}


def test_one_visit_comes_early_to_close_the_cycle():
    assert deliveries(solve(one_store({"demand": 2, "max": 6}), "order-up-to")) == {
        3: 6,
        4: 2,
        7: 6,
    }


def test_present_practice_sends_the_largest_three_zone_vehicle_that_may_come():
    problem = chain()
    for route in solve(problem, "order-up-to").plan.routes:
        for stop in route.trips[0].stops:
            is_restricted = int(stop.customer.removeprefix("store-")) <= 4
            assert route.vehicle == ("medium-3zone" if is_restricted else "large-3zone")


def test_generated_stores_follow_the_papers_tables():
    stores = chain(600).network.customers
    assert sum(store.vehicles is not None for store in stores) == 300
    assert fmean(s.stock["dry"].demand[0] for s in stores) == pytest.approx(0.039, rel=0.05)
    assert fmean(s.stock["frozen"].demand[6] for s in stores) == pytest.approx(0.059, rel=0.05)
    assert fmean(s.zone_capacity["chilled"] for s in stores) == pytest.approx(0.30, rel=0.05)


def test_the_fleet_and_access_change_nothing_else():
    plain, varied = chain(), chain(restricted=0, fleet="large-3zone,medium-dry")
    assert [vehicle.id for vehicle in varied.vehicles] == ["medium-dry", "large-3zone"]
    assert varied.network.customers == tuple(
        attrs.evolve(s, vehicles=None) for s in plain.network.customers
    )
    assert Feature.SITE_ACCESS in plain.features


def test_a_fleet_that_cannot_serve_every_store_is_refused():
    with pytest.raises(vmi.InputError, match="Add medium-3zone"):
        chain(fleet="large-3zone")
