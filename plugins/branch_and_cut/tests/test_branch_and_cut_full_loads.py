import attrs
import pytest
from water_cases import customer, one_product, solve

import vmi
from vmi.plugin import Allocation, Delivery
from vmi.testing import feasible_problem
from vmi_branch_and_cut.direct_trips import route_directly
from vmi_branch_and_cut.features import RULE_FEATURES
from vmi_branch_and_cut.full_loads import allocate_full_loads


def drops(problem):
    result = solve(problem, "full-loads")
    assert (result.feasible, result.warnings) == (True, ())
    return [
        (route.period, stop.customer, stop.deliver["water"])
        for route in result.plan.routes
        for stop in route.trips[0].stops
    ]


def test_a_full_truck_goes_only_when_the_stock_would_run_out():
    problem = one_product([customer("shop", 3, 4, 4, initial=5)], periods=5)
    assert drops(problem) == [(2, "shop", 10), (4, "shop", 10)]


def test_what_the_plant_cannot_store_goes_to_the_nearest_regional_depot_with_room():
    stock = {"water": vmi.DepotStock(receipts=25)}
    plant = vmi.Depot(id="plant", x=0, y=0, capacity=8, stock=stock)
    shops = [
        customer("far", 0, 9, 0),
        customer("near", 0, 5, 0, capacity=15),
        customer("wholesaler", 0, 1, 0, full_truckload=True),
    ]
    assert drops(one_product(shops, plant=plant)) == [(1, "near", 10), (1, "far", 10)]


def test_loads_are_sent_ahead_when_the_fleet_or_the_calendar_requires():
    busy = one_product([customer("shop", 3, 4, [0, 20])], periods=2, trucks=1)
    assert drops(busy) == [(1, "shop", 10), (2, "shop", 10)]
    once = one_product([customer("shop", 3, 4, [0, 20])], periods=2, split=False)
    assert drops(once) == drops(busy)
    closed = one_product([customer("shop", 3, 4, [0, 5], delivery_periods=[1])], periods=2)
    assert drops(closed) == [(1, "shop", 10)]


def test_a_truck_is_not_filled_with_what_another_customer_needs():
    plant = vmi.Depot(id="plant", x=0, y=0, stock={"water": vmi.DepotStock(initial=12)})
    shops = [customer("first", 0, 1, [3, 0]), customer("second", 0, 2, [0, 8])]
    assert drops(one_product(shops, periods=2, plant=plant)) == [(1, "first", 4), (2, "second", 8)]


def test_direct_trips_divides_another_stages_large_delivery():
    problem = one_product([customer("shop", 3, 4, 25)])
    result = vmi.solve(problem, "full-loads", allocation="lot-sizing", iterations=50)
    assert (result.feasible, result.warnings, len(result.plan.routes)) == (True, (), 3)


def test_direct_trips_overloads_no_truck_with_units_that_pack_badly():
    # Three crates of 6 fill 18 of two trucks' 20, yet each needs a truck of its own.
    plain = one_product([customer("shop", 3, 4, 3)])
    problem = attrs.evolve(plain, products=[vmi.Product(id="water", size=6)])
    crates = Delivery(period=1, customer="shop", deliver={"water": 3})
    plan = route_directly(problem, Allocation(deliveries=[crates]))
    assert (vmi.check(problem, plan).feasible, len(plan.routes)) == (True, 3)


def test_the_rule_plans_most_random_problems():
    problems = [feasible_problem(seed, RULE_FEATURES)[0] for seed in range(60)]
    plans = [route_directly(p, allocate_full_loads(p, lambda: False)) for p in problems]
    assert sum(vmi.check(*pair).feasible for pair in zip(problems, plans, strict=True)) >= 40


@pytest.mark.parametrize("demand", ["low", "moderate", "high"])
def test_the_rule_fills_every_truck_in_the_full_cases(shared, demand):
    problem = vmi.read_problem(shared / f"cases/full/bottled-water-{demand}.json")
    result = solve(problem, "full-loads")
    assert (result.feasible, result.warnings) == (True, ())
    assert {sum(r.trips[0].stops[0].deliver.values()) for r in result.plan.routes} == {22}
