"""The closing-stock rule, and the advice that names it."""

import pytest

import vmi
from by_hand import EAST, MILK, NORTH, mistakes, shops
from vmi.studies.closing import closing_advice

BUSY = {f"{MILK}.demand": 2, f"{MILK}.initial": 3, f"{EAST}.stock.milk.demand": 1}


def ruled(changes, rule):
    return vmi.with_closing_stock(vmi.read_problem(shops(BUSY | changes)), rule)


@pytest.mark.parametrize(
    ("changes", "rule", "final_min"),
    [
        ({}, 2, 4),
        ({}, "2", 4),
        ({}, 0, None),
        ({}, "opening", 3),
        ({f"{MILK}.min": 1}, 2, 5),
        ({f"{MILK}.demand": [0, 0, 9]}, 2, 6),
        ({f"{MILK}.final_min": 9}, 2, 9),
        ({f"{NORTH}.replenishment": "until_next_visit"}, 2, None),
        ({f"{NORTH}.delivery_periods": []}, 2, None),
    ],
)
def test_the_rule_becomes_a_final_min(changes, rule, final_min):
    assert ruled(changes, rule).network.customers[0].stock["milk"].final_min == final_min


@pytest.mark.parametrize(
    ("changes", "final_min"),
    [
        ({f"{MILK}.max": 9}, 7),
        ({f"{MILK}.max": 9, "rules.storage_check": "end_of_period"}, 9),
        ({f"{MILK}.max": 9, f"{NORTH}.delivery_periods": [1, 2]}, 5),
        ({f"{MILK}.max": 9, f"{NORTH}.min_drop": 3}, 4),
        ({f"{MILK}.max": 9, "vehicles[0].count": [2, 2, 0]}, 5),
        ({f"{NORTH}.capacity": 9}, 7),
        ({f"{NORTH}.capacity": 14, f"{NORTH}.stock.ice.demand": 1}, 5),
        ({f"{NORTH}.zone_capacity": {"chilled": 8}}, 6),
        (
            {
                f"{MILK}.max": 9,
                "patterns": [{"id": "early", "periods": [1]}, {"id": "late", "periods": [2]}],
                f"{NORTH}.patterns": {"early": 0, "late": 0},
            },
            3,
        ),
    ],
)
def test_a_target_is_lowered_to_what_can_be_reached(changes, final_min):
    problem = ruled(changes, 10)
    assert problem.network.customers[0].stock["milk"].final_min == final_min
    assert vmi.solve(problem, improvement="joint-search", iterations=200, workers=1).feasible


@pytest.mark.parametrize("rule", [-1, "full", "nan", True, None])
def test_a_wrong_rule_is_refused(rule):
    assert mistakes(ruled, {}, rule)[0].path == "closing_stock"


def test_a_cycle_needs_no_rule():
    (mistake,) = mistakes(ruled, {"horizon.cyclic": True, f"{MILK}.initial": 0}, 1)
    assert "cyclic" in mistake.message


def test_the_advice_names_the_rule_until_it_is_used():
    held = {f"{MILK}.holding_cost": 1, f"{EAST}.stock.milk.holding_cost": 1}
    bare, kept = ruled(held, 0), ruled(held, 1)
    advice = closing_advice(bare, vmi.solve(bare, iterations=100, workers=1))
    assert advice.startswith("2 of 2 customers") and "--closing-stock" in advice
    assert closing_advice(kept, vmi.solve(kept, iterations=100, workers=1)) is None
