"""What-if studies: the changes, their errors, the table, and the shipped examples."""

import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import toy_plugin
import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, REMOVED, ROOT, VAN, mistakes, route, shops
from vmi.plugin import Method, Step, features_except, stage
from vmi.studies.whatif.scenarios import read_scenarios

STUDIES = ROOT / "examples" / "studies"
USE = {f"{MILK}.demand": [1, 2, 3], f"{EAST}.stock.milk.demand": 2}
VANS = [{"id": "van", "capacity": 20}, {"id": "lorry", "capacity": 50}]
TWO_DEPOTS = {
    "network.depots": [{"id": "dairy", "x": 0, "y": 0}, {"id": "barn", "x": 40, "y": 30}],
    "vehicles": [{"id": "van"}, {"id": "cart", "depot": "barn"}],
}
ROADS = {"network.travel.distances": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}


def problem(changes=()):
    return vmi.read_problem(shops(USE | dict(changes)))


def applied(*changes, to=()):
    return read_scenarios(problem(to), [{"name": "s", "changes": changes}])["s"]


def study(scenarios, to=(), method="toy", **terms):
    listed = [{"name": name, "changes": [change]} for name, change in scenarios.items()]
    terms = {"iterations": 100, "workers": 1, "plugins": [toy_plugin], **terms}
    return vmi.whatif(problem(to), listed, method, **terms)


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        ({}, {"vehicles": "van", "set": {"count": 2}}, {f"{VAN}.count": 2}),
        ({}, {"vehicles": "van", "set": {"capacity": None}}, {f"{VAN}.capacity": REMOVED}),
        ({}, {"vehicles": "*", "scale": {"cost_per_distance": 2}}, {f"{VAN}.cost_per_distance": 2}),
        ({}, {"add": {"vehicles": VANS[1:]}}, {"vehicles": VANS}),
        ({}, {"set": {"rules": {"split_deliveries": True}}}, {"rules.split_deliveries": True}),
        ({}, {"customers": "north", "set": {"stock": {"milk": {"max": 9}}}}, {f"{MILK}.max": 9}),
        ({}, {"depots": "*", "set": {"stock": {"milk": {}}}}, {f"{DAIRY}.stock.milk": {}}),
        ({}, {"products": "ice", "set": {"size": 3}}, {"products[1].size": 3}),
        (
            {},
            {"customers": "*", "products": "milk", "scale": {"demand": 1.5}, "round": True},
            {f"{MILK}.demand": [2, 3, 5], f"{EAST}.stock.milk.demand": 3},
        ),
        (
            {f"{NORTH}.zone_capacity": {"chilled": 4, "frozen": 6}},
            {"customers": "*", "scale": {"zone_capacity": 0.5}},
            {f"{NORTH}.zone_capacity": {"chilled": 2, "frozen": 3}},
        ),
        (
            {f"{NORTH}.zone_capacity": {"chilled": 4, "frozen": 6}},
            {"customers": "*", "scale": {"zone_capacity": {"frozen": 2}}},
            {f"{NORTH}.zone_capacity.frozen": 12},
        ),
        (
            {"vehicles": VANS, f"{NORTH}.vehicles": ["lorry", "van"]},
            {"vehicles": "lorry", "remove": True},
            {"vehicles": VANS[:1], f"{NORTH}.vehicles": ["van"]},
        ),
        (
            {},
            {"products": "ice", "remove": True},
            {"products[1]": REMOVED, f"{NORTH}.stock.ice": REMOVED},
        ),
        (
            {},
            {"customers": "*", "products": "ice", "remove": True},
            {f"{NORTH}.stock.ice": REMOVED},
        ),
        (
            ROADS,
            {"customers": "north", "remove": True},
            {NORTH: REMOVED, "network.travel.distances": [[0, 2], [5, 0]]},
        ),
        (TWO_DEPOTS, {"depots": "dairy", "remove": True}, {DAIRY: REMOVED, VAN: REMOVED}),
        (
            TWO_DEPOTS,
            {"territories": "independent"},
            {f"{NORTH}.depots": ["dairy"], f"{EAST}.depots": ["barn"]},
        ),
        (
            TWO_DEPOTS | {f"{EAST}.vehicles": ["van"]},
            {"customers": "east", "territories": "independent"},
            {f"{EAST}.depots": ["dairy"]},
        ),
        (
            TWO_DEPOTS,
            {"customers": "east", "territories": "shared", "reach": 1.4},
            {f"{EAST}.depots": ["dairy", "barn"]},
        ),
        (
            TWO_DEPOTS,
            {"customers": "east", "territories": "shared", "reach": 1.3},
            {f"{EAST}.depots": ["barn"]},
        ),
        ({f"{EAST}.depots": ["dairy"]}, {"territories": "shared"}, {f"{EAST}.depots": None}),
    ],
)
def test_a_change_gives_the_problem_that_one_would_write(before, change, after):
    assert applied(change, to=before) == problem(before | after)


def test_only_the_last_change_must_leave_a_valid_problem():
    longer = {"set": {"horizon": {"periods": 4}}}
    flat = {"customers": "north", "products": "milk", "set": {"demand": 2}}
    assert applied(longer, flat) == problem({"horizon.periods": 4, f"{MILK}.demand": 2})
    assert "3 values for 4 periods" in mistakes(applied, longer)[0].message


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        ({"vehicles": "vann", "remove": True}, ".vehicles", 'Did you mean "van"'),
        ({"customers": ["north", "west"], "set": {}}, ".customers", 'no customer "west"'),
        ({"vehicle": "van", "remove": True}, ".vehicle", 'Did you mean "vehicles"'),
        ({"vehicles": "van"}, "", "exactly one"),
        ({"vehicles": "van", "customers": "*", "set": {}}, "", "two changes"),
        ({"vehicles": "van", "set": {"cont": None}}, ".set.cont", 'Did you mean "count"'),
        ({"vehicles": "van", "set": {"id": "bus"}}, ".set.id", "cannot be changed"),
        ({"vehicles": "van", "set": {"count": -1}}, ".set.count", "negative"),
        ({"vehicles": "van", "set": 3}, ".set", "keyed by field"),
        ({"customers": "*", "scale": {"demand": 2}}, ".scale.demand", '"products"'),
        ({"customers": "*", "scale": {"capacity": 2}}, ".scale.capacity", "none of the chosen"),
        ({"customers": "*", "scale": {"stock": {"mlk": 2}}}, ".scale.stock.mlk", "none of"),
        ({"products": "milk", "scale": {"zone": 2}}, ".scale.zone", "no number"),
        ({"customers": "east", "products": "ice", "set": {}}, ".products", "stocks any"),
        ({"remove": True}, ".remove", "choose by id"),
        ({"add": {"vans": []}}, ".add.vans", "cannot be added"),
        ({"territories": "apart"}, ".territories", "not allowed"),
        ("cheaper", "", "expected an object"),
    ],
)
def test_a_wrong_change_is_pointed_at(change, path, words):
    (mistake,) = mistakes(applied, change)
    assert mistake.path == f"scenarios[0].changes[0]{path}"
    assert mistake.message.startswith('scenario "s": ') and words in mistake.message


@pytest.mark.parametrize(
    ("document", "path"),
    [
        ([], "scenarios"),
        (shops(), "format"),
        ([{"name": "base", "changes": []}], "scenarios[0].name"),
        ([{"changes": []}], "scenarios[0].name"),
        ([{"name": "s", "changes": {}}], "scenarios[0].changes"),
        (
            [{"name": "s", "changes": [{"customers": "*", "set": {"depots": ["x"]}}]}],
            "scenarios[0]",
        ),
    ],
)
def test_a_wrong_document_is_pointed_at(document, path):
    assert {mistake.path for mistake in mistakes(vmi.whatif, problem(), document)} == {path}


def test_the_table_sets_each_scenario_against_the_base():
    done = study({"dear": {"vehicles": "van", "set": {"fixed_cost": 35}}, "same": {"set": {}}})
    dear = done.scenarios["dear"]
    assert (dear.cost, dear.differences["cost"], dear.figures["fleet.van"]) == (210, 70, 2)
    rows = [" ".join(line.split()) for line in str(done).splitlines()]
    assert {"cost 140.00 210.00 (+50.0%) 140.00", "vehicles 0.00 70.00 (+70.00) 0.00"} <= set(rows)
    assert done.complete and done.warnings == ('"same" changes nothing.',)


def test_a_scenario_without_a_plan_does_not_spoil_the_others():
    done = study(
        {
            "no van": {"vehicles": "van", "set": {"count": 0}},
            "cycle": {"set": {"horizon": {"cyclic": True}}},
        }
    )
    assert [o.status for o in done.scenarios.values()] == ["feasible", "infeasible", "refused"]
    assert done.scenarios["no van"].cost is None and "no van: " in str(done)


def test_a_better_plan_of_another_scenario_is_taken_over():
    @stage("routing", "lucky", features=features_except())
    def lucky(problem):
        tour, trips = [{"north": 6, "east": 6}], [{"north": 6}, {"east": 6}]
        return vmi.Plan(
            routes=[route(1, t) for t in (tour if problem.vehicles[0].count else trips)]
        )

    method = Method(name="lucky", summary="", steps=[Step("routing", "lucky")])
    changes = {"one van": {"count": 1}, "small vans": {"capacity": 6}}
    scenarios = {name: {"vehicles": "van", "set": fields} for name, fields in changes.items()}
    outcomes = study(scenarios, method=method, plugins=[lucky]).scenarios.values()
    assert [(o.cost, o.plan_from) for o in outcomes] == [(120, "one van"), (120, None), (140, None)]


def test_a_cancelled_study_keeps_what_it_has():
    cancel, dear = threading.Event(), {"vehicles": "van", "set": {"fixed_cost": 1}}
    done = study({"dear": dear}, cancel=cancel, progress=lambda _: cancel.set())
    assert [o.status for o in done.scenarios.values()] == ["feasible", "not_run"]
    assert not done.complete and "not run" in str(done)


def test_wrong_options_are_refused_before_any_solving():
    assert "mood" in str(mistakes(study, {"s": {"set": {}}}, options={"moody": 1}))


def test_another_process_gives_the_same_answer():
    scenarios = {"small": {"vehicles": "van", "set": {"capacity": 6}}}
    terms = {"method": "auto", "plugins": [], "closing_stock": 1}
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        far = study(scenarios, executor=pool, **terms)
    assert far == study(scenarios, **terms) and far.scenarios["base"].figures["volume"] >= 16


def costs(base, scenarios):
    given = vmi.read_problem(STUDIES / f"{base}.json")
    done = vmi.whatif(given, STUDIES / f"{scenarios}.json", iterations=300, workers=1)
    assert all(vmi.check(o.problem, o.plan).feasible for o in done.scenarios.values())
    return {name: outcome.cost for name, outcome in done.scenarios.items()}


def test_the_fleet_example_finds_fewer_types_dearer():
    cost = costs("restaurants", "fleet")
    assert cost["all four types"] < cost["medium only"] <= cost["medium 3-zone only"]


def test_the_access_example_finds_open_stores_cheaper():
    cost = costs("restaurants", "access")
    assert cost["all open"] < cost["half open"] < cost["none open"]


def test_the_depots_example_finds_sharing_cheaper():
    cost = costs("foodservice", "depots")
    assert cost["shared"] <= cost["shared nearby"] < cost["independent"]
