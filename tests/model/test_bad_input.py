"""Every kind of mistake names its path, the id concerned and a remedy."""

import math

import attrs
import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, REMOVED, VAN, mistakes, shops

CYCLIC = {"horizon.cyclic": True}


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (f"{EAST}.id", "north", "network.customers[0] has this id too. Rename one"),
        (f"{EAST}.id", "dairy", "network.depots[0] has this id too"),
        (f"{EAST}.id", 7, "expected text, not 7. Write it in quotes"),
        (f"{EAST}.id", "", "an id cannot be empty"),
        (f"{EAST}.id", REMOVED, '"id" is missing. Add it'),
        (f"{EAST}.name", "caf\udce9", "not valid Unicode"),
        (f"{VAN}.depot", "diary", 'vehicle "van": there is no depot "diary". Did you mean "dairy"'),
        (f"{NORTH}.stock.Milk", {}, 'no product "Milk". Did you mean "milk"?'),
        (f"{NORTH}.patterns.weekly", 0, 'no pattern "weekly"'),
        ("products[0].zone", "warm", "Choose from: chilled, frozen."),
        (f"{VAN}.capacty", 5, '"capacty" is not a known key. Did you mean "capacity"?'),
        (f"{MILK}.demand", [1, 2], 'customer "north": the list has 2 values for 3 periods. Give 3'),
        (f"{VAN}.count", [1, 1, 1, 1], "4 values for 3 periods"),
        (f"{VAN}.count", 1.5, "Give a whole number"),
        (f"{MILK}.demand", -1, "-1 is negative. Give 0 or more"),
        (f"{MILK}.demand", math.nan, "not finite"),
        (f"{MILK}.max", math.inf, "For no limit, leave the key out"),
        (f"{MILK}.max", "1,5", "Remove the quotes"),
        (f"{MILK}.max", "n/a", "Give one, or leave the key out"),
        (f"{MILK}.max", True, "expected a number, not true"),
        (f"{NORTH}.window", ["10:00", "08:00"], "after it closes"),
        (f"{NORTH}.window", [600], "a window is two times"),
        (f"{NORTH}.y", REMOVED, "x is given without y"),
        (f"{NORTH}.patterns", {}, "no pattern is listed"),
        (f"{NORTH}.extras", {"a": [math.nan]}, "nan is not finite"),
        (f"{NORTH}.extras", {"a": {1, 2}}, "plain JSON data"),
        (NORTH, {"id": "north", "lat": 50, "lon": 4}, "other sites have x, y"),
        (NORTH, {"id": "north"}, "it has no coordinates"),
        (NORTH, "north", "expected an object"),
        ("network.depots", [], "there is no depot"),
        ("network.travel.distances", [[0, 1], [1, 0]], "2 rows for 3 sites"),
        ("network.travel.order", ["dairy", "north"], "it leaves out east"),
        ("network.travel.speed", 0, "above 0"),
        ("horizon.periods", 0, "Give 1 or more"),
        ("horizon.start_date", "31/01/2027", 'Write it like "2027-01-31"'),
        ("rules.storage_check", "end-of-period", 'Did you mean "end_of_period"?'),
        ("vehicles", {"id": "van"}, "expected a list"),
        ("format", "vmi.problem/2", "newer than this vmi"),
        ("format", "vmi.plan/1", "Check the order of the files"),
    ],
)
def test_one_wrong_value_is_one_mistake_at_its_path(path, value, words):
    (mistake,) = mistakes(vmi.read_problem, shops({path: value}))
    assert mistake.path == path
    assert words in mistake.message


@pytest.mark.parametrize(
    ("changes", "path"),
    [
        ({MILK: {"min": 5, "max": 4}}, f"{MILK}.max"),
        ({MILK: {"backorder_cost": 1, "lost_sale_cost": 1}}, f"{MILK}.lost_sale_cost"),
        (CYCLIC | {f"{MILK}.initial": 1}, f"{MILK}.initial"),
        (CYCLIC | {f"{MILK}.backorder_cost": 0}, f"{MILK}.backorder_cost"),
        (CYCLIC | {"horizon.lookahead": 1}, "horizon.lookahead"),
        (CYCLIC | {f"{NORTH}.replenishment": "until_next_visit"}, f"{NORTH}.replenishment"),
        ({"horizon.lookahead": 1, f"{MILK}.demand": [1, 1, 1]}, f"{MILK}.demand"),
        ({f"{DAIRY}.production.products.milk": {}}, f"{DAIRY}.production.products.milk"),
        ({f"{NORTH}.delivery_periods": [1, 4]}, f"{NORTH}.delivery_periods[1]"),
        ({f"{NORTH}.vehicles": ["van", "lorry"]}, f"{NORTH}.vehicles[1]"),
        ({f"{NORTH}.window": ["7.30", 600]}, f"{NORTH}.window[0]"),
        ({f"{MILK}.demand": [1, None, 1]}, f"{MILK}.demand[1]"),
        ({"network.travel.durations": [[0] * 3, [0] * 2, [0] * 3]}, "network.travel.durations[1]"),
        ({"horizon.periods": "3", f"{MILK}.demand": [1, 1, 1]}, "horizon.periods"),
    ],
)
def test_parts_that_do_not_fit_together(changes, path):
    assert [mistake.path for mistake in mistakes(vmi.read_problem, shops(changes))] == [path]


def test_all_mistakes_come_at_once():
    changes = {
        f"{MILK}.demand": [1],
        f"{EAST}.id": "north",
        f"{VAN}.capacity": -1,
        f"{VAN}.depot": "diary",
        "horizon.cyclik": True,
        "network.travel.distances": [[0, 1, 1]],
    }
    assert {mistake.path for mistake in mistakes(vmi.read_problem, shops(changes))} == set(changes)


def test_constructors_find_what_reading_does():
    found = mistakes(vmi.Vehicle, id="van", capacity=-1, count=[1, 0.5], max_trips=0)
    assert [mistake.path for mistake in found] == ["count[1]", "capacity", "max_trips"]
    assert all(mistake.message.startswith('vehicle "van": ') for mistake in found)

    twins = [vmi.Depot(id="a", x=0, y=0), vmi.Depot(id="a")]
    assert [m.path for m in mistakes(vmi.Network, depots=twins)] == ["depots[1].id", "depots[1]"]

    wrong = [{"id": "van", "depot": "diary", "count": [1], "capacity": -1}]
    from_python = mistakes(attrs.evolve, vmi.read_problem(shops()), vehicles=wrong)
    assert from_python == mistakes(vmi.read_problem, shops({"vehicles": wrong}))


def test_extras_that_could_not_be_written_are_refused():
    loop = {}
    loop["self"] = loop
    assert "nested more than 100 deep" in mistakes(vmi.Product, id="a", extras=loop)[0].message
