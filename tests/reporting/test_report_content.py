"""What a report says, read from the data in its page."""

import datetime
import io
import json
import re

import attrs
import numpy as np
import pytest

import vmi
from by_hand import CASES, DAIRY, EAST, MILK, NORTH, REMOVED, VAN, mistakes, route, shops
from toys import PROBLEM, SHORT, TOUR, TRIPS, run, toy
from vmi.formats.documents import document
from vmi.reporting.positions import positions

NO_COORDINATES = {f"{site}.{axis}": REMOVED for site in (DAIRY, NORTH, EAST) for axis in "xy"}


def data_of(report):
    return json.loads(re.search(r'id="plan">(.*?)</script>', report.html)[1])


def content(changes, *routes):
    return data_of(vmi.report(vmi.read_problem(shops(changes)), vmi.Plan(routes=routes)))


def said(plan, **claims):
    return data_of(vmi.report(PROBLEM, document(plan) | claims))


def test_the_bound_and_status_come_from_the_document():
    data = said(TOUR, status="optimal", cost={"total": 120}, lower_bound=120, warnings=["Mind."])
    assert (data["status"], data["gap"], data["warnings"]) == ("optimal", 0, ["Mind."])
    assert said(TRIPS, status="feasible", lower_bound=105)["gap"] == 0.25


@pytest.mark.parametrize(("start", "status"), [(TRIPS, "optimal"), (vmi.Plan(), "infeasible")])
def test_a_proof_that_rests_on_pins_says_so(start, status):
    kept = PROBLEM.horizon.periods
    result = vmi.solve(PROBLEM, "exact", start=start, keep_periods=kept, iterations=50, workers=1)
    for plan in result, document(result):
        data = data_of(vmi.report(PROBLEM, plan))
        assert (data["status"], data["givenPins"]) == (status, True)
        assert "the pins" in data["headline"]


def test_a_bare_plan_has_no_bound():
    data = data_of(vmi.report(PROBLEM, TOUR))
    assert (data["status"], data["bound"], data["gap"]) == ("feasible", None, None)


def test_an_edited_plan_is_costed_afresh_and_no_longer_called_optimal():
    claims = {"status": "optimal", "cost": {"total": 120}, "lower_bound": 120, "violations": []}
    data = said(TRIPS, **claims)
    assert (data["status"], data["cost"]["total"], data["bound"]) == ("feasible", 140, 120)
    assert "states a cost of 120.00, but costs 140.00" in data["warnings"][0]
    data = said(SHORT, **claims)
    assert (data["status"], data["gap"]) == ("broken", None)
    assert {violation["code"] for violation in data["violations"]} == {"stockout"}


def test_a_bound_above_the_cost_is_left_out():
    data = said(TOUR, status="optimal", cost={"total": 120}, lower_bound=500)
    assert (data["status"], data["bound"]) == ("feasible", None)
    assert "above the cost" in data["warnings"][0]


@pytest.mark.parametrize(
    ("plan", "status"), [(vmi.Plan(), "infeasible"), (SHORT, "broken"), (TOUR, "feasible")]
)
def test_only_an_empty_plan_is_believed_to_be_impossible(plan, status):
    data = said(plan, status="infeasible", explanation="Too far.")
    assert (data["status"], data["cost"] is None) == (status, status == "infeasible")
    assert data["causes"] == ([] if status == "feasible" else ["Too far."])


@pytest.mark.parametrize("junk", ["x", True, [None], {"total": "x"}, float("nan"), 10**400])
def test_damaged_results_are_passed_over(junk):
    data = said(TOUR, **dict.fromkeys(["status", "cost", "lower_bound", "warnings", "run"], junk))
    assert (data["status"], data["bound"], data["warnings"]) == ("feasible", None, [])


def test_a_plan_for_other_dates_is_pointed_out():
    problem = vmi.read_problem(shops({"horizon.start_date": "2027-01-05"}))
    data = data_of(vmi.report(problem, vmi.Plan(start_date=datetime.date(2027, 1, 4))))
    assert "starts on 2027-01-04" in data["warnings"][0]


def test_unknown_names_are_input_errors_that_name_the_file(tmp_path):
    vmi.write_plan(vmi.Plan(routes=[route(1, {"nort": 1})]), file := tmp_path / "plan.json")
    (mistake,) = mistakes(vmi.report, PROBLEM, file)
    assert (mistake.file, mistake.path) == (str(file), "routes[0].trips[0].stops[0].customer")
    assert 'Did you mean "north"?' in mistake.message


@pytest.mark.parametrize(
    "arguments",
    [(TOUR, PROBLEM), (PROBLEM, None), (PROBLEM, PROBLEM), (PROBLEM, io.StringIO("[1]"))],
)
def test_wrong_arguments_are_input_errors(arguments):
    assert mistakes(vmi.report, *arguments)


@pytest.mark.parametrize(
    ("cost", "kind", "closing"),
    [("lost_sale_cost", "lost", [0, 2, 0]), ("backorder_cost", "backlog", [-2, 0, -3])],
)
def test_unmet_demand_is_counted_once(cost, kind, closing):
    changes = {MILK: {"initial": 1, "demand": 3, cost: 1}}
    stock = content(changes, route(2, {"north": 5}))["stocks"][0]
    assert (stock["shortage"], stock["inflow"], stock["closing"]) == (kind, [0, 5, 0], closing)
    assert stock["unmet"] == [2, 0, 1 if kind == "lost" else 3]


@pytest.mark.parametrize("file", sorted((CASES / "verdicts").glob("tiny*")), ids=lambda f: f.stem)
def test_the_flows_shown_add_up_to_the_checkers_stocks(file):
    problem = vmi.read_problem(CASES / "tiny" / file.name)
    for entry in json.loads(file.read_text()):
        stocks = data_of(vmi.report(problem, entry["plan"]))["stocks"]
        assert stocks
        for stock in stocks:
            change = np.zeros(problem.horizon.periods) + stock["inflow"] - stock["outflow"]
            change += stock["unmet"] if stock.get("shortage") == "lost" else 0
            assert np.allclose(stock["opening"] + change.cumsum(), stock["closing"], atol=1e-4)


def test_compartments_limit_the_room_only_if_they_hold_all_goods():
    def room(compartments):
        return content({f"{VAN}.zone_capacity": compartments})["vehicles"][0]["room"]

    assert (room({"chilled": 5, "frozen": 3}), room({"chilled": 5})) == (8, 20)


def apart(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_a_sketch_keeps_the_distances():
    distances = [[0, 30, 40], [30, 0, 50], [40, 50, 0]]
    changes = NO_COORDINATES | {"network.travel.distances": distances}
    layout, points = positions(vmi.read_problem(shops(changes)))
    assert layout == "sketch"
    assert np.allclose(apart(points), distances)


@pytest.mark.parametrize(
    ("distances", "north_to_east"),
    [
        ([[0, 30, 40], [30, 0, None], [40, None, 0]], 70),
        ([[0, None, None], [None, 0, None], [None, None, 0]], 1),
        ([[0, 0, 0]] * 3, 0),
    ],
)
def test_a_sketch_copes_with_missing_roads(distances, north_to_east):
    changes = NO_COORDINATES | {"network.travel.distances": distances}
    _, points = positions(vmi.read_problem(shops(changes)))
    assert apart(points)[1, 2] == pytest.approx(north_to_east)


def test_the_globe_is_flattened_to_kilometres_across_the_date_line():
    degrees = {DAIRY: (-45, 179.9), NORTH: (-44.8, 179.9), EAST: (-45, -179.8)}
    changes = {f"{site}.lat": lat for site, (lat, _) in degrees.items()}
    changes |= {f"{site}.lon": lon for site, (_, lon) in degrees.items()}
    problem = vmi.read_problem(shops(NO_COORDINATES | changes))
    _, points = positions(problem)
    assert np.allclose(apart(points), problem.arrays.roads.distances, rtol=0.01)
    assert points[1, 1] > points[0, 1] and points[2, 0] > points[0, 0]


def test_the_data_grows_in_proportion_to_the_problem():
    def size(customers):
        problem = vmi.generate("tanks", options={"customers": customers})
        return len(json.dumps(data_of(vmi.report(problem, vmi.Plan()))))

    assert size(500) < 11 * size(50)


@pytest.mark.parametrize(
    ("picture", "choice", "path", "advice"),
    [
        ("maps", {}, "picture", 'Did you mean "map"?'),
        ("map", {"period": 4}, "period", "Use 1 to 3."),
        ("map", {"period": "1"}, "period", "Use 1 to 3."),
        ("stock", {"site": "nort"}, "site", 'Did you mean "north"?'),
        ("stock", {"site": "east", "product": "ice"}, "product", "no such stock"),
    ],
)
def test_a_picture_of_something_unknown_is_refused(picture, choice, path, advice):
    (mistake,) = mistakes(vmi.report(PROBLEM, TOUR).draw, picture, **choice)
    assert mistake.path == path and advice in mistake.message


def test_a_results_summary_is_short_and_keeps_names_as_text():
    result = run(toy("routing", lambda: TOUR))
    summary = attrs.evolve(result, warnings=("<b>&",) * 9)._repr_html_()
    assert summary.count("&lt;b&gt;&amp;") == 5 and "and 4 more" in summary
    assert "<b>" not in summary
