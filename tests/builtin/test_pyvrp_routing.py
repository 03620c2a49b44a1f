import threading
from collections import Counter

import attrs

import vmi
from vmi import mip
from vmi.plugin import Allocation, Delivery, Method, Step, features_except, stage
from vmi.solvers.vrp import drops
from vmi.testing import feasible_problem


def route(problem, deliveries, production=(), iterations=200, **limits):
    routed = []

    @stage("allocation", "given", features=features_except())
    def given():
        return Allocation(deliveries=deliveries, production=production)

    @stage("improvement", "watch", features=features_except())
    def watch(plan):
        routed.append(plan)

    steps = [Step("allocation", "given"), Step("routing", "pyvrp"), Step("improvement", "watch")]
    method = Method(name="route", summary="", steps=steps)
    result = vmi.solve(problem, method, plugins=[given, watch], iterations=iterations, **limits)
    return routed[0] if routed else result.plan


def shops(demands, vehicles=({"capacity": 10},), depot=(), each=(), split=False, divisible=False):
    customers = [
        {"id": f"c{n}", "x": 10, "y": n, "stock": {"p": {"demand": demand}}, **dict(each)}
        for n, demand in enumerate(demands)
    ]
    problem = vmi.Problem(
        horizon={"periods": 1},
        products=[{"id": "p", "divisible": divisible}],
        network={"depots": [{"id": "d", "x": 0, "y": 0, **dict(depot)}], "customers": customers},
        vehicles=[{"id": f"v{n}", **vehicle} for n, vehicle in enumerate(vehicles)],
        rules={"split_deliveries": split},
    )
    return problem, [
        Delivery(period=1, customer=f"c{n}", deliver={"p": q}) for n, q in enumerate(demands)
    ]


def routed(case):
    plan = route(*case)
    assert vmi.check(case[0], plan).violations == ()
    return plan


def test_the_deliveries_of_a_feasible_plan_are_nearly_always_routed_as_cheaply():
    outcomes = Counter()
    for seed in range(150):
        problem, known = feasible_problem(seed)
        depot = {vehicle.id: vehicle.depot for vehicle in problem.vehicles}
        goods = {}
        for r in known.routes:
            for stop in (stop for trip in r.trips for stop in trip.stops):
                key = r.period, stop.customer, depot[r.vehicle]
                goods.setdefault(key, Counter()).update(stop.deliver)
        deliveries = [
            Delivery(period=t, customer=c, depot=d, deliver=q) for (t, c, d), q in goods.items()
        ]
        verdict = vmi.check(problem, route(problem, deliveries, known.production))
        cheap = verdict.cost.total <= vmi.check(problem, known).cost.total + 1e-4
        outcomes[verdict.feasible, cheap or not verdict.feasible] += 1
        if not (
            problem.rules.split_deliveries or vmi.Feature.UNIT_SERVICE_TIMES in problem.features
        ):
            assert verdict.feasible and cheap, seed
    assert outcomes[True, True] >= 140, outcomes


def test_an_exactly_full_load_is_kept_and_a_slight_overload_is_not():
    assert len(routed(shops([10 / 3] * 3, divisible=True)).routes) == 1
    assert len(routed(shops([10 / 3 + 1e-5] * 3, divisible=True)).routes) == 2


def test_an_oversized_delivery_is_divided():
    assert len(routed(shops([25, 5], split=True)).routes) == 3


def test_deliveries_are_cut_finer_when_the_fleet_is_short():
    assert len(routed(shops([8, 8, 8], [{"capacity": 12, "count": 2}], split=True)).routes) == 2


def test_a_remainder_is_not_left_below_the_least_drop():
    routed(shops([11], each={"min_drop": 4}, split=True))


def test_full_loads_are_made_up_from_several_vehicle_sizes():
    fleet = [{"capacity": 10}, {"capacity": 7}]
    plan = routed(shops([24], fleet, each={"full_truckload": True}, split=True))
    assert sorted(r.vehicle for r in plan.routes) == ["v0", "v1", "v1"]


def test_a_route_starts_late_to_keep_within_its_duration():
    case = shops([1], [{"max_duration": 20}], each={"window": [300, 400]})
    assert routed(case).routes[0].start == 290


def test_loading_time_counts_before_the_windows():
    case = shops([5, 5], depot={"service_time_per_unit": 2}, each={"window": [0, 25]})
    assert len(routed(case).routes) == 2


def test_a_delivery_goes_by_the_vehicle_that_it_names():
    problem, _ = shops([1], [{}, {"fixed_cost": 99}])
    plan = routed((problem, [Delivery(period=1, customer="c0", deliver={"p": 1}, vehicle="v1")]))
    assert plan.routes[0].vehicle == "v1"


def test_an_overload_is_left_for_the_checker():
    # The second vehicle keeps the problem possible, or the run would end before routing.
    problem, (delivery,) = shops([25], [{"capacity": 10}, {}])
    plan = route(problem, [attrs.evolve(delivery, vehicle="v0")])
    assert [v.code for v in vmi.check(problem, plan).violations] == ["vehicle_capacity"]


def test_with_no_vehicle_to_drive_nothing_is_routed():
    may_go_short = {"stock": {"p": {"demand": 25, "lost_sale_cost": 1}}}
    assert route(*shops([25], [{"count": 0}], each=may_go_short)).routes == ()


def test_iterations_repeat_exactly():
    case = shops([3, 4, 5] * 8)
    assert route(*case, iterations=30) == route(*case, iterations=30)


def test_cancelling_still_gives_routes():
    cancel = threading.Event()
    problem, deliveries = shops([3, 4, 5] * 30)

    def progress(state):
        if state.stage == "pyvrp":
            cancel.set()

    plan = route(problem, deliveries, iterations=10**9, cancel=cancel, progress=progress)
    assert vmi.check(problem, plan).feasible


def test_once_told_to_stop_it_builds_no_model_to_divide_a_delivery(monkeypatch):
    problem, deliveries = shops([21], each={"min_drop": 4}, split=True)
    built = []
    monkeypatch.setattr(drops, "Model", lambda: built.append(1) or mip.Model())
    for stopped, models in (True, 0), (False, 1):
        limits = mip.Limits(stop=lambda stopped=stopped: stopped)
        packed = drops.Packer(problem, 0, limits, 1).pack(deliveries)
        assert (len(built), sum(drop.goods.sum() for drop in packed)) == (models, 21)
