import attrs
import pytest

import vmi
from vmi.plugin import Method, Step
from vmi.testing import random_problem
from vmi_production_routing import branch_and_cut
from vmi_production_routing.stages import FEATURES

NAME = "production-branch-and-cut"
# With no heuristic plan to fall back on, a cut that removes the optimum shows in the cost.
ALONE = Method(name="alone", summary="", steps=[Step("improvement", NAME)])
EXACT = Method(name="reference", summary="", steps=[Step("improvement", "exact")])
EFFORT = {"iterations": 100_000, "workers": 1}


def small(seed=1, **options):
    sizes = {"periods": 6, "products": 2, "customers": 3}
    return vmi.generate("production", seed=seed, options=sizes | options)


def assert_agrees_with_exact(problem, method=ALONE, **options):
    expected = vmi.solve(problem, EXACT, **EFFORT)
    result = vmi.solve(problem, method, options=options, **EFFORT)
    assert expected.status in ("optimal", "infeasible")
    assert (result.status, result.warnings) == (expected.status, expected.warnings)
    assert result.cost.total == pytest.approx(expected.cost.total)


@pytest.mark.parametrize("bucket", ["big", "small"])
@pytest.mark.parametrize("length", ["production_length", "routing_length"])
@pytest.mark.parametrize("inequalities", [True, False])
def test_it_agrees_with_exact_on_each_bucket_and_mismatch(bucket, length, inequalities):
    problem = small(2, bucket=bucket, **{length: 2})
    assert problem.arrays.customers.demand.sum() > problem.arrays.customers.initial.sum()
    assert_agrees_with_exact(problem, inequalities=inequalities)


@pytest.mark.parametrize("seed", range(16))
def test_no_inequality_cuts_off_an_optimum(seed):
    assert_agrees_with_exact(random_problem(seed, FEATURES))


@pytest.mark.parametrize("seed", range(30, 38))
def test_separation_alone_reaches_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "_LISTED_CUSTOMERS", 0)
    assert_agrees_with_exact(random_problem(seed, FEATURES), inequalities=seed % 2 == 0)


def test_the_inequalities_lift_the_bound():
    problem = small(2)
    without, lifted = (
        vmi.bound(problem, NAME, options={"inequalities": on}, **EFFORT) for on in (False, True)
    )
    assert lifted.figures["root_bound"] > 1.05 * without.figures["root_bound"]
    assert lifted.lower_bound == pytest.approx(without.lower_bound)


def test_it_proves_that_there_is_no_plan():
    # Two vans hold the three orders in all, but no van holds two of them.
    stock = {"goods": vmi.CustomerStock(demand=6)}
    shops = [vmi.Customer(id=f"shop{n}", x=n, y=1, stock=stock) for n in range(3)]
    problem = vmi.Problem(
        horizon=vmi.Horizon(periods=1),
        products=[vmi.Product(id="goods")],
        network=vmi.Network(depots=[vmi.Depot(id="depot", x=0, y=0)], customers=shops),
        vehicles=[vmi.Vehicle(id="van", count=2, capacity=10)],
    )
    assert vmi.solve(problem, ALONE, **EFFORT).status == "infeasible"
    bound = vmi.bound(problem, NAME, iterations=100_000)
    assert (bound.infeasible, bound.run.stages[0].name) == (True, NAME)


def test_the_whole_method_proves_its_plan():
    result = vmi.solve(small(2), NAME, options={"patience": 1}, **EFFORT)
    assert result.status == "optimal"
    assert result.figures["production_percent"] > 0


@pytest.mark.parametrize("method", [NAME, "ccj-dh"])
def test_a_rule_that_it_cannot_honour_is_named(method):
    problem = attrs.evolve(small(), rules=vmi.Rules(split_deliveries=True))
    with pytest.raises(vmi.InputError, match="split_deliveries"):
        vmi.solve(problem, method)
