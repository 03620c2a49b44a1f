import attrs
import pytest
from water_cases import customer, one_product, only, small_water, solve

import vmi
from vmi.testing import random_problem
from vmi_branch_and_cut.features import MIP_FEATURES

BRANCH_AND_CUT, EXACT = only("branch-and-cut"), only("exact")


def assert_agree(result, exact):
    assert exact.status in ("optimal", "infeasible")
    assert (result.status, result.warnings) == (exact.status, ())
    assert result.cost.total == pytest.approx(exact.cost.total, rel=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_method_agrees_with_exact_on_the_papers_problem(seed):
    problem = small_water(seed)
    assert_agree(solve(problem, "branch-and-cut"), solve(problem, EXACT))


@pytest.mark.parametrize("seed", range(14, 26))
def test_the_stage_agrees_with_exact_across_its_features(seed):
    problem = random_problem(seed, MIP_FEATURES)
    assert_agree(solve(problem, BRANCH_AND_CUT), solve(problem, EXACT))


@pytest.mark.parametrize(
    "options",
    [
        {"pool_vehicles": False, "count_full_loads": False},
        {"count_full_loads": False},
        {"without": "load-flow,stock-cover,set-rounding,24,25"},
        {"mip_solver": "highs"},
    ],
    ids=str,
)
def test_options_leave_the_optimum_alone(options):
    problem = small_water(1)
    assert_agree(solve(problem, BRANCH_AND_CUT, **options), solve(problem, EXACT))


def test_goods_do_not_change_vehicle_where_pooled_trips_meet():
    # Two trucks pass the hub. Pooled, the one to "near" could hand its spare room to the other.
    roads = {("plant", "hub"): 10, ("hub", "near"): 1, ("hub", "far"): 1}
    roads |= {("plant", "near"): 10, ("plant", "far"): 10, ("near", "far"): 50}
    ids = ["plant", "hub", "near", "far"]
    distances = [[roads.get((a, b), roads.get((b, a), 0)) for b in ids] for a in ids]
    shops = [customer("hub", 0, 0, 1), customer("near", 0, 0, 8), customer("far", 0, 0, 11)]
    plain = one_product(shops, trucks=3)
    network = vmi.Network(
        depots=plain.network.depots, customers=shops, travel=vmi.Travel(distances=distances)
    )
    problem = attrs.evolve(plain, network=network)
    assert_agree(solve(problem, BRANCH_AND_CUT), solve(problem, EXACT))


def test_whole_units_that_pack_badly_are_not_counted_together():
    # Three crates of 6 fill 18 of two trucks' 20, yet each needs a truck of its own.
    plain = one_product([customer("shop", 3, 4, 3, holding_cost=0)])
    problem = attrs.evolve(plain, products=[vmi.Product(id="water", size=6)])
    result = solve(problem, "branch-and-cut")
    assert (result.status, result.cost.total) == ("optimal", 30)


def test_it_proves_that_a_full_load_cannot_be_stored():
    problem = one_product([customer("shop", 3, 4, 2, capacity=9, full_truckload=True)])
    assert solve(problem, BRANCH_AND_CUT).status == "infeasible"
    assert vmi.bound(problem, "branch-and-cut", iterations=100).infeasible


def test_it_proves_what_counting_cannot():
    # Two trucks hold the three orders in all, but neither holds two of them.
    problem = attrs.evolve(
        one_product([customer(f"shop{n}", n, 1, 6) for n in range(3)]),
        vehicles=[vmi.Vehicle(id="truck", count=2, capacity=10)],
        rules=vmi.Rules(),
    )
    bound = vmi.bound(problem, "branch-and-cut", iterations=100_000)
    assert (bound.infeasible, bound.run.stages[0].name) == (True, "branch-and-cut")


@pytest.mark.parametrize("method", ["branch-and-cut", "full-loads"])
def test_no_vehicles_are_needed_while_the_stock_lasts(method):
    stocked = vmi.Customer(id="shop", x=3, y=4, stock={"water": {"initial": 9, "holding_cost": 1}})
    result = solve(attrs.evolve(one_product([stocked]), vehicles=[]), method)
    assert (result.feasible, result.plan.routes, result.warnings) == (True, (), ())


@pytest.mark.parametrize("method", ["branch-and-cut", "full-loads"])
@pytest.mark.parametrize("shops", [[], [customer("shop", 3, 4, 0)]], ids=["nobody", "no demand"])
def test_nothing_to_do(method, shops):
    result = solve(one_product(shops), method)
    assert (result.status, result.plan.routes, result.warnings) == ("optimal", (), ())


def test_the_root_bound_rises_with_cuts_and_stays_below_the_optimum():
    problem = small_water(0)
    options = {"branch": False, "without": "18,19,load-flow"}
    root = vmi.bound(problem, "branch-and-cut", iterations=100, options=options)
    assert root.figures["lp_bound"] < root.figures["root_bound"] <= root.lower_bound
    assert root.lower_bound <= solve(problem, EXACT).cost.total + 1e-6


def test_a_rule_that_the_model_lacks_is_refused():
    problem = one_product([customer("shop", 3, 4, 2, window=(0, 60))])
    with pytest.raises(vmi.InputError, match="time_windows"):
        solve(problem, "branch-and-cut")


def test_a_model_too_large_is_not_built():
    problem = vmi.generate("bottled-water", options={"regional_depots": 400})
    result = vmi.bound(problem, "branch-and-cut", iterations=1)
    assert "too large" in result.warnings[0]
