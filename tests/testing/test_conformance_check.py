"""The conformance check passes an honest plugin, and names each kind of dishonest one."""

import itertools
import subprocess
import sys

import attrs
import pytest

import vmi
from vmi import Feature
from vmi.plugin import Allocation, Cluster, Delivery, Method, Router, Step, stage
from vmi.testing import check_conformance, patience, small_problems

BASIC = {Feature.WHOLE_UNITS, Feature.SINGLE_VISITS}


def route(problem, allocation):
    return vmi.Plan(routes=Router(problem).route(allocation.deliveries, rounds=50).routes)


def one_trip_a_day(problem, allocation):
    """Heeds no limit at all."""
    routes = []
    for period, due in itertools.groupby(allocation.deliveries, lambda d: d.period):
        stops = [vmi.Stop(customer=d.customer, deliver=d.deliver) for d in due]
        routes.append(vmi.Route(period=period, vehicle="van", trips=[vmi.Trip(stops=stops)]))
    return vmi.Plan(routes=routes)


def daily(problem):
    customers = problem.arrays.customers
    return Allocation(
        deliveries=[
            Delivery(period=t + 1, customer=id, deliver={problem.products[0].id: units})
            for t in range(problem.horizon.periods)
            for id, units in zip(customers.ids, customers.demand[:, 0, t].tolist(), strict=True)
        ]
    )


def faults_of(kind, function, features=BASIC, samples=2, **more):
    suspect = stage(kind, "suspect", features=features, **more)(function)
    with pytest.raises(AssertionError, match='"suspect" does not conform') as raised:
        check_conformance(suspect, samples=samples)
    return str(raised.value)


def test_honest_stages_pass():
    def patient(context, plan):
        for _ in range(context.iterations or 10**9):
            if context.should_stop():
                break
        return plan

    check_conformance(stage("routing", "honest", features=BASIC)(route))
    check_conformance(stage("allocation", "honest", features=BASIC)(daily))
    check_conformance(stage("improvement", "honest", features=BASIC, honours_pins=True)(patient))
    check_conformance(stage("bound", "honest", features=BASIC)(lambda: 0))


@pytest.mark.parametrize("name", sorted(small_problems().keys() - {"plain"}))
def test_each_small_problem_has_a_plan_and_uses_its_feature(name):
    problem = small_problems()[name]
    search = Method(name="search", summary="", steps=[Step("improvement", "joint-search")])
    assert name in problem.features
    assert vmi.solve(problem, search, iterations=300, workers=1).feasible


@pytest.mark.parametrize(
    "feature", ["time_windows", "max_duration", "weight_limits", "missing_roads", "site_access"]
)
def test_a_routing_stage_that_ignores_a_feature_it_claims(feature):
    features = {*BASIC, Feature.SEVERAL_VEHICLE_TYPES, feature}
    faults = faults_of("routing", one_trip_a_day, features, samples=0)
    assert f'small problem "{feature}"' in faults and '"plain"' not in faults


@pytest.mark.parametrize("feature", ["customer_periods", "final_stock", "patterns", "min_drop"])
def test_an_allocation_that_ignores_a_feature_it_claims(feature):
    assert f'small problem "{feature}"' in faults_of("allocation", daily, {*BASIC, feature}, 0)


def test_a_method_is_judged_by_its_own_plan_and_not_by_the_diagnosis():
    idle = stage("routing", "idle", features=BASIC)(lambda: vmi.Plan())
    method = Method(name="idle", summary="", steps=[Step("routing", "idle")])
    with pytest.raises(AssertionError, match='"a" is 4 short'):
        check_conformance(method, plugins=[idle], samples=0)


def test_an_improvement_that_spoils_the_plan():
    faults = faults_of("improvement", lambda plan: attrs.evolve(plan, routes=plan.routes[1:]))
    assert "its plan breaks a rule" in faults


def test_a_stage_that_fails_or_names_what_does_not_exist():
    assert "ZeroDivisionError" in faults_of("improvement", lambda plan: 1 / 0)
    assert "nobody" in faults_of("clustering", lambda: [Cluster(customers=["nobody"])])


def test_false_proofs():
    assert "proves a bound of" in faults_of("bound", lambda: 1e6)
    assert "impossible" in faults_of("bound", lambda context: context.prove_infeasible())


def test_a_stage_that_refuses_everything():
    def fussy():
        raise vmi.InputError("not today.")

    assert "refuses every small problem" in faults_of("routing", fussy)


def test_stages_that_do_not_stop(monkeypatch):
    monkeypatch.setattr(patience, "_MOST_LINES", 50_000)
    monkeypatch.setattr(patience, "_MOST_QUESTIONS", 1_000)

    def deaf(plan):
        while True:
            pass

    def stubborn(context, plan):
        while True:
            context.should_stop()

    def asks_only_at_first(context, plan):
        while not context.should_stop():
            deaf(plan)

    def ignores_iterations(context, plan):
        while not context.should_stop():
            pass

    assert "without asking" in faults_of("improvement", deaf, samples=0)
    assert "after its time was up" in faults_of("improvement", stubborn, samples=0)
    assert "without asking" in faults_of("improvement", asks_only_at_first, samples=0)
    assert "waits to be stopped" in faults_of("improvement", ignores_iterations, samples=0)


def test_a_stage_that_does_not_repeat():
    runs = itertools.count()

    def restless(plan):
        return attrs.evolve(plan, extras={"run": next(runs)})

    assert "two results for one seed" in faults_of("improvement", restless)


@pytest.mark.parametrize(("kind", "function"), [("routing", route), ("allocation", daily)])
def test_a_stage_that_ignores_the_pins_it_claims_to_honour(kind, function):
    assert "breaks a pin" in faults_of(kind, function, samples=5, honours_pins=True)


def test_importing_needs_neither_pytest_nor_hypothesis():
    code = "import sys, vmi.testing; sys.exit(bool({'pytest', 'hypothesis'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
