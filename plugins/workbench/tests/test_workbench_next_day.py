"""A new day's upload, planned from the plan of the day before."""

import pytest
from workbench_cases import dairy, milk, tours

from vmi_workbench.records import Version


@pytest.fixture
def tuesday(planned):
    """Problem 2 begins a day after problem 1, with the milk that its first tour left."""
    problem = dairy(start_date="2027-01-05")
    for shop in problem["network"]["customers"]:
        shop["stock"]["milk"]["initial"] = 4
    planned.upload(problem)
    return planned


def drops(bench, period):
    routes = bench.get("/problems/2/versions/1/plan.json").json["routes"]
    stops = [s for r in routes if r["period"] == period for t in r["trips"] for s in t["stops"]]
    return {stop["customer"]: stop["deliver"]["milk"] for stop in stops}


def test_a_pin_moves_on_with_the_days(tuesday):
    tuesday.edit(1, milk(1, 0, 5))
    assert 'value="1/2" selected' in tuesday.get("/problems/2").text
    tuesday.start(2, start="1/2")
    assert tuesday.ended(1)["state"] == "finished"
    assert drops(tuesday, 2)["north"] == 5
    assert tuesday.history.get(Version, problem=2, number=1).parent is None
    assert "/problems/1/versions/2" in tuesday.get("/runs/1").text


def test_released_days_that_have_not_passed_are_kept(tuesday):
    tuesday.add(tours(8, 0, 5))
    tuesday.release(1, 1)
    tuesday.release(1, 3)
    assert 'value="1/1"' in tuesday.get("/problems/2").text
    assert tuesday.start(2, start="1/2").status_code == 409
    tuesday.start(2, start="1/1")
    assert tuesday.ended(1)["state"] == "finished"
    # Left free, it would bring 8 each on this day, and save the next tour.
    assert (drops(tuesday, 1), drops(tuesday, 2)) == ({}, {"north": 4, "east": 4})


def test_a_start_that_makes_no_sense_is_refused(tuesday):
    tuesday.upload(dairy(start_date="2027-01-07"))
    assert "Start from" not in tuesday.get("/problems/3").text
    assert "does not cover 2027-01-07" in tuesday.start(3, start="1/1").text
    assert [tuesday.start(2, start=s).status_code for s in ("1/9", "9/1", "1/")] == [404, 404, 400]
    tuesday.add(tours(0, 8), problem=2)
    tuesday.post("/problems/2/releases", data={"version": 1, "period": 2})
    assert tuesday.start(2, start="1/1").status_code == 409
