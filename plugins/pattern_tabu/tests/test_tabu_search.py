"""The search and its three methods."""

import threading

import attrs
import numpy as np
import pytest

import vmi
from vmi.plugin import Allocation, stage
from vmi.testing import feasible_problem
from vmi_pattern_tabu.moves import as_schedules, moves_from, standing
from vmi_pattern_tabu.options import TabuOptions
from vmi_pattern_tabu.plans import sources_of
from vmi_pattern_tabu.search import Search
from vmi_pattern_tabu.solutions import Evaluator
from vmi_pattern_tabu.stages import SEARCH_FEATURES

METHODS = ["tabu", "tabu-diversify", "tabu-intensify"]
SEARCH_ONLY = {"improvement": ["or-opt", "pattern-tabu"], "workers": 1}


@pytest.fixture(scope="module")
def week():
    return vmi.generate("foodservice", seed=3, options={"customers": 14, "products": 3})


@pytest.mark.parametrize("rule", ["urgency", "priority"])
@pytest.mark.parametrize("seed", range(25))
def test_the_cost_of_a_move_is_the_checkers(seed, rule):
    problem, plan = feasible_problem(seed, SEARCH_FEATURES)
    evaluator, random = Evaluator(problem, rule), np.random.default_rng(seed)
    solution = evaluator.read(plan)
    for customer in random.integers(len(problem.network.customers), size=8).tolist():
        verdict = vmi.check(problem, evaluator.write(solution))
        assert solution.feasible == verdict.feasible, verdict.violations
        if verdict.feasible:
            assert solution.cost == pytest.approx(verdict.cost.total)
        if moves := moves_from(standing(solution.schedules, customer), evaluator.choices, None):
            row = int(random.integers(len(moves)))
            schedules = solution.schedules.adopt(as_schedules(moves, evaluator.choices), row)
            solution = evaluator.apply(solution, schedules, customer)


@pytest.mark.parametrize("method", METHODS)
def test_random_problems_mostly_get_a_plan(method):
    first, found = 100 * METHODS.index(method), 0
    for seed in range(first, first + 10):
        problem, _ = feasible_problem(seed, SEARCH_FEATURES)
        result = vmi.solve(problem, method, iterations=10, workers=1)
        assert not [warning for warning in result.warnings if "failed" in warning]
        found += any(r.cost is not None for r in result.run.stages if r.name != "diagnosis")
    assert found >= 9


def test_independent_depots_share_no_customer():
    shape = {"customers": 14, "products": 3, "depots": 3}
    week = vmi.generate("foodservice", seed=2, options=shape)

    def solve(shared):
        options = {"shared_depots": shared}
        return vmi.solve(week, "tabu", iterations=15, options=options, **SEARCH_ONLY)

    together, apart = solve(True), solve(False)
    source = sources_of(week, apart.plan)
    nearest = week.arrays.roads.durations[:3, 3:].argmin(axis=0)
    assert ((source == -1) | (source == nearest[:, None])).all()
    assert together.cost.total < apart.cost.total


def test_a_depot_that_has_run_out_is_covered_by_the_other():
    stock = {"goods": vmi.CustomerStock(demand=10, backorder_cost=5)}
    problem = vmi.Problem(
        horizon=vmi.Horizon(periods=1),
        products=[vmi.Product(id="goods")],
        network=vmi.Network(
            depots=[
                vmi.Depot(id="near", x=0, y=0, stock={"goods": vmi.DepotStock()}),
                vmi.Depot(id="far", x=25, y=0),
            ],
            customers=[vmi.Customer(id="shop", x=10, y=0, stock=stock)],
        ),
        vehicles=[vmi.Vehicle(id=id, depot=id) for id in ("near", "far")],
    )
    costs = [
        vmi.solve(problem, "tabu", iterations=5, options=options, **SEARCH_ONLY).cost.total
        for options in ({}, {"depot_reach": 1.4}, {"shared_depots": False})
    ]
    assert costs == [30, 50, 50]


def test_the_search_takes_over_a_plan_that_serves_nobody(week):
    nothing = stage("allocation", "nothing", features=SEARCH_FEATURES)(lambda: Allocation())
    result = vmi.solve(week, "tabu", iterations=2, allocation="nothing", plugins=[nothing])
    assert [record.cost is None for record in result.run.stages[3:5]] == [True, False]


def test_a_local_optimum_is_judged_by_its_cost_after_rerouting():
    problem = vmi.generate("foodservice", seed=4, options={"customers": 30, "products": 2})
    searches = []

    @stage("improvement", "watch", features=SEARCH_FEATURES)
    def watch(problem, context, plan):
        searches.append(search := Search(problem, context, TabuOptions(), plan))
        while search.current is search.best and search.step():
            pass

    vmi.solve(problem, "tabu", iterations=1, improvement="watch", plugins=[watch])
    assert searches[0].memory.index_list == [searches[0].best.cost]


def test_a_cancelled_search_leaves_a_plan(week):
    cancel = threading.Event()

    def progress(state):
        if state.stage == "pattern-tabu":
            cancel.set()

    result = vmi.solve(week, "tabu", iterations=1000, cancel=cancel, progress=progress)
    assert (result.feasible, result.run.stopped) == (True, "cancelled")
    assert result.figures["tabu_iterations"] == 0


@pytest.mark.parametrize("customers", [0, 1])
def test_nothing_to_deliver_costs_nothing(week, customers):
    idle = [vmi.Customer(id="idle", x=1, y=1, stock={"p1": vmi.CustomerStock()})][:customers]
    problem = attrs.evolve(week, network=vmi.Network(depots=week.network.depots, customers=idle))
    result = vmi.solve(problem, "tabu", iterations=3)
    assert (result.feasible, result.cost.total) == (True, 0)
    assert vmi.bound(problem, "selective-lp", iterations=3).lower_bound == 0


def test_a_rule_that_the_search_would_ignore_is_refused(week):
    with pytest.raises(vmi.InputError, match="split_deliveries"):
        vmi.solve(attrs.evolve(week, rules=vmi.Rules(split_deliveries=True)), "tabu")


def test_the_small_case_beats_the_two_phase_baseline(shared):
    problem = vmi.read_problem(shared / "cases/full/foodservice-56.json")
    result = vmi.solve(problem, "tabu-diversify", iterations=5, **SEARCH_ONLY)
    assert result.feasible
    assert result.cost.total < 6271.62
