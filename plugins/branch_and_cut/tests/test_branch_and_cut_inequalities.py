import functools
import typing

import numpy as np
import pytest
from water_cases import customer, one_product, only, small_water, solve

import vmi
from vmi import mip
from vmi.testing import feasible_problem
from vmi_branch_and_cut.cuts import SetRounding, subtour_cuts
from vmi_branch_and_cut.features import MIP_FEATURES
from vmi_branch_and_cut.formulation import Formulation, Group
from vmi_branch_and_cut.inequalities import add_inequalities
from vmi_branch_and_cut.options import Family

FAMILIES = typing.get_args(Family)


def all_but(*kept):
    return [family for family in FAMILIES if family not in kept]


def root(problem, *families, **options):
    options |= {"without": all_but(*families), "branch": False}
    return vmi.bound(problem, "branch-and-cut", iterations=1, options=options).figures


@functools.cache
def optimum(seed):
    problem = small_water(seed, regional=2) if seed < 3 else feasible_problem(seed, MIP_FEATURES)[0]
    result = solve(problem, only("exact"))
    assert result.status == "optimal"
    return problem, result


def formulate(problem, sizes):
    """The model with groups of the given sizes for every vehicle type and period."""
    customers, fleet = problem.arrays.customers, problem.arrays.vehicles.count
    groups = [
        Group(vehicle, period, size, np.flatnonzero(served))
        for vehicle, period in np.argwhere(fleet > 0).tolist()
        if (served := customers.allows[:, vehicle] & customers.open[:, period]).any()
        for size in sizes
    ]
    return Formulation(problem, [], groups)


def fix_visits(formulation, plan):
    """Hand the plan's trips to the groups, in the order that (24) and (25) ask for."""
    arrays = formulation.problem.arrays
    trips = sorted(
        (
            sorted(arrays.customers.index[stop.customer] for stop in route.trips[0].stops),
            (arrays.vehicles.index[route.vehicle], route.period - 1),
        )
        for route in plan.routes
    )
    for tour in formulation.tours:
        own = [trip for trip in trips if trip[1] == tour.group.fleet][: tour.group.size]
        for trip in own:
            trips.remove(trip)
        calls = [sum(c in stops for stops, _ in own) for c in tour.group.customers]
        formulation.model.fix(tour.calls, calls)
        formulation.model.fix(tour.trips, len(own))
    assert not trips


@pytest.mark.parametrize("seed", [0, 1, 2, *range(14, 24)])
def test_no_family_cuts_off_an_optimal_plan(seed):
    problem, exact = optimum(seed)
    formulation = formulate(problem, sizes=[1, 1, 20])
    add_inequalities(formulation)
    rounding = SetRounding(formulation)
    mip.tighten(
        formulation.model, None, lambda s: [*subtour_cuts(formulation, s), *rounding.cuts(s)]
    )
    fix_visits(formulation, exact.plan)
    assert mip.solve(formulation.model).objective <= exact.cost.total + 1e-5


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_alone_keeps_the_optimum(family):
    problem, exact = optimum(1)
    result = solve(problem, only("branch-and-cut"), without=all_but(family), pool_vehicles=False)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(exact.cost.total)


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_has_its_own_switch(family):
    problem, rows = small_water(0, regional=4), []
    for without in (FAMILIES, all_but(family)):
        formulation = formulate(problem, sizes=[1, 1])
        add_inequalities(formulation, without)
        rows.append(formulation.model.row_count)
    assert rows[0] < rows[1]


@pytest.mark.parametrize("family", ["20", "21", "22", "23", "set-rounding"])
def test_counting_families_round_part_of_a_truck_up(family):
    problem = one_product([customer("shop", 3, 4, 11, holding_cost=0)])
    assert root(problem)["root_bound"] == pytest.approx(11)
    assert root(problem, family)["root_bound"] == pytest.approx(20)


def test_20_knows_that_a_small_store_needs_more_calls_than_22_does():
    shop = customer("shop", 3, 4, [2, 2, 1], holding_cost=0, capacity=4)
    problem = one_product([shop], periods=3)
    assert root(problem, "22")["root_bound"] < root(problem, "20")["root_bound"]
    assert root(problem, "20")["root_bound"] == pytest.approx(20)


def test_23_gives_each_wholesaler_its_own_truck_and_21_does_not():
    shops = [customer(id, 3, 4, 3, holding_cost=0, full_truckload=True) for id in "ab"]
    formulation = formulate(one_product(shops), sizes=[5])
    formulation.model.minimize(formulation.trips)
    for family, trips in ("21", 1), ("23", 2):
        add_inequalities(formulation, all_but(family))
        assert mip.solve(formulation.model, relax=True).objective == pytest.approx(trips)


def test_pooling_keeps_the_bound_of_the_vehicle_indexed_model():
    problem, papers = small_water(2), FAMILIES[:9]
    pooled = root(problem, *papers)
    indexed = root(problem, *papers, pool_vehicles=False, count_full_loads=False)
    assert pooled == pytest.approx(indexed, rel=1e-4)


def test_subtour_cuts_are_found_in_fractional_and_whole_solutions():
    shops = [customer(f"c{k}", 100 + k, k * k, 1) for k in range(3)]
    for relax in (True, False):
        formulation = formulate(one_product([*shops, customer("near", 1, 0, 1)]), sizes=[1])
        solution = mip.solve(formulation.model, relax=relax)
        assert solution.objective < 20
        assert list(subtour_cuts(formulation, solution))
