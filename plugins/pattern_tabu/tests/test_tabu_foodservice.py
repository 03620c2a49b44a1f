"""The generator."""

import pytest

import vmi
from vmi_pattern_tabu.foodservice import spaced_patterns
from vmi_pattern_tabu.foodservice_options import FoodserviceOptions


@pytest.mark.parametrize(
    ("size", "structure", "printed"),
    [("small", 4, (11, 2, 56, 5)), ("medium", 12, (7, 3, 93, 6)), ("large", 8, (11, 3, 234, 3))],
)
def test_structures_are_those_of_appendix_e(size, structure, printed):
    assert FoodserviceOptions(size=size, structure=structure).resolve(seed=1) == printed
    assert FoodserviceOptions(size=size).resolve(seed=structure + 12) == printed


def test_patterns_are_counted_as_in_appendix_b():
    assert [len(spaced_patterns(days)) for days in (3, 5)] == [7, 24]
    thrice = [pattern for pattern in spaced_patterns(6) if len(pattern) == 3]
    assert thrice == [(0, 2, 4), (0, 2, 5), (0, 3, 5), (1, 3, 5)]  # section 4.4


def test_a_seed_fixes_the_problem():
    first, again, other = (
        vmi.generate("foodservice", seed=seed, options={"customers": 9}) for seed in (1, 1, 13)
    )
    assert first == again
    assert first.network != other.network


@pytest.mark.parametrize(
    "options",
    [
        {"structure": 3},
        {"customers": 1, "periods": 1, "depots": 1, "products": 1},
        {"customers": 2, "depots": 5, "periods": 7},
        {"customers": 10, "capacity": 30, "supply": 0.4},
        {"customers": 6, "max_demand": 100},
    ],
)
def test_the_fleet_can_drive_the_initial_solution(options):
    problem = vmi.generate("foodservice", options=options)
    result = vmi.solve(problem, "tabu", iterations=1, improvement="or-opt")
    assert [r.cost is not None for r in result.run.stages if r.kind == "routing"] == [True]


def test_supply_is_half_as_much_again_as_demand():
    arrays = vmi.generate("foodservice", seed=3).arrays
    supply = (arrays.depots.initial + arrays.depots.receipts.sum(axis=2)).sum(axis=0)
    demand = arrays.customers.demand[:, :, : arrays.periods].sum(axis=(0, 2))
    assert (1.5 * demand <= supply).all()
    assert (supply <= 1.9 * demand).all()
