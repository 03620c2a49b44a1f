import csv
import datetime as dt
import io
import json
from pathlib import Path

import openpyxl
import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, route, shops
from table_samples import SIMPLE, Folder
from vmi.cli.app import run

CHANGES = {
    "horizon.start_date": "2027-01-04",
    f"{NORTH}.name": "=SUM(A1)",
    MILK: {"initial": 1, "demand": 4, "lost_sale_cost": 2},
    f"{DAIRY}.stock": {"milk": {"receipts": 1}},
    f"{DAIRY}.production.products": {"milk": {}},
}
PROBLEM = vmi.read_problem(shops(CHANGES))
PLAN = vmi.Plan(
    routes=[route(2, {"north": 6, "east": 2}, start="06:00")],
    production=[vmi.Lot(period=1, depot="dairy", product="milk", quantity=7)],
)


def table(folder, name, columns):
    rows = csv.DictReader((folder / f"{name}.csv").read_text("utf-8-sig").splitlines())
    return [" ".join(row[column] for column in columns.split()) for row in rows]


def test_tables_hold_what_can_be_worked_out_by_hand(tmp_path):
    vmi.export(PROBLEM, PLAN, tmp_path)
    assert table(tmp_path, "deliveries", "date route stop customer name arrival quantity") == [
        "2027-01-05 1 1 north '=SUM(A1) 06:30 6",
        "2027-01-05 1 2 east  07:20 2",
    ]
    assert table(tmp_path, "routes", "depot start end distance load customers") == [
        "dairy 06:00 08:00 120 8 north > east"
    ]
    stock = table(tmp_path, "stock", "site product opening received demand shipped lost closing")
    assert [row for row in stock if row.startswith(("dairy", "north milk"))] == [
        *("dairy milk 0 8  0  8", "north milk 1 0 4  3 0"),
        *("dairy milk 8 1  8  1", "north milk 0 6 4  0 2"),
        *("dairy milk 1 1  0  2", "north milk 2 0 4  2 0"),
    ]
    assert table(tmp_path, "production", "period depot product quantity") == ["1 dairy milk 7"]
    assert "total_cost 130" in table(tmp_path, "summary", "item value")


def test_a_workbook_has_real_dates_and_times_and_no_formula():
    vmi.export(PROBLEM, PLAN, file := io.BytesIO(), format="xlsx", periods=[2])
    book = openpyxl.load_workbook(file)
    first = {head.value: cell for head, cell in zip(*book["deliveries"][1:2], strict=True)}
    assert (first["name"].value, first["name"].data_type) == ("=SUM(A1)", "s")
    assert first["date"].value == dt.datetime(2027, 1, 5)
    assert first["arrival"].value == dt.timedelta(minutes=390)
    assert {cell.value for cell in book["stock"]["A"][1:]} == {2}


def test_violations_come_and_go_with_the_plan(tmp_path):
    vmi.export(PROBLEM, vmi.Plan(routes=PLAN.routes), tmp_path)
    assert "depot_stock dairy" in table(tmp_path, "violations", "code site")
    vmi.export(PROBLEM, PLAN, tmp_path)
    assert not (tmp_path / "violations.csv").exists()


@pytest.mark.parametrize("periods", [None, [1]])
def test_a_stockout_in_the_lookahead_is_listed(tmp_path, periods):
    changes = {"horizon.lookahead": 1, "patterns": [{"id": "late", "periods": [2]}]}
    changes |= {f"{NORTH}.patterns": {"late": 0}, f"{MILK}.demand": [0, 0, 0, 5]}
    plan = vmi.Plan(routes=[route(2, {"north": 1})])
    vmi.export(vmi.read_problem(shops(changes)), plan, tmp_path, periods=periods)
    assert table(tmp_path, "violations", "period code amount") == ["4 stockout 4"]


def test_a_problem_and_an_export_never_share_a_folder(tmp_path):
    vmi.write_problem(PROBLEM, tmp_path / "problem")
    vmi.export(PROBLEM, PLAN, tmp_path / "plan")
    with pytest.raises(vmi.InputError, match="other tables"):
        vmi.export(PROBLEM, PLAN, tmp_path / "problem")
    with pytest.raises(vmi.InputError, match="other tables"):
        vmi.write_problem(PROBLEM, tmp_path / "plan")
    assert vmi.read_problem(tmp_path / "problem") == PROBLEM


def test_geojson_has_longitude_first(tmp_path, caplog):
    places = {DAIRY: ("dairy", 50, 4), NORTH: ("north", 51, 5), EAST: ("east", 52, 359)}
    sites = {at: {"id": id, "lat": lat, "lon": lon} for at, (id, lat, lon) in places.items()}
    vmi.export(vmi.read_problem(shops(sites)), PLAN, file := tmp_path / "routes.geojson")
    trip, *points = json.loads(file.read_text())["features"]
    assert trip["geometry"]["coordinates"] == [[4, 50], [5, 51], [-1, 52], [4, 50]]
    assert (trip["properties"]["period"], len(points), caplog.messages) == (2, 3, [])


def test_geojson_warns_of_plane_coordinates_and_needs_some(tmp_path, caplog):
    vmi.export(PROBLEM, PLAN, tmp_path / "routes.geojson")
    assert "not lat and lon" in caplog.text
    unplaced = shops({DAIRY: {"id": "dairy"}, "network.travel.distances": [[1] * 3] * 3})
    with pytest.raises(vmi.InputError, match="no coordinates"):
        vmi.export(vmi.read_problem(unplaced), PLAN, tmp_path / "routes.geojson")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda number, handler: None)
    vmi.write_problem(PROBLEM, "week.json")
    vmi.write_plan(PLAN, "plan.json")

    def call(line):
        code = run(line.split())
        out, err = capsys.readouterr()
        return code, json.loads(out), err

    return call


def test_convert_and_export_from_the_command_line(cli):
    for line in ("week.json -o week.xlsx", "week.xlsx -o csv/", "csv -o back.json"):
        assert cli(f"convert {line}")[1]["output"] == line.split()[-1]
    assert Path("back.json").read_text() == Path("week.json").read_text()
    code, receipt, _ = cli("export csv plan.json -o out --period 1")
    assert (code, receipt["cost"]["total"]) == (0, 130)
    assert table(Path("out"), "routes", "route") == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("convert csv -o csv", "is an input"),
        ("convert csv -o csv/settings.csv", "name a folder"),
        ("solve csv -o csv/settings.csv", "is an input"),
        ("convert week.json -o no/where", "does not exist"),
        ("check csv/depots.csv", "Name the folder"),
        ("export week.json plan.json -o plan.csv", "name a folder"),
        ("export week.json plan.json -o out --period 4", "at most 3"),
    ],
)
def test_bad_usage_is_refused(cli, line, words):
    vmi.write_problem(PROBLEM, "csv")
    code, _, said = cli(line)
    assert code == 2 and words in said


@pytest.mark.parametrize(
    "line", ["check week -q", "convert week", "solve week --iterations 1 --workers 1"]
)
def test_warnings_reach_standard_error_once(cli, tmp_path, line):
    Folder(tmp_path).save(vehicles=SIMPLE["vehicles"].replace("capacity", "capcity"))
    _, document, said = cli(line)
    assert said.count("capcity") == 1 and "warning: week/vehicles.csv, row 1" in said
    assert "solve" not in line or "capcity" in document["warnings"][0]


@pytest.mark.parametrize(("made_for", "warnings"), [("2027-01-04", 1), ("2027-01-05", 0)])
def test_yesterdays_plan_does_not_get_todays_dates_unnoticed(tmp_path, caplog, made_for, warnings):
    problem = vmi.read_problem(shops({"horizon.start_date": "2027-01-05"}))
    vmi.export(problem, vmi.Plan(start_date=made_for), tmp_path / "out")
    assert sum("the plan starts on" in message for message in caplog.messages) == warnings


@pytest.mark.parametrize(("periods", "warnings"), [([1], 1), ([1, 2], 0), (None, 0)])
def test_periods_with_no_route_are_pointed_out(tmp_path, caplog, periods, warnings):
    plan = vmi.Plan(routes=[route(2, {"north": 1})])
    vmi.export(vmi.read_problem(shops()), plan, tmp_path / "out", periods=periods)
    assert sum("no route in those" in message for message in caplog.messages) == warnings
