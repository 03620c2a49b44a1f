"""Costs, times and stocks worked out by hand."""

import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, VAN, judge, route


def test_travel_pays_for_distance_driving_and_stops_but_not_for_waiting():
    van = {"id": "van", "fixed_cost": 7, "cost_per_distance": 2, "cost_per_driving_hour": 30}
    changes = {VAN: van, "network.travel.speed": 40, f"{EAST}.window": [900, 999]}
    verdict = judge(changes | {f"{EAST}.stop_cost": 5}, route(1, {"north": 1, "east": 0}))
    assert verdict.cost == vmi.Cost(travel=120 * 2 + 3 * 30 + 5, vehicles=7)


def test_the_timetable_counts_loading_waiting_and_service():
    changes = {
        f"{DAIRY}.window": ["06:00", "18:00"],
        f"{DAIRY}.service_time": 10,
        f"{NORTH}.window": ["07:00", "08:00"],
        f"{NORTH}.service_time_per_unit": 2,
        f"{VAN}.max_trips": 2,
    }
    verdict = judge(changes, route(1, {"north": {"milk": 2, "ice": 3}}, {"east": 1}))
    first, second = verdict.timetable[0]
    assert (first.departure, first.stops[0].arrival, first.stops[0].departure) == (370, 400, 430)
    assert (first.end, first.load, second.departure, second.end) == (460, 8, 470, 550)


def test_a_missing_road_costs_nothing():
    roads = {"network.travel.distances": [[0, None, 40], [33, 0, 50], [40, 50, 0]]}
    assert judge(roads, route(1, {"north": 1})).cost.total == 33


@pytest.mark.parametrize(("rounding", "leg"), [("none", 34.5), ("nearest", 35), ("up", 35)])
def test_distances_are_rounded_after_the_detour_factor(rounding, leg):
    travel = {"network.travel": {"detour_factor": 1.5, "rounding": rounding}, f"{NORTH}.y": 23}
    assert judge(travel, route(1, {"north": 1})).cost.total == 2 * leg


def test_holding_is_paid_on_positive_closing_stocks_only():
    stock = {"initial": 5, "demand": 3, "holding_cost": [1, 10, 100], "backorder_cost": 7}
    cost = judge({MILK: stock}, route(3, {"north": 8})).cost  # closes at 2, -1, 4
    assert (cost.holding, cost.shortage) == (2 + 400, 7)


def test_a_lost_sale_is_paid_once_and_never_made_up():
    stock = {"initial": 1, "demand": 3, "holding_cost": 1, "lost_sale_cost": 7}
    cost = judge({MILK: stock}, route(3, {"north": 8})).cost  # loses 2 and 3, then closes at 5
    assert (cost.holding, cost.shortage) == (5, 35)


def test_an_overfull_start_is_no_fault_but_must_not_be_added_to():
    overfull = {MILK: {"initial": 20, "demand": 6, "max": 10}}  # 20, 14, 8 before each demand
    assert judge(overfull).feasible
    assert judge(overfull, route(3, {"north": 2})).feasible
    (fault,) = judge(overfull, route(2, {"north": 1})).violations
    assert (fault.code, fault.period, fault.amount) == ("storage", 2, 1)


def test_storage_can_be_checked_after_demand():
    changes, delivery = {MILK: {"demand": 4, "max": 8}}, route(1, {"north": 12})
    assert not judge(changes, delivery).feasible
    assert judge(changes | {"rules.storage_check": "end_of_period"}, delivery).feasible


def test_a_cycle_opens_with_the_least_stock_that_will_do():
    changes = {"horizon.cyclic": True, MILK: {"demand": 2, "min": 1, "holding_cost": 1}}
    verdict = judge(changes, route(3, {"north": 6}))
    assert verdict.feasible
    assert (verdict.opening_stock["north"]["milk"], verdict.cost.holding) == (5, 3 + 1 + 5)


LOOKAHEAD = {
    "horizon.lookahead": 5,
    "patterns": [{"id": id, "periods": [int(id[0])]} for id in ("1", "3", "3b")],
    f"{NORTH}.patterns": {"1": 0, "3": 9, "3b": 4},
    MILK: {"initial": 4, "demand": 2, "holding_cost": 1},
}


def test_lookahead_runs_until_the_pattern_would_come_round_again():
    assert judge(LOOKAHEAD, route(1, {"north": 2})).feasible
    (fault,) = judge(LOOKAHEAD, route(3, {"north": 5})).violations  # closes at 2, 0, 3 | 1, -1
    assert (fault.code, fault.period, fault.amount) == ("stockout", 5, 1)


def test_lookahead_weighs_shortage_and_pays_no_holding():
    cost = judge(LOOKAHEAD | {f"{MILK}.backorder_cost": 50}, route(3, {"north": 5})).cost
    assert (cost.holding, cost.shortage, cost.patterns) == (5, 5, 4)


@pytest.mark.parametrize(
    ("bucket", "runs", "lots", "setups"),
    [
        ("big", [1, 2, 3], [(1, "milk", 2), (2, "milk", 0), (3, "milk", 3)], 2),
        ("small", [1, 2, 3], [(1, "milk", 2), (2, "milk", 0), (3, "milk", 3)], 1),
        ("small", [1, 2, 3], [(1, "milk", 2), (3, "milk", 3)], 2),
        ("small", [1, 2, 3], [(1, "milk", 2), (2, "ice", 0), (3, "milk", 3)], 3),
        ("small", [1, 3], [(1, "milk", 2), (3, "milk", 3)], 1),
    ],
)
def test_a_small_bucket_carries_its_setup_to_the_next_run(bucket, runs, lots, setups):
    recipe = {"setup_cost": 100, "unit_cost": 1}
    changes = {
        "horizon.production_periods": runs,
        f"{DAIRY}.stock": {"milk": {}, "ice": {}},
        f"{DAIRY}.production": {"bucket": bucket, "products": {"milk": recipe, "ice": recipe}},
    }
    verdict = judge(changes, route(1, {"north": 2}), lots=lots)
    assert verdict.feasible
    assert verdict.cost.production == 100 * setups + 5
