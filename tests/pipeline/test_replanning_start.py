"""Starting from an earlier plan: alignment, cleaning, and never doing worse."""

import datetime
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest

import vmi
from by_hand import EAST, MILK, mistakes, route, shops
from vmi.formats.documents import document
from vmi.pipeline.replanning.changes import stops_moved
from vmi.plugin import Method, Step, features_except, stage

DEMAND = {f"{MILK}.demand": 2, f"{EAST}.stock.milk.demand": 1}
MONDAY, TUESDAY = datetime.date(2027, 1, 4), datetime.date(2027, 1, 5)
ROUND = vmi.Plan(routes=[route(1, {"north": 6, "east": 3})])
DAILY = vmi.Plan(routes=[route(t, {"north": t + 1, "east": 1}) for t in (1, 2, 3)])


def solve(start, gives=None, changes=(), **arguments):
    """The result of a method whose only stage returns `gives`, and the context that it saw."""
    seen = []

    @stage("improvement", "given", features=features_except(), honours_pins=True)
    def given(context, plan=None):
        seen.append(context)
        return gives

    method = Method(name="given", summary="", steps=[Step("improvement", "given")])
    problem = vmi.read_problem(shops(DEMAND | dict(changes)))
    result = vmi.solve(problem, method, start=start, plugins=[given], iterations=1, **arguments)
    return result, seen[0] if seen else None


def northern(context):
    return {r.period: r.trips[0].stops[0].deliver["milk"] for r in context.start.routes}


@pytest.mark.parametrize(
    ("then", "now", "shift", "expected"),
    [
        (MONDAY, TUESDAY, None, {1: 3, 2: 4}),
        (MONDAY, TUESDAY, 0, {1: 2, 2: 3, 3: 4}),
        (TUESDAY, MONDAY, None, {2: 2, 3: 3}),
        (None, None, 2, {1: 4}),
        (None, None, None, {1: 2, 2: 3, 3: 4}),
    ],
)
def test_the_start_is_aligned_by_the_shift_or_else_by_its_date(then, now, shift, expected):
    dated = {"horizon.start_date": now.isoformat()} if now else {}
    _, context = solve(attrs.evolve(DAILY, start_date=then), changes=dated, shift=shift)
    assert northern(context) == expected


def test_in_a_cycle_the_periods_that_have_passed_come_round_again():
    cycle = {"horizon.cyclic": True, f"{MILK}.demand": 3}
    result, context = solve(DAILY, changes=cycle, shift=1)
    assert northern(context) == {1: 3, 2: 4, 3: 2}
    assert result.feasible


def test_a_result_carries_its_date_through_a_file(tmp_path):
    result, _ = solve(ROUND, changes={"horizon.start_date": "2027-01-04"}, shift=0)
    vmi.write_plan(result, tmp_path / "plan.json")
    assert document(result)["start_date"] == "2027-01-04"
    assert vmi.read_plan(tmp_path / "plan.json").start_date == MONDAY


def test_a_date_on_one_side_only_and_a_start_that_is_all_past_are_warned_of():
    assert (
        "problem has no start_date" in solve(attrs.evolve(ROUND, start_date=MONDAY))[0].warnings[0]
    )
    assert "No route of the start is left" in solve(DAILY, shift=7)[0].warnings[0]


def test_what_has_gone_is_dropped_and_named():
    start = vmi.Plan(
        routes=[
            route(1, {"north": {"milk": 6, "tea": 1}, "closed": 2, "east": 3}),
            route(2, {"closed": 1}),
            route(2, {"north": 1}, vehicle="cart"),
            route(9, {"north": 1}),
        ],
        production=[vmi.Lot(period=1, depot="farm", product="milk", quantity=1)],
    )
    result, context = solve(start)
    assert (context.start, result.plan) == (ROUND, ROUND)
    for name in ('"tea"', '"closed"', '"cart"', '"farm"', ": 9."):
        assert sum(name in warning for warning in result.warnings) == 1


def test_a_dearer_plan_loses_to_the_start_and_a_cheaper_one_wins():
    assert solve(ROUND, gives=DAILY)[0].plan == ROUND
    result, _ = solve(DAILY, gives=ROUND)
    assert result.plan == ROUND
    assert result.figures == {"stops_in_start": 6, "stops_moved": 4, "stops_added": 0}


def test_on_a_tie_the_start_wins():
    other = vmi.Plan(routes=[route(1, {"north": 6}), route(1, {"east": 3})])
    free = {"vehicles[0].cost_per_distance": 0, "vehicles[0].fixed_cost": 0}
    holding = {f"{MILK}.holding_cost": 0.1}
    assert solve(ROUND, gives=other, changes=free | holding)[0].plan == ROUND


def test_a_trip_is_not_driven_backwards_for_nothing():
    backwards = vmi.Plan(routes=[route(1, {"east": 3, "north": 6})])
    assert solve(DAILY, gives=backwards)[0].plan == ROUND


def test_it_is_driven_backwards_where_a_window_asks_for_that():
    backwards = vmi.Plan(routes=[route(1, {"east": 3, "north": 6})])
    assert solve(DAILY, gives=backwards, changes={f"{EAST}.window": [0, 45]})[0].plan == backwards


def test_routes_are_listed_as_in_the_start():
    start = vmi.Plan(routes=[route(1, {"north": 1}), route(1, {"east": 1})])
    found = vmi.Plan(routes=[route(1, {"east": 3}), route(1, {"north": 6})])
    assert solve(start, gives=found)[0].plan.routes == found.routes[::-1]


def test_a_stop_has_moved_if_it_changes_its_period_or_its_route():
    before = vmi.Plan(routes=[route(1, {"a": 1, "b": 1, "c": 1}), route(1, {"d": 1, "e": 1})])

    def moved(*routes):
        return stops_moved(before, vmi.Plan(routes=routes))

    assert moved(route(1, {"e": 5, "d": 1, "new": 1}), route(1, {"c": 1, "b": 1, "a": 1})) == 0
    assert moved(route(1, {"a": 1, "b": 1}), route(1, {"c": 1, "d": 1, "e": 1})) == 1
    assert moved(before.routes[0], route(2, {"d": 1, "e": 1})) == 2
    assert moved(before.routes[0], route(1, {"d": 1, "e": 1}, vehicle="cart")) == 2


def test_a_start_is_enough_for_a_stage_that_needs_a_plan():
    method = Method(name="fill", summary="", steps=[Step("improvement", "quantities")])
    empty = vmi.Plan(routes=[route(1, {"north": 0, "east": 0})])
    result = vmi.solve(vmi.read_problem(shops(DEMAND)), method, start=empty, iterations=1)
    assert (result.feasible, result.cost.total) == (True, 120)


def test_a_result_serves_as_a_start_and_the_executor_reaches_the_stages():
    with ThreadPoolExecutor(1) as executor:
        _, context = solve(solve(DAILY)[0], executor=executor)
    assert (context.start, context.executor) == (DAILY, executor)


@pytest.mark.parametrize(
    ("start", "arguments", "path"),
    [
        ("plan.json", {}, "start"),
        (None, {"shift": 1}, "shift"),
        (None, {"keep_periods": 1}, "keep_periods"),
        (ROUND, {"shift": 0.5}, "shift"),
        (ROUND, {"keep_periods": -1}, "keep_periods"),
        (ROUND, {"keep_periods": 4}, "keep_periods"),
        (ROUND, {"executor": "tcp://127.0.0.1:8786"}, "executor"),
    ],
)
def test_arguments_that_make_no_sense_are_refused(start, arguments, path):
    assert [mistake.path for mistake in mistakes(solve, start, **arguments)] == [path]
