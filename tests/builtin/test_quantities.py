import threading

import attrs
import pytest

import vmi
from vmi.plugin import Method, Step, features_except, stage
from vmi.testing import feasible_problem


def improve(problem, plan):
    """What the stage itself returns, rather than the run's best."""
    outputs, done = [], threading.Event()

    @stage("improvement", "probe", features=features_except())
    def probe(context):
        outputs.append(context.run("improvement", "quantities", plan=plan))
        done.set()

    method = Method(name="m", summary="", steps=[Step("improvement", "probe")])
    vmi.solve(problem, method, iterations=200, workers=1, plugins=[probe], cancel=done)
    return outputs[0], vmi.check(problem, outputs[0])


def shops(*customers, periods=1, travel=None, **vehicle):
    sites = [{"id": f"c{n}", "x": 10, "y": 10 * n} | extra for n, extra in enumerate(customers)]
    return vmi.Problem(
        horizon={"periods": periods},
        products=[{"id": "p"}],
        patterns=[{"id": "first", "periods": [1]}],
        network={
            "depots": [{"id": "d", "x": 0, "y": 0}],
            "customers": sites,
            "travel": travel or {},
        },
        vehicles=[{"id": "v"} | vehicle],
    )


def needs(demand, **more):
    return {"stock": {"p": {"demand": demand} | more}}


def trips(*by_period):
    routes = [
        {"period": t + 1, "vehicle": "v", "trips": [{"stops": [{"customer": c} for c in stops]}]}
        for t, stops in enumerate(by_period)
    ]
    return vmi.Plan(routes=routes)


def drops(plan):
    return [[(s.customer, s.deliver.get("p", 0)) for s in r.trips[0].stops] for r in plan.routes]


def emptied(route):
    bare = [{"stops": [{"customer": stop.customer} for stop in t.stops]} for t in route.trips]
    return attrs.evolve(route, start=None, trips=bare)


@pytest.mark.parametrize("seed", range(40))
def test_refills_the_routes_of_a_feasible_plan_at_no_more_cost(seed):
    problem, plan = feasible_problem(seed)
    _, verdict = improve(problem, vmi.Plan(routes=[emptied(route) for route in plan.routes]))
    assert verdict.violations == ()
    assert verdict.cost.total <= vmi.check(problem, plan).cost.total * (1 + 1e-5) + 1e-6


def test_delivers_as_late_as_the_vehicle_allows():
    problem = shops(needs([2, 8], holding_cost=1), periods=2, capacity=6)
    plan, _ = improve(problem, trips(["c0"], ["c0"]))
    assert drops(plan) == [[("c0", 4)], [("c0", 6)]]
    assert improve(problem, plan)[0] is plan


def test_unloading_fits_the_day_and_the_start_avoids_waiting():
    customer = needs(9, lost_sale_cost=5) | {"window": [100, 200], "service_time_per_unit": 2}
    plan, verdict = improve(shops(customer, max_duration=31), trips(["c0"]))
    assert (drops(plan), plan.routes[0].start, verdict.feasible) == ([[("c0", 5)]], 90, True)


def test_drops_only_the_empty_stops_that_serve_nothing():
    problem = shops(needs(1), needs(0), needs(0) | {"x": 0, "patterns": {"first": 0}})
    assert drops(improve(problem, trips(["c0", "c1", "c2"]))[0]) == [[("c0", 1), ("c2", 0)]]
    shortcut = shops(needs(1), needs(0), travel={"distances": [[0, 1, 1], [9, 0, 1], [1, 1, 0]]})
    assert drops(improve(shortcut, trips(["c0", "c1"]))[0]) == [[("c0", 1), ("c1", 0)]]


def test_routes_that_cannot_serve_come_as_close_as_they_can():
    _, verdict = improve(shops(needs([4, 5]), periods=2, capacity=6), trips(["c0"]))
    assert [violation.amount for violation in verdict.violations] == [3]
