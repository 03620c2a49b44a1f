"""The samples mean what they meant when they were stored: the same costs, times and violations."""

import contextlib
import datetime
import shutil

import attrs
import pytest
from version_1 import STORED

import vmi
from vmi.studies.journal import Journal
from vmi.studies.whatif.scenarios import read_scenarios
from vmi_workbench.history import History
from vmi_workbench.records import Release, Run, Upload, Version

PROBLEM_FILES = ["problem-1/{}.json", "tables-1/{}.xlsx", "tables-1/{}"]


def problem(name):
    return vmi.read_problem(STORED / "problem-1" / f"{name}.json")


def plan(name):
    return vmi.read_plan(STORED / "plan-1" / f"{name}.json")


def costs(verdict):
    return {part: round(cost, 6) for part, cost in attrs.asdict(verdict.cost).items() if cost}


@pytest.mark.parametrize("file", PROBLEM_FILES)
def test_the_week(file):
    week = vmi.read_problem(STORED / file.format("week"))
    assert week == problem("week")
    north = week.network.customers[0]
    assert (north.name, north.address, north.window) == (
        "=North shop",
        " 2 High Street",
        (480, 720),
    )
    assert week.extras == {"source": {"system": "ERP", "rows": [1, 2.5, None, True]}}

    verdict = vmi.check(week, plan("week"))
    assert verdict.violations == ()
    assert costs(verdict) == {
        "travel": 325.5,  # vans: 2 × 142 of distance and 6 × 185 / 60; the cart 20; a stop 3
        "vehicles": 30,
        "holding": 21.2,  # the dairy 0.1 × (19 + 24 + 24); north 10 + 0.5 × 5 + 2
        "production": 45,
        "shortage": 40,  # north loses 7; east owes 4 × (3 + 0.5 + 2.5 + 0.5 × 4.5)
        "patterns": 2,
        "total": 463.7,
    }
    ((trip,), *_) = verdict.timetable
    times = trip.departure, trip.stops[0].arrival, trip.stops[0].departure, trip.end
    assert (times, trip.load, trip.distance) == ((406.5, 446.5, 498, 543), 15, 62)


@pytest.mark.parametrize("file", PROBLEM_FILES)
def test_the_cycle(file):
    cycle = vmi.read_problem(STORED / file.format("cycle"))
    assert cycle == problem("cycle")
    verdict = vmi.check(cycle, plan("cycle"))
    assert verdict.violations == ()
    # 11.1 km × 1.3 is rounded up to 15, and the second lot keeps the first one's setup.
    assert costs(verdict) == {"travel": 30, "holding": 6, "production": 50, "total": 86}
    assert verdict.opening_stock == {"plant": {"gas": 3}, "farm": {"gas": 1}}
    assert verdict.timetable[0][0].end == 45


def violations(verdict):
    """The amounts, from least to most, by code and site."""
    found = {}
    for violation in sorted(verdict.violations, key=lambda v: v.amount):
        found.setdefault((violation.code, violation.site), []).append(round(violation.amount, 6))
    return found


def test_every_limit_binds_as_it_did():
    verdict = vmi.check(problem("week"), plan("broken"))
    assert costs(verdict)["total"] == 902.5
    assert violations(verdict) == {
        ("access", "north"): [1],
        ("delivery_period", None): [1],
        ("delivery_period", "north"): [1],
        ("depot_stock", "dairy"): [2, 2, 2],
        ("duration", None): [130.75],
        ("fleet_size", None): [1],
        ("full_truckload", "south"): [1],
        ("min_drop", "north"): [1.5, 3.5],
        ("no_road", "north"): [1],
        ("not_stocked", "north"): [1],
        ("production", "dairy"): [60, 80],
        ("replenishment", "east"): [5],
        ("replenishment", "south"): [2],
        ("stockout", "south"): [2, 2, 4],
        ("storage", "dairy"): [2.5, 2.5, 3.5, 3.5, 7.5, 7.5],
        ("storage", "north"): [1.5, 2, 2, 4, 4.5, 8.5],
        ("time_window", "dairy"): [20, 30],
        ("time_window", "north"): [0.25],
        ("trips", None): [1],
        ("vehicle_capacity", None): [0.5, 1, 8, 11],
        ("whole_units", "north"): [0.5],
        ("zone", "north"): [1],
    }


def test_minimum_stocks_bind_as_they_did():
    only_cart = attrs.evolve(plan("week"), routes=plan("week").routes[1:2])
    assert violations(vmi.check(problem("week"), only_cart)) == {
        ("stockout", "north"): [2, 7, 11],
        ("pattern", "east"): [1],
    }
    unmade = attrs.evolve(plan("week"), production=[])
    assert violations(vmi.check(problem("week"), unmade)) == {("depot_stock", "dairy"): [8]}


def test_replanning_holds_the_stored_pins():
    result = vmi.solve(problem("week"), start=plan("week"), iterations=50, workers=1)
    stops = [(r.period, stop) for r in result.plan.routes for t in r.trips for stop in t.stops]
    got = {(t, stop.customer, id): units for t, stop in stops for id, units in stop.deliver.items()}
    assert result.feasible and plan("week").routes[1] in result.plan.routes
    assert (got[1, "north", "milk"], got[2, "east", "oil"]) == (11, 4.5)


@pytest.mark.parametrize(
    ("of", "name", "words"),
    [
        ("week", "week", ["400.00 (gap 13.74%)", "The forecast ends early."]),
        ("week", "broken", ["Breaks rules", "The van is overloaded. Add a vehicle."]),
        ("cycle", "cycle", ["no plan that holds the pins costs less"]),
    ],
)
def test_a_report_shows_the_stored_results(of, name, words):
    page = vmi.report(problem(of), STORED / "plan-1" / f"{name}.json").html
    assert [phrase for phrase in words if phrase not in page] == []


def test_tables_typed_by_a_planner():
    stock = vmi.CustomerStock(initial=1200, min=2.5, max=2000, demand=[400, 0, 350.5])
    shop = vmi.Customer(
        id="007",
        name="Łódź",
        window=(420, 690),
        delivery_periods=[1, 2],
        stock={"goods": stock},
        extras={"Region": "north shore"},
    )
    travel = vmi.Travel(distances=[[0, 3], [3.5, 0]], durations=[[0, 5], [6, 0]])
    assert vmi.read_problem(STORED / "tables-1" / "typed") == vmi.Problem(
        horizon=vmi.Horizon(periods=3, start_date=datetime.date(2027, 1, 4)),
        products=[vmi.Product(id="goods")],
        network=vmi.Network(depots=[vmi.Depot(id="dairy")], customers=[shop], travel=travel),
        vehicles=[vmi.Vehicle(id="van", count=2, capacity=900, cost_per_distance=1.5)],
    )


def test_scenarios():
    found = read_scenarios(problem("week"), STORED / "scenarios-1" / "week.json")
    assert list(found) == ["today", "set", "scale", "remove", "add", "independent", "shared"]
    assert found["today"] == problem("week")

    van = found["set"].vehicles[0]
    assert (van.capacity, van.max_weight) == (25, None)
    assert van.zone_capacity == {"frozen": 6, "chilled": 9}
    assert [zone.name for zone in found["set"].zones] == ["Cold", "Cold"]
    assert found["set"].patterns[0].periods == (1, 2)
    assert costs(vmi.check(found["set"], plan("week")))["shortage"] == 49

    assert found["scale"].network.customers[0].stock["milk"].demand == (6, 8, 5, 3)
    assert found["scale"].network.depots[0].service_time == 2.5
    assert [vehicle.id for vehicle in found["remove"].vehicles] == ["van"]
    assert found["remove"].network.travel.order == ("north", "east", "south", "dairy")
    assert found["add"].vehicles[2] == vmi.Vehicle(id="bike", capacity=2)
    depots = {name: [c.depots for c in found[name].network.customers] for name in found}
    assert depots["independent"] == [("dairy",), ("dairy",), ("yard",)]
    assert depots["shared"] == [("dairy",), ("dairy", "yard"), None]


def test_a_journal(tmp_path):
    journal = Journal(shutil.copy(STORED / "journal-1" / "study.json.journal", tmp_path))
    first, second = journal.find("a" * 64), journal.find("b" * 64)
    assert (first.problem, first.method, first.seed) == ("week", "auto", 1)
    assert (first.status, first.cost, first.lower_bound) == ("feasible", 463.7, 400)
    assert (first.seconds, first.warnings) == (1.5, ("The forecast ends early.",))
    assert (second.method, second.status, second.cost) == ("exact", "unknown", None)


def test_a_history(tmp_path):
    file = shutil.copyfile(STORED / "history-1" / "workbench.db", tmp_path / "workbench.db")
    with contextlib.closing(History(file)) as history:
        upload = history.get(Upload, id=1)
        assert (upload.name, upload.file_name) == ("Dairy week", "week.json")
        assert (upload.first_day, upload.last_day) == ("2027-01-04", "2027-01-06")
        assert [(v.number, v.parent, v.cost, v.note) for v in history.all(Version, problem=1)] == [
            (3, 2, 245.5, "North shop, Wed 6 Jan, milk: 4 → 3"),
            (2, 1, 246, "North shop, Mon 4 Jan, milk: 8 → 9"),
            (1, None, 244, "Planned with auto"),
        ]
        verdicts = [vmi.check(history.problem(1), history.plan(1, n)) for n in (1, 2, 3)]
        assert [costs(verdict)["total"] for verdict in verdicts] == [244, 246, 245.5]
        assert [(r.start, r.state, r.version) for r in history.all(Run, problem=1)] == [
            (3, "running", None),
            (2, "cancelled", None),
            (None, "finished", 1),
        ]
        release = history.get(Release, problem=1, period=1)
        assert (release.version, release.file_name) == (2, "Dairy-week-2027-01-04-v2.csv")
        assert history.document(Release, problem=1, period=1).splitlines()[1:] == [
            b"1,2027-01-04,1,van,1,1,north,North shop,,00:30,00:30,milk,9,crates",
            b"1,2027-01-04,1,van,1,2,east,East shop,,01:20,01:20,milk,8,crates",
        ]
