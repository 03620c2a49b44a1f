import attrs
from many_products_cases import deliveries, shops

import vmi
from vmi.plugin import Allocation, Delivery
from vmi.testing import feasible_problem
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.day import route_allocation


def one_day(volumes, **arguments):
    stocks = {id: {"a": {"demand": volume}} for id, volume in volumes.items()}
    return shops(stocks, periods=1, **arguments)


def routed(problem):
    wanted = [
        Delivery(period=1, customer=c.id, deliver={"a": c.stock["a"].demand})
        for c in problem.network.customers
    ]
    allocation = Allocation(deliveries=wanted)
    plan = route_allocation(problem, allocation, InsertionOptions(), lambda: False)
    return plan, vmi.check(problem, plan)


def stops(plan):
    return ["".join(s.customer for s in trip.stops) for r in plan.routes for trip in r.trips]


def test_windows_decide_the_order_and_the_start_avoids_waiting():
    windows = {"a": {"window": [200, 210]}, "b": {"window": [100, 190]}}
    problem = one_day(
        {"a": 1, "b": 1}, places={"b": (0, 20)}, vehicle={"max_duration": 50}, **windows
    )
    plan, verdict = routed(problem)
    assert verdict.feasible
    assert (stops(plan), plan.routes[0].start) == (["ba"], 170)


def test_windows_that_clash_take_two_vehicles():
    window = {"window": [10, 15]}
    plan, verdict = routed(one_day({"a": 1, "b": 1}, places={"b": (10, 0)}, a=window, b=window))
    assert verdict.feasible
    assert sorted(stops(plan)) == ["a", "b"]


def test_three_loads_of_two_thirds_fill_two_trucks_only_if_they_may_be_split():
    volumes = dict.fromkeys("abc", 60)
    assert routed(one_day(volumes, capacity=90))[1].cost.total == 40
    assert routed(one_day(volumes, capacity=90, split=False))[1].cost.total == 60


def test_a_truck_for_a_near_shop_is_not_topped_up_with_goods_for_a_far_one():
    near = {"window": [0, 30]}
    plan, verdict = routed(one_day({"n": 50, "f": 100}, places={"f": (0, 100)}, n=near))
    assert (sorted(stops(plan)), verdict.cost.total) == (["f", "n"], 220)


def test_one_vehicle_reloads():
    plan, verdict = routed(one_day({"a": 250}, vehicle={"count": 1, "max_trips": 3}))
    assert verdict.feasible
    assert (len(plan.routes), stops(plan)) == (1, ["a", "a", "a"])


def test_a_shop_with_no_road_from_the_depot_is_reached_by_way_of_another():
    problem = one_day({"a": 1, "b": 1})
    travel = vmi.Travel(distances=[[0, None, 5], [5, 0, 5], [5, 5, 0]])
    plan, verdict = routed(
        attrs.evolve(problem, network=attrs.evolve(problem.network, travel=travel))
    )
    assert verdict.feasible
    assert stops(plan) == ["ba"]


def test_what_the_fleet_cannot_carry_is_still_delivered_and_the_fault_shows():
    plan, verdict = routed(one_day({"a": 150}, vehicle={"count": 1}))
    assert deliveries(plan) == {(1, "a", "a"): 150}
    assert [violation.code for violation in verdict.violations] == ["fleet_size"]


def test_it_reroutes_random_plans_with_every_feature():
    feasible = 0
    for seed in range(100):
        problem, known = feasible_problem(seed)
        depots = {v.id: v.depot or problem.network.depots[0].id for v in problem.vehicles}
        wanted = [
            Delivery(
                period=r.period, customer=s.customer, deliver=s.deliver, depot=depots[r.vehicle]
            )
            for r in known.routes
            for trip in r.trips
            for s in trip.stops
        ]
        allocation = Allocation(deliveries=wanted, production=known.production)
        plan = route_allocation(problem, allocation, InsertionOptions(), lambda: False)
        assert deliveries(plan) == {key: x for key, x in deliveries(known).items() if x}
        feasible += vmi.check(problem, plan).feasible
    assert feasible >= 93
