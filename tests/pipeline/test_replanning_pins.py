"""Pins on the problem that can be worked out by hand: 30 to north, 40 to east, 50 between."""

import re

import attrs
import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, VAN, mistakes, route, shops
from replanning_cases import total, with_stops
from vmi.model.pins import GIVEN_PINS
from vmi.plugin import Method, Step, features_except, stage

DEMAND = {f"{MILK}.demand": 2, f"{EAST}.stock.milk.demand": 1}
EXACT = Method(name="proof", summary="", steps=[Step("improvement", "exact")])
BEST = vmi.Plan(routes=[route(1, {"north": 6, "east": 3})])


def solve(routes=(), changes=(), method=EXACT, pins=(), production=(), **arguments):
    start = vmi.Plan(routes=routes, pins=pins, production=production)
    problem = vmi.read_problem(shops(DEMAND | dict(changes)))
    return vmi.solve(problem, method, start=start, iterations=200, workers=1, **arguments)


def held(*arguments, **keywords):
    return attrs.evolve(route(*arguments, **keywords), pinned=True)


def marking(marked, pinned=True):
    return with_stops(marked, lambda stop: attrs.evolve(stop, pinned=pinned))


def pin(period, customer, milk):
    return vmi.Pin(period=period, customer=customer, deliver={"milk": milk})


@pytest.mark.parametrize("method", [EXACT, "exact", "auto"], ids=["proof", "exact", "auto"])
def test_a_pinned_route_comes_back_and_the_optimum_is_said_to_rest_on_it(method):
    pinned = attrs.evolve(held(1, {"north": 2}, start=15), extras={"driver": "first shift"})
    result = solve([pinned], method=method)
    # East must be served on its own that day, and north once more.
    assert (result.status, result.cost.total) == ("optimal", 60 + 80 + 60)
    assert pinned in result.plan.routes
    assert result.warnings == (GIVEN_PINS,)


def test_an_optimum_that_holds_without_the_pins_is_not_qualified():
    result = solve([held(1, {"north": 6})], {f"{EAST}.stock.milk.demand": 0}, "auto")
    assert (result.status, result.cost.total, result.warnings) == ("optimal", 60, ())


def test_a_pinned_quantity_may_change_its_route_and_comes_back_marked():
    result = solve([marking(route(1, {"north": 9}), ["milk"]), route(1, {"east": 3})])
    (only,) = result.plan.routes
    marks = {stop.customer: (stop.deliver["milk"], stop.pinned) for stop in only.trips[0].stops}
    assert marks["north"] == (9, ("milk",))  # more than it can ever use
    assert marks["east"][1] is False


def test_true_pins_the_products_that_a_stop_leaves_out_at_zero():
    ice = {f"{NORTH}.stock.ice.demand": [0, 1, 0]}
    result = solve([marking(route(1, {"north": 6}))], ice)
    assert [total(result.plan, period, "north", "ice") > 0 for period in (1, 2)] == [False, True]


def test_a_pinned_zero_without_a_visit_is_carried_on_to_the_next_run():
    result = solve([marking(route(2, {"east": 0}))])
    assert (result.cost.total, result.plan.pins) == (120, (pin(2, "east", 0),))
    assert solve(result.plan.routes, pins=result.plan.pins).plan.pins == result.plan.pins


@pytest.mark.parametrize("routes", [[], [route(2, {"east": 1})], [held(2, {"east": 1})]])
def test_a_quantity_can_be_pinned_without_a_stop(routes):
    result = solve(routes, {"rules.split_deliveries": True}, pins=[pin(2, "east", 5)])
    assert (result.status, total(result.plan, 2, "east", "milk")) == ("optimal", 5)


def test_kept_periods_gain_nothing_and_their_lots_stay_even_if_too_large():
    plant = {
        f"{DAIRY}.stock": {"milk": {"holding_cost": 1}},
        f"{DAIRY}.production": {"products": {"milk": {"setup_cost": 5}}},
        f"{EAST}.stock.milk.initial": 1,
    }
    lot = vmi.Lot(period=1, depot="dairy", product="milk", quantity=50)
    result = solve([route(1, {"north": 2})], plant, production=[lot], keep_periods=1)
    assert (result.status, result.plan.production) == ("optimal", (lot,))
    assert [r for r in result.plan.routes if r.period == 1] == [route(1, {"north": 2})]


@pytest.mark.parametrize(
    ("routes", "kept"),
    [
        ([held(1, {"north": 6}), route(1, {"east": 3})], 0),
        ([marking(route(1, {"north": 7})), route(1, {"east": 3})], 0),
        ([route(1, {"north": 1})], 1),
    ],
)
def test_a_plan_that_breaks_a_pin_is_never_the_result(routes, kept):
    verdicts = []

    @stage("improvement", "careless", features=features_except(), honours_pins=True)
    def careless(context):
        verdicts.append(context.offer(BEST))

    method = Method(name="careless", summary="", steps=[Step("improvement", "careless")])
    stocked = {f"{MILK}.initial": 2, f"{EAST}.stock.milk.initial": 1}
    result = solve(routes, stocked, method, keep_periods=kept, plugins=[careless])
    assert {violation.code for violation in verdicts[0].violations} == {"pin"}
    assert result.cost.total > 120


def test_a_stage_that_claims_every_feature_still_refuses_pins_and_names_them():
    @stage("improvement", "unaware", features=vmi.Feature)
    def unaware():
        raise AssertionError("it must not run")

    method = Method(name="old", summary="", steps=[Step("improvement", "unaware")])
    routes = [held(2, {"north": 1}), marking(route(3, {"east": 4}))]
    (refusal,) = mistakes(solve, routes, method=method, keep_periods=1, plugins=[unaware])
    for words in ('"unaware"', "kept period 1", 'route of "van" in period 2', '4 of "milk" for'):
        assert words in refusal.message


def test_a_pin_on_something_gone_is_named_and_the_rest_is_held():
    routes = [held(1, {"north": 6, "closed": 1}), marking(route(2, {"east": 2}, vehicle="cart"))]
    result = solve(routes)
    assert held(1, {"north": 6}) in result.plan.routes
    assert total(result.plan, 2, "east", "milk") == 2
    (named,) = [warning for warning in result.warnings if warning.startswith("The pinned")]
    assert 'route of "van" in period 1' in named
    assert 'no customer "closed"' in named


@pytest.mark.parametrize(
    ("arguments", "named", "innocent"),
    [
        ({"routes": [held(1, {"north": 30}), held(2, {"east": 1})]}, "overloaded", "period 2"),
        ({"routes": [route(1, {"north": 6})], "keep_periods": 2}, "kept period 1:", "1 to 2"),
        ({"pins": [pin(1, "east", 0), pin(1, "north", 6)]}, '0 of "milk" for "east"', "north"),
        ({"pins": [pin(2, "east", 21), pin(1, "north", 6)]}, "more than 20", "north"),
        ({"pins": [pin(2, "east", 1.5)]}, "whole units", "north"),
        ({"pins": [pin(2, "east", 9)], "changes": {f"{EAST}.capacity": 5}}, "at most 5", "north"),
        (
            {
                "routes": [held(1, {"north": 6}), held(1, {"east": 3})],
                "changes": {f"{VAN}.count": 1},
            },
            "only 1 can drive",
            "kept",
        ),
        # These take a solver: the only van is taken; the two loads do not fit in it together.
        (
            {
                "routes": [held(1, {"north": 6}), held(3, {"east": 1})],
                "changes": {f"{VAN}.count": 1},
            },
            'route of "van" in period 1',
            "period 3",
        ),
        (
            {
                "pins": [pin(1, "east", 3), pin(2, "north", 15), pin(2, "east", 15)],
                "changes": {f"{VAN}.count": 1},
            },
            'for "north" in period 2 and the pinned 15 of "milk" for "east" in period 2',
            "period 1",
        ),
    ],
)
def test_a_pin_that_leaves_no_plan_is_named_and_no_other(arguments, named, innocent):
    result = solve(**arguments, method="auto")
    assert result.status == "infeasible"
    assert {(cause.code, cause.proved) for cause in result.causes} == {("pin", True)}
    assert named in result.explanation
    assert innocent not in result.explanation


def street(changes):
    """Too many customers for the exact model, and a van that takes 20 a day."""
    shop = {"y": 0, "stock": {"milk": {"initial": 3, "demand": 1}}}
    customers = [shop | {"id": f"shop-{x}", "x": x} for x in range(1, 16)]
    return {"network.customers": customers, f"{VAN}.count": 1} | changes


def test_in_a_larger_problem_an_lp_finds_the_pins_that_overtax_the_fleet():
    pins = [pin(period, f"shop-{x}", 1) for x in range(1, 16) for period in (1, 3)]
    pins += [pin(2, "shop-4", 12), pin(2, "shop-9", 12)]
    result = solve(changes=street({}), method="auto", pins=pins)
    assert result.status == "infeasible"
    assert re.findall(r"shop-\d+", result.explanation) == ["shop-4", "shop-9"]


def test_a_pin_that_fails_only_on_time_is_suspected_but_nothing_is_claimed():
    slow = street({"network.customers[3].service_time_per_unit": 10, f"{VAN}.max_duration": 100})
    result = solve(changes=slow, method="auto", pins=[pin(2, "shop-4", 12)])
    assert (result.status, total(result.plan, 2, "shop-4", "milk")) == ("unknown", 12)
    assert not any(cause.proved for cause in result.causes)
    assert '12 of "milk" for "shop-4"' in result.explanation


def test_pins_are_not_blamed_for_a_problem_that_has_no_plan_anyway():
    result = solve([held(1, {"north": 6})], {f"{EAST}.delivery_periods": [3]}, keep_periods=1)
    assert result.status == "infeasible"
    assert "pin" not in {cause.code for cause in result.causes}


def test_pins_that_disagree_are_bad_input():
    for arguments in (
        {"pins": [pin(1, "east", 3), pin(1, "east", 4)]},
        {"pins": [pin(1, "east", 3)], "routes": [held(1, {"east": 4})]},
        {"pins": [pin(1, "east", 3)], "keep_periods": 1},
    ):
        assert "disagrees with" in mistakes(solve, **arguments)[0].message


def test_a_mark_that_is_neither_a_flag_nor_a_list_is_bad_input():
    (mistake,) = mistakes(vmi.Stop, customer="north", pinned="milk")
    assert (mistake.path, '["milk"]' in mistake.message) == ("pinned", True)
