"""Each rule broken once, with the amount and the place worked out by hand."""

import attrs
import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, VAN, judge, mistakes, route

ROUTE = {"period": 1, "vehicle": "van", "route": 0}
TRIP = ROUTE | {"trip": 0}
STOP = TRIP | {"site": "north"}
STORE = {"period": 1, "site": "north"}
NORTHS_MILK = STORE | {"product": "milk"}
NO_ROAD = [[0, None, 40], [30, 0, 50], [40, 50, 0]]
LINE = {
    f"{DAIRY}.stock": {"milk": {}, "ice": {}},
    f"{DAIRY}.production.products": {"milk": {"usage": 2}},
}


def faults(verdict):
    return [
        attrs.asdict(v, filter=lambda field, value: value is not None and field.name != "message")
        for v in verdict.violations
    ]


# The trip takes 4 milk and 3 ice (6 of space) to north: 10 of space, 7 units, 60 minutes.
@pytest.mark.parametrize(
    ("changes", "code", "amount", "place"),
    [
        ({"network.travel.distances": NO_ROAD}, "no_road", 1, STOP),
        ({"network.travel.durations": NO_ROAD}, "no_road", 1, STOP),
        ({"horizon.delivery_periods": [2]}, "delivery_period", 1, ROUTE),
        ({f"{NORTH}.delivery_periods": [2, 3]}, "delivery_period", 1, STOP),
        ({f"{VAN}.count": [0, 1, 1]}, "fleet_size", 1, {"period": 1, "vehicle": "van"}),
        ({f"{NORTH}.window": [0, 25]}, "time_window", 5, STOP),
        ({f"{DAIRY}.window": ["08:00", "08:45"]}, "time_window", 15, ROUTE | {"site": "dairy"}),
        ({f"{VAN}.max_duration": 70, f"{NORTH}.window": [50, 99]}, "duration", 10, ROUTE),
        ({f"{VAN}.max_duration": 70, f"{DAIRY}.service_time_per_unit": 2}, "duration", 4, ROUTE),
        ({f"{VAN}.capacity": 9}, "vehicle_capacity", 1, TRIP),
        ({f"{VAN}.max_weight": 10, "products[1].weight": 5}, "vehicle_capacity", 5, TRIP),
        ({f"{VAN}.zone_capacity.frozen": 4}, "vehicle_capacity", 2, TRIP | {"zone": "frozen"}),
        ({f"{VAN}.zones": ["chilled"]}, "zone", 3, STOP | {"product": "ice"}),
        ({f"{NORTH}.min_drop": 12}, "min_drop", 2, STOP),
        ({f"{NORTH}.vehicles": []}, "access", 1, STOP),
        ({f"{NORTH}.depots": []}, "access", 1, STOP),
        ({f"{NORTH}.full_truckload": True}, "full_truckload", 10, STOP),
        ({f"{NORTH}.full_truckload": True, f"{VAN}.capacity": 8}, "vehicle_capacity", 2, TRIP),
        ({f"{NORTH}.stock": {"milk": {}}}, "not_stocked", 3, STOP | {"product": "ice"}),
        ({f"{DAIRY}.stock": {"ice": {"initial": 3}}}, "not_stocked", 4, STOP | {"product": "milk"}),
        (
            {"patterns": [{"id": "odd", "periods": [1, 3]}], f"{NORTH}.patterns.odd": 0},
            *("pattern", 1, {"site": "north"}),
        ),
        (
            {f"{NORTH}.replenishment": "fixed", f"{MILK}.lot": 6, f"{NORTH}.stock.ice.lot": 3},
            *("replenishment", 2, NORTHS_MILK),
        ),
        (
            {
                f"{NORTH}.replenishment": "until_next_visit",
                f"{MILK}.demand": 0.9,  # 2.7 in all, so 3 whole units
                f"{NORTH}.stock.ice.demand": 1,
            },
            *("replenishment", 1, NORTHS_MILK),
        ),
        ({f"{MILK}.demand": 2}, "stockout", 2, NORTHS_MILK | {"period": 3}),
        ({f"{MILK}.final_min": 9}, "stockout", 5, NORTHS_MILK | {"period": 3}),
        (
            {f"{DAIRY}.stock": {"milk": {"receipts": [1, 3, 0]}, "ice": {"initial": 3}}},
            *("depot_stock", 3, NORTHS_MILK | {"site": "dairy"}),
        ),
        ({f"{MILK}.max": 3, f"{MILK}.demand": [4, 0, 0]}, "storage", 1, NORTHS_MILK),
        ({f"{NORTH}.capacity": 7, f"{MILK}.demand": [4, 0, 0]}, "storage", 3, STORE),
        (
            {f"{NORTH}.zone_capacity.frozen": 4, f"{NORTH}.stock.ice.demand": 1},
            *("storage", 2, STORE | {"zone": "frozen"}),
        ),
        (
            {"horizon.cyclic": True, f"{MILK}.demand": 2, f"{NORTH}.stock.ice.demand": 1},
            *("cycle", 2, {"site": "north", "product": "milk"}),
        ),
    ],
)
def test_one_trip_breaks_one_rule(changes, code, amount, place):
    verdict = judge(changes, route(1, {"north": {"milk": 4, "ice": 3}}))
    assert faults(verdict) == [{"code": code, "amount": amount, **place}]


@pytest.mark.parametrize(
    ("changes", "routes", "code", "amount", "place"),
    [
        ({}, [route(1, {"north": 1}, {"east": 1})], "trips", 1, ROUTE),
        ({}, [route(1, {"north": 1.25})], "whole_units", 0.25, STOP | {"product": "milk"}),
        ({}, [route(1, {"north": 1})] * 3, "split_delivery", 2, STORE),
        (
            {f"{DAIRY}.window": [60, 600]},
            *([route(1, {"north": 1}, start=45)], "time_window", 15, ROUTE | {"site": "dairy"}),
        ),
        (
            {f"{NORTH}.full_truckload": True},
            *([route(1, {"north": 20, "east": 0})], "full_truckload", 1, STOP),
        ),
        (
            {f"{VAN}.count": [2, 1, 0]},
            [route(t, {customer: 1}) for t in (1, 2) for customer in ("north", "east")],
            *("fleet_size", 1, {"period": 2, "vehicle": "van"}),
        ),
        (
            {f"{VAN}.max_trips": 2, f"{EAST}.window": [0, 90]},
            [route(2, {"east": 1}), route(1, {"north": 1}, {"east": 1})],
            *("time_window", 10, TRIP | {"site": "east", "route": 1, "trip": 1}),
        ),
    ],
)
def test_routes_break_one_rule(changes, routes, code, amount, place):
    assert faults(judge(changes, *routes)) == [{"code": code, "amount": amount, **place}]


@pytest.mark.parametrize(
    ("changes", "lots", "amount", "product"),
    [
        ({f"{DAIRY}.production.capacity": 7}, [(1, "milk", 5)], 3, {}),
        ({"horizon.production_periods": [2]}, [(1, "milk", 5)], 5, {"product": "milk"}),
        ({}, [(1, "ice", 4)], 4, {"product": "ice"}),
        (
            {f"{DAIRY}.production.bucket": "small", f"{DAIRY}.production.products.ice": {}},
            *([(1, "milk", 5), (1, "ice", 0)], 1, {}),
        ),
    ],
)
def test_lots_break_a_rule_of_the_line(changes, lots, amount, product):
    expected = {"code": "production", "amount": amount, "period": 1, "site": "dairy", **product}
    assert faults(judge(LINE | changes, lots=lots)) == [expected]


def test_a_limit_has_a_relative_tolerance():
    changes = {"products[0].divisible": True, f"{VAN}.capacity": 1000}
    assert judge(changes, route(1, {"north": 1000.0009})).feasible
    assert not judge(changes, route(1, {"north": 1000.0011})).feasible


def test_a_violation_reads_as_a_sentence():
    verdict = judge({f"{NORTH}.window": ["06:00", "08:00"]}, route(2, {"north": 1}, start="07:45"))
    assert verdict.violations[0].message == (
        'Route 1 ("van", period 2) reaches "north" at 08:15, 15 minutes after it closes at 08:00.'
    )


def test_minutes_are_rounded_up_to_a_tenth():
    verdict = judge({f"{NORTH}.window": [0, 480]}, route(2, {"north": 1}, start=466.2198))
    assert "16.3 minutes after" in verdict.violations[0].message


def test_ids_and_periods_that_do_not_exist_are_input_errors():
    wrong = route(4, {"nort": {"silk": 1}}, vehicle="vann")
    found = mistakes(judge, {}, wrong, lots=[(9, "milk", 1)])
    assert [mistake.path for mistake in found] == [
        "routes[0].period",
        "routes[0].vehicle",
        "routes[0].trips[0].stops[0].customer",
        "routes[0].trips[0].stops[0].deliver.silk",
        "production[0].period",
    ]
    assert 'Did you mean "north"?' in found[2].message
    assert mistakes(vmi.Stop, customer="north", deliver={"milk": -1})[0].path == "deliver.milk"
