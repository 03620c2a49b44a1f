from unittest.mock import Mock

import attrs
import numpy as np
import pytest

import vmi
from outcomes import has_own_plan
from vmi.plugin import Allocation, Method, Step, stage
from vmi.testing import feasible_problem
from vmi_production_routing import inequalities
from vmi_production_routing.diversification import as_text
from vmi_production_routing.estimates import estimate_travel
from vmi_production_routing.schedule import Schedule
from vmi_production_routing.stages import FEATURES

FIRST_PLAN = [
    Step("allocation", "ccj-setups"),
    Step("allocation", "ccj-visits"),
    Step("routing", "ccj-routes"),
]


@pytest.fixture(scope="module")
def problem():
    options = {"periods": 8, "products": 2, "customers": 4}
    return vmi.generate("production", seed=4, options=options)


def run(problem, steps, iterations=20, **arguments):
    method = Method(name="steps", summary="", steps=steps)
    return vmi.solve(problem, method, iterations=iterations, workers=1, **arguments)


def shops(places, demand, periods=1, **van):
    stock = {"goods": vmi.CustomerStock(demand=demand)}
    customers = [vmi.Customer(id=f"c{n}", x=x, y=y, stock=stock) for n, (x, y) in enumerate(places)]
    return vmi.Problem(
        horizon=vmi.Horizon(periods=periods),
        products=[vmi.Product(id="goods")],
        network=vmi.Network(depots=[vmi.Depot(id="depot", x=0, y=0)], customers=customers),
        vehicles=[vmi.Vehicle(id="van", **van)],
    )


@pytest.mark.parametrize("seed", range(12))
def test_it_plans_random_problems(seed):
    problem, known = feasible_problem(seed, FEATURES)
    result = vmi.solve(problem, "ccj-dh", iterations=3, workers=1)
    assert has_own_plan(result)
    assert not result.warnings
    assert result.cost.total <= vmi.check(problem, known).cost.total + 1e-6


@pytest.mark.parametrize("method", ["ccj-dh", "production-branch-and-cut"])
@pytest.mark.parametrize(
    ("places", "demand", "cost"), [([], 0, 0), ([(3, 4)], 0, 0), ([(3, 4)], 2, 10)]
)
def test_the_smallest_problems(method, places, demand, cost):
    result = vmi.solve(shops(places, demand), method, iterations=2, workers=1)
    assert (has_own_plan(result), result.cost.total, result.warnings) == (True, cost, ())


def test_visit_costs_are_savings_and_cheapest_insertions():
    problem = shops([(0, 3), (4, 3), (4, 0)], 1, periods=2)
    trip = vmi.Trip(stops=[vmi.Stop(customer="c0"), vmi.Stop(customer="c1")])
    plan = vmi.Plan(routes=[vmi.Route(period=1, vehicle="van", trips=[trip])])
    costs = estimate_travel(Schedule.of_plan(problem, plan))
    assert costs.visit.T.tolist() == [[2, 6, 2], [2, 6, 2]]
    assert costs.dispatch.tolist() == [12 - 2 - 6] * 2


@pytest.mark.parametrize(
    ("option", "choices"), [("avoid_setups", "setups_paid"), ("avoid_visits", "visited")]
)
def test_a_diversification_cut_gives_another_schedule(problem, option, choices):
    def chosen(**options):
        result = run(problem, FIRST_PLAN, options=options)
        assert has_own_plan(result)
        return getattr(Schedule.of_plan(problem, result.plan), choices)

    first = chosen()
    assert not np.array_equal(first, chosen(**{option: [as_text(first)]}))
    with pytest.raises(vmi.InputError, match=f"options.{option}: each entry needs"):
        chosen(**{option: ["01"]})


def test_a_small_bucket_cannot_meet_a_cut_by_paying_for_an_unreal_start_up():
    # Making milk first costs 1,000 more to hold, far more than a third start-up.
    line = {"bucket": "small", "products": {id: {"setup_cost": 10} for id in ("salt", "milk")}}
    stock = {"salt": {}, "milk": {"holding_cost": 100}}
    orders = {id: {"demand": [0, 10], **terms} for id, terms in stock.items()}
    problem = vmi.Problem(
        horizon={"periods": 2},
        products=[{"id": id} for id in stock],
        network={
            "depots": [{"id": "plant", "x": 0, "y": 0, "stock": stock, "production": line}],
            "customers": [{"id": "shop", "x": 3, "y": 4, "stock": orders}],
        },
        vehicles=[{"id": "van"}],
    )
    for avoided, order in ([], ["salt", "milk"]), (["1001"], ["milk", "salt"]):
        plan = run(problem, FIRST_PLAN, options={"avoid_setups": avoided}).plan
        assert [lot.product for lot in plan.production] == order


def test_the_loop_runs_the_three_subproblems_through_their_hooks(problem):
    seen = []

    class Watcher:
        @vmi.hookimpl
        def vmi_allocate(self, stage, plan):
            seen.append((stage.name, plan is not None))

        vmi_route = vmi_allocate

    vmi.solve(problem, "ccj-dh", iterations=2, workers=1, plugins=[Watcher()])
    names = [step.name for step in FIRST_PLAN]
    assert seen[:6] == [(name, has_plan) for has_plan in (False, True) for name in names]


@pytest.mark.parametrize("tightened", [True, False])
def test_visits_replace_setups_that_leave_no_plan(problem, tightened, monkeypatch):
    add = Mock(wraps=inequalities.add_setup_inequalities)
    monkeypatch.setattr(inequalities, "add_setup_inequalities", add)
    nothing = stage("allocation", "nothing", features=FEATURES)(lambda: Allocation())
    steps = [Step("allocation", "nothing"), *FIRST_PLAN[1:]]
    result = run(problem, steps, plugins=[nothing], options={"inequalities": tightened})
    assert has_own_plan(result)
    assert result.plan.production
    assert add.called == tightened


def test_its_stages_join_the_cores(problem):
    steps = [Step("allocation", "lot-sizing"), FIRST_PLAN[1], Step("routing", "pyvrp")]
    assert has_own_plan(run(problem, steps))


def test_reassignment_mends_an_overload_and_then_improves():
    problem = shops([(10, 0), (10, 1), (-10, 0), (-10, 1)], 2, periods=2, count=2, capacity=8)
    stops = [vmi.Stop(customer=f"c{n}", deliver={"goods": 4}) for n in (0, 2, 1, 3)]
    overloaded = vmi.Plan(
        routes=[vmi.Route(period=1, vehicle="van", trips=[vmi.Trip(stops=stops)])]
    )
    given = stage("improvement", "given", features=FEATURES)(lambda: overloaded)
    steps = [Step("improvement", "given"), Step("improvement", "reassignment")]
    result = run(problem, steps, plugins=[given])
    assert has_own_plan(result)
    assert result.cost.total == pytest.approx(2 * (11 + 101**0.5))


def test_it_takes_a_problem_with_no_production(problem):
    plant = attrs.evolve(problem.network.depots[0], stock=None, production=None, capacity=None)
    supplied = attrs.evolve(problem, network=attrs.evolve(problem.network, depots=[plant]))
    result = vmi.solve(supplied, "ccj-dh", iterations=3, workers=1)
    assert has_own_plan(result)
    assert result.plan.routes
    assert not result.plan.production


def test_it_is_near_a_published_cost(shared):
    problem = vmi.read_problem(shared / "benchmarks/production/A_014_ABS9_15_4.prp")
    result = vmi.solve(problem, "ccj-dh", iterations=4, workers=1)
    assert has_own_plan(result)
    assert result.cost.total <= 1.01 * 30197


@pytest.mark.parametrize(("demand", "percent"), [(2, [0, 37.5, 62.5]), (0, [0, 0, 0])])
def test_a_result_has_the_cost_shares(demand, percent):
    # A drive of 10, and 6 for holding what the shop must keep; or nothing at all.
    problem = shops([(3, 4)], demand)
    stock = {"goods": vmi.CustomerStock(demand=demand, final_min=demand, holding_cost=3)}
    shop = attrs.evolve(problem.network.customers[0], stock=stock)
    problem = attrs.evolve(problem, network=attrs.evolve(problem.network, customers=[shop]))
    figures = vmi.solve(problem, "ccj-dh", iterations=1, workers=1).figures
    parts = "production", "holding", "transport"
    assert [figures[f"{part}_percent"] for part in parts] == pytest.approx(percent)
