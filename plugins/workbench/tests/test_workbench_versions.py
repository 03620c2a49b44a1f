"""Editing and releasing."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from workbench_cases import milk, tours

from vmi_workbench.records import ConflictError, Release, Version
from vmi_workbench.web import sheet


def message(response):
    return response.status_code, response.json["errors"][0]["message"]


def first_stop(plan, route=0):
    return plan["routes"][route]["trips"][0]["stops"][0]


def test_checking_gives_cost_violations_and_stock_and_keeps_nothing(planned):
    answer = planned.edit(1, milk(0, 0, 10), action="check?period=1").json
    assert (answer["feasible"], answer["cost"]["total"]) == (True, 244 + 2 * (0.5 + 1 + 0.5))
    assert answer["trips"]["0.0"]["load"] == 18
    assert answer["stops"]["0.0.0"]["closing"] == {"milk": 6, "cream": 0}
    answer = planned.edit(1, milk(0, 0, 11), action="check").json
    assert {v["code"] for v in answer["violations"]} == {"storage", "vehicle_capacity"}
    assert len(planned.history.all(Version, problem=1)) == 1


def test_an_edit_makes_a_pinned_version_and_leaves_the_old_one(planned):
    response = planned.edit(1, milk(0, 0, 9))
    assert (response.status_code, response.location) == (201, "/problems/1/versions/2")
    stop = first_stop(planned.plan(2))
    assert (stop["deliver"], stop["pinned"]) == ({"milk": 9}, ["milk"])
    assert planned.plan(1) == tours(8, 0, 4)
    assert "North shop, Mon 4 Jan, milk: 8 → 9" in planned.get("/problems/1").text
    planned.edit(2, milk(0, 0, 9, pinned=False))
    assert "pinned" not in first_stop(planned.plan(3))


def test_a_pin_with_no_visit_is_shown_and_can_be_lifted(planned):
    planned.add(
        tours(8, 0, 4) | {"pins": [{"period": 2, "customer": "east", "deliver": {"milk": 0}}]}
    )
    assert "Pinned, with no visit" in planned.get("/problems/1/versions/2?period=2").text
    planned.edit(2, {"unpin": 0})
    assert "pins" not in planned.plan(3)


def test_a_long_day_comes_in_pages_and_is_searched_whole(planned, monkeypatch):
    def lines(query):
        page = planned.get(f"/problems/1/versions/2?{query}").text
        return re.findall(r'aria-label="(\w+ for \w+) shop"', page)

    monkeypatch.setattr(sheet, "LINES_A_PAGE", 3)
    trips = [{"stops": [{"customer": shop}]} for shop in ("north", "east")]
    planned.add({"routes": [{"period": 1, "vehicle": "van", "trips": trips}]})
    assert lines("") == ["milk for North", "cream for North"]
    assert lines("page=2") == lines("page=9") == ["milk for East", "cream for East"]
    assert lines("find=MILK") == ["milk for North", "milk for East"]
    assert (lines("find=cream+east"), lines("find=tea")) == (["cream for East"], [])
    assert list(planned.edit(2, action="check?period=1&page=2").json["stops"]) == ["0.1.0"]


def test_tabs_that_edit_one_version_at_once_each_get_their_own(planned):
    with ThreadPoolExecutor(8) as tabs:
        answers = list(tabs.map(lambda q: planned.edit(1, milk(0, 0, q)).json, range(8)))
    assert sorted(answer["version"] for answer in answers) == list(range(2, 10))
    for quantity, answer in enumerate(answers):
        assert first_stop(planned.plan(answer["version"]))["deliver"] == {"milk": quantity}
    assert "The latest is" in planned.get("/problems/1/versions/1").text


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        *((milk(0, 0, q), "a number from 0") for q in (-1, None, "9", True, 1e400, 10**400)),
        (milk(2, 0, 1), "expected a list"),
        (milk(0, -1, 1), "expected a list"),
        ({"unpin": 0}, "expected a list"),
        ("more", "expected a list"),
        (milk(0, 0, 1) | {"product": "tea"}, 'does not stock "tea"'),
        (milk(0, 0, 8, pinned=False), "nothing is changed"),
    ],
    ids=range(12),
)
def test_a_bad_edit_is_explained(planned, edit, words):
    status, said = message(planned.edit(1, edit))
    assert status == 400 and words in said
    assert len(planned.history.all(Version, problem=1)) == 1


def test_releasing_gives_the_days_deliveries_and_the_same_file_ever_after(planned):
    planned.edit(1, milk(0, 0, 9))
    assert planned.release(2, 1).status_code == 303
    file = planned.get("/problems/1/releases/1")
    assert "Dairy-week-2027-01-04-v2.csv" in file.headers["Content-Disposition"]
    rows = csv.DictReader(io.StringIO(file.data.decode("utf-8-sig")))
    assert [(row["date"], row["customer"], row["product"], row["quantity"]) for row in rows] == [
        ("2027-01-04", "north", "milk", "9"),
        ("2027-01-04", "east", "milk", "8"),
    ]
    assert planned.edit(2, milk(1, 0, 5)).status_code == 201
    assert planned.get("/problems/1/releases/1").data == file.data


def test_a_released_day_is_frozen_whatever_the_version_or_the_way_in(planned):
    planned.edit(1, milk(0, 0, 9))
    planned.release(2, 1)
    assert message(planned.edit(2, milk(0, 0, 10)))[0] == 409
    for stale in planned.edit(1, milk(1, 0, 5)), planned.start(start=1), planned.release(1, 3):
        status, said = message(stale)
        assert status == 409 and "Work from version 2" in said
    with pytest.raises(ConflictError):
        planned.add(tours(8, 0, 4))
    assert len(planned.history.all(Version, problem=1)) == 2
    assert "only for reading" in planned.get("/problems/1/versions/1").text


def test_days_are_released_once_each_and_in_order(planned):
    assert message(planned.release(1, 3))[0] == 409
    with ThreadPoolExecutor(2) as tabs:
        assert sorted(tabs.map(lambda _: planned.release(1, 1).status_code, "ab")) == [303, 409]
    assert planned.release(1, 3).status_code == 303  # no vehicle drives on day 2
    assert [release.period for release in planned.history.all(Release, problem=1)] == [3, 1]
    assert "Replan" not in planned.get("/problems/1/versions/1").text.split("<aside")[1]


def test_a_version_that_breaks_a_rule_is_released_only_knowingly(planned):
    planned.edit(1, milk(0, 0, 11))
    assert "breaks a rule" in message(planned.release(2, 1))[1]
    assert planned.release(2, 1, accept_violations="yes").status_code == 303


@pytest.mark.parametrize(
    "path",
    [
        "/problems/2",
        "/problems/1/versions/2",
        "/problems/1/versions/2/report",
        "/problems/1/releases/1",
        "/runs/1",
        f"/runs/{10**30}",
    ],
)
def test_what_does_not_exist_is_not_found(planned, path):
    response = planned.get(path)
    assert response.status_code == 404 and "nothing at that address" in response.text
