import pytest

import vmi
from outcomes import has_own_plan
from vmi import mip

SCENARIOS = [
    {"bucket": bucket, length: 3}
    for bucket in ("big", "small")
    for length in ("production_length", "routing_length")
]


def test_the_seed_fixes_the_problem():
    first, again, other = (vmi.generate("production", seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.network != other.network


def test_figures_lie_in_the_papers_ranges():
    arrays = vmi.generate(
        "production", options={"periods": 18, "products": 6, "customers": 20}
    ).arrays
    plant, customers = arrays.depots, arrays.customers
    assert customers.demand.shape == (20, 6, 18)
    assert set(customers.demand.ravel()) == {0, 1, 2}
    assert set(customers.holding_cost.ravel()) == {3, 4}
    assert 27 <= customers.capacity.min() <= customers.capacity.max() <= 36
    assert customers.initial.max() == 9
    assert 432 <= plant.production_capacity[0] <= 540
    assert 5000 <= plant.setup_cost.min() <= plant.setup_cost.max() <= 6000
    assert 60 <= arrays.vehicles.capacity[0] <= 120
    assert set(arrays.vehicles.count[0]) == {20}


def test_period_lengths_change_the_calendar_but_not_the_demand():
    equal, runs, shifts = (
        vmi.generate("production", options=options)
        for options in ({}, {"production_length": 3}, {"routing_length": 3})
    )
    assert runs.horizon.production_periods == (1, 4, 7, 10)
    assert shifts.horizon.delivery_periods == (3, 6, 9, 12)
    totals = [problem.arrays.customers.demand.sum() for problem in (equal, runs, shifts)]
    assert len(set(totals)) == 1


@pytest.mark.parametrize("scenario", SCENARIOS, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_making_and_shipping_at_the_last_moment_is_a_plan(scenario, seed, monkeypatch):
    # This is also what the method falls back on when the solver gives nothing in time.
    monkeypatch.setattr(mip, "solve", lambda *_, **__: mip.Solution("unknown"))
    monkeypatch.setattr(mip, "dive", mip.solve)
    problem = vmi.generate("production", seed=seed, options=scenario)
    assert has_own_plan(vmi.solve(problem, "ccj-dh", iterations=1, workers=1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routing_length": 5}, "options.periods: .* a multiple of 5"),
        ({"routing_length": 2, "production_length": 2}, "options.routing_length: .* must be 1"),
    ],
)
def test_lengths_that_do_not_fit_are_refused(options, message):
    with pytest.raises(vmi.InputError, match=message):
        vmi.generate("production", options=options)
