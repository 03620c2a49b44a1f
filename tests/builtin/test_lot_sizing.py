import threading

import pytest

import vmi
from vmi.builtin.allocation.just_in_time import just_in_time
from vmi.plugin import Cluster, Method, Step, features_except, stage
from vmi.testing import feasible_problem

ABOUT_ROUTES = {"no_road", "fleet_size", "time_window", "duration", "vehicle_capacity"}


def allocate(problem, clusters=None):
    outputs, done = [], threading.Event()

    @stage("improvement", "probe", features=features_except())
    def probe(context):
        outputs.append(context.run("allocation", "lot-sizing", clusters=clusters))
        done.set()

    method = Method(name="m", summary="", steps=[Step("improvement", "probe")])
    result = vmi.solve(problem, method, iterations=1, workers=1, plugins=[probe], cancel=done)
    assert not [text for text in result.warnings if "just when needed" in text]
    return outputs[0]


def driven_directly(problem, allocation):
    routes = [
        {
            "period": delivery.period,
            "vehicle": delivery.vehicle or problem.vehicles[0].id,
            "trips": [{"stops": [{"customer": delivery.customer, "deliver": delivery.deliver}]}],
        }
        for delivery in allocation.deliveries
    ]
    return vmi.check(problem, vmi.Plan(routes=routes, production=allocation.production))


def two_depots(east_stock=None):
    return vmi.Problem(
        horizon={"periods": 3},
        products=[{"id": "p"}],
        network={
            "depots": [
                {"id": "west", "x": 0, "y": 0},
                {"id": "east", "x": 100, "y": 0, "stock": east_stock},
            ],
            "customers": [
                {"id": "c", "x": 10, "y": 0, "stock": {"p": {"demand": 2, "holding_cost": 0.1}}}
            ],
        },
        vehicles=[{"id": f"from-{id}", "depot": id, "capacity": 10} for id in ("west", "east")],
    )


@pytest.mark.parametrize("seed", range(25))
def test_keeps_every_rule_that_is_not_about_routes(seed):
    problem, _ = feasible_problem(seed)
    verdict = driven_directly(problem, allocate(problem))
    assert [v.message for v in verdict.violations if v.code not in ABOUT_ROUTES] == []


def test_one_trip_from_the_near_depot_beats_three():
    [delivery] = allocate(two_depots()).deliveries
    assert (delivery.period, dict(delivery.deliver), delivery.depot) == (1, {"p": 6}, "west")


def test_follows_clusters_unless_they_leave_no_solution():
    clusters = [Cluster(customers=["c"], depot="east")]
    assert {d.depot for d in allocate(two_depots(), clusters).deliveries} == {"east"}
    assert {d.depot for d in allocate(two_depots({"p": {}}), clusters).deliveries} == {"west"}


@pytest.mark.parametrize("cyclic", [False, True])
def test_the_fallback_meets_demand_and_makes_it(cyclic):
    plant = {"stock": {"p": {}}, "production": {"products": {"p": {}}}}
    shop = {"delivery_periods": [1 + cyclic, 3], "stock": {"p": {"demand": [1, 2, 3, 4], "min": 1}}}
    problem = vmi.Problem(
        horizon={"periods": 4, "cyclic": cyclic, "production_periods": [1, 3]},
        products=[{"id": "p"}],
        network={
            "depots": [{"id": "d", "x": 0, "y": 0} | plant],
            "customers": [{"id": "c", "x": 1, "y": 0} | shop],
        },
        vehicles=[{"id": "v"}],
    )
    assert driven_directly(problem, just_in_time(problem)).violations == ()
