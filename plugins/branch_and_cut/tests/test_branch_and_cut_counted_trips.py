import math

import numpy as np
import pytest
from water_cases import customer, one_product, only, small_water, solve

import vmi
from vmi.plugin import stage
from vmi_branch_and_cut.dealing import routes_on
from vmi_branch_and_cut.features import MIP_FEATURES
from vmi_branch_and_cut.itineraries import Itinerary


def test_counted_trips_joins_part_loads_and_repeats_exactly():
    shops = [customer("a", 0, 40, 14), customer("b", 9, 40, 14), customer("c", 0, 41, 2)]
    problem = one_product(shops)
    stages = {"improvement": "counted-trips", "iterations": 10}
    first, second = (vmi.solve(problem, "full-loads", **stages) for _ in range(2))
    assert len(solve(problem, "full-loads").plan.routes) == 5
    assert first.feasible
    assert len(first.plan.routes) == 3
    assert first.plan == second.plan


def test_counted_trips_mends_a_plan_that_delivers_nothing():
    problem = one_product([customer("shop", 3, 4, 14)])

    @stage("improvement", "idle", features=MIP_FEATURES)
    def idle():
        return vmi.Plan()

    steps = ["idle", "counted-trips"]
    result = vmi.solve(problem, only("idle"), improvement=steps, plugins=[idle], iterations=5)
    assert (result.feasible, result.warnings, result.cost.total) == (True, (), 20)


@pytest.mark.parametrize("trips", [1, 2, 3, 7])
def test_counted_trips_are_dealt_evenly(trips):
    problem = small_water(0)
    units = np.array([[5.0, 3], [0, 9], [2, 1]])
    routes = routes_on(problem, Itinerary(0, 0, (0, 1, 2)), trips, units)
    dealt = np.array(
        [[[s.deliver.get(p, 0) for p in "ab"] for s in route.trips[0].stops] for route in routes]
    )
    assert (dealt.sum(axis=0) == units).all()
    assert dealt.sum(axis=(1, 2)).max() == math.ceil(units.sum() / trips)
    assert (dealt.sum(axis=2) >= units.sum(axis=1) // trips).all()
