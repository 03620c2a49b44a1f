"""The shapes that tables may have, in files and in Python, and where mistakes are said to be."""

import datetime as dt
import json
import re

import numpy as np
import pandas as pd
import pytest

import vmi
from by_hand import ROOT, mistakes
from table_samples import BARE, Folder, demands, workbook
from vmi.formats.tables import layout

SQUARE = ((0, 30, 40), (30, 0, 50), (40, 50, 0))
ON_GLOBE = {"depots": "id,lat,lon\nd,52,4", "customers": "id,lat,lon\nn,52.1,4"}
OSRM = {
    "code": "Ok",
    "distances": [[0, 12500], [None, 0]],
    "durations": [[0, 900], [930, 0]],
    "sources": [{"location": [4, 52], "distance": 3}, {"location": [4, 52.1], "distance": 8}],
}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_two_tables_are_enough(folder):
    sites = "Name,Type,x,y,max,Mon,Tue\ndairy,Depot,0,0\nnorth,Customer,0,30,12,4,5"
    problem = folder.read(depots=None, customers=None, settings=None, Locations=sites)
    assert (problem.horizon.periods, demands(problem)) == (2, {("north", "goods"): (4, 5)})
    assert problem.network.depots[0].stock is None


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "customer,product,period,quantity\nnorth,milk,3,5\nnorth,milk,1,4"},
        {"Forecast": "Store,SKU,Date,Qty\nnorth,milk,2027-01-04,4\nnorth,milk,2027-01-06,5"},
        {"demand": "customer,product,1,2,3\nnorth,milk,4,,5"},
        {"demand": "customer,product,Day 3,Day 1,Day 2\nnorth,milk,5,4,-"},
        {"demand": "customer,product,4 Jan 2027,6 Jan 2027\nnorth,milk,4,5"},
        {"Inventory": "customer,product,1,2,3\nnorth,milk,4,0,5"},
        {"stock": "customer,product,demand\nnorth,milk,4; 0; 5"},
    ],
)
def test_demand_long_or_wide_gives_the_horizon_and_the_products(folder, caplog, tables):
    problem = folder.read(customers=BARE, settings=None, **tables)
    assert (problem.horizon.periods, demands(problem)) == (3, {("north", "milk"): (4, 0, 5)})
    assert not caplog.messages


def test_weekly_dates_need_their_setting(folder):
    tables = {"customers": BARE, "demand": "customer,2027-01-04,2027-01-11\nnorth,4,5"}
    assert "days_per_period" in folder.errors(**tables, settings=None)
    problem = folder.read(**tables, settings="days_per_period,7")
    assert demands(problem) == {("north", "goods"): (4, 5)}


def test_demand_with_no_stock_or_no_quantity_is_pointed_out(folder, caplog):
    demand = "site,product,qty\nnorth,mlik,4\nnorth,milk,"
    folder.read(customers=BARE, stock="site,product,max\nnorth,milk,9", demand=demand)
    misspelt, empty = caplog.messages
    assert 'no row of stock for "mlik"' in misspelt and 'Did you mean "milk"?' in misspelt
    assert "column B (product)" in misspelt and "row 3, column C (qty): it is empty" in empty


def test_a_problem_with_no_demand_is_pointed_out(folder, caplog):
    folder.read(customers="id,x,y,Verbrauch\nnorth,0,30,4")
    assert "no customer has any demand" in caplog.text


def test_demand_that_ends_early_is_pointed_out(folder, caplog):
    folder.read(customers=BARE, demand="customer,1,2\nnorth,4,5")
    assert "ends at period 2 of 3" in caplog.text


@pytest.mark.parametrize(
    "settings",
    [
        "periods,cyclic\n3,yes",
        "value,setting\n3,periods\nyes,cyclic",
        "Settings\n\nPeriods,3\nCyclic,yes,each week",
    ],
)
def test_settings_across_or_down(folder, settings):
    assert folder.read(settings=settings).horizon == vmi.Horizon(periods=3, cyclic=True)


@pytest.mark.parametrize(
    "distances",
    [
        ",dairy,north,east\ndairy,0,30,40\nnorth,30,0,50\neast,40,50,0",
        "Road km\nkm;east;north;dairy\nnorth;50;-;30\ndairy;40;30;-\neast;-;50;40",
        ",dairy,north,east\ndairy\nnorth,30\neast,40,50",
        "from,to,distance\ndairy,north,30\neast,dairy,40\nnorth,east,50",
    ],
)
def test_distances_square_or_listed(folder, caplog, distances):
    assert folder.read(distances=distances).network.travel.distances == SQUARE
    assert not caplog.messages


def test_a_list_may_give_durations_and_its_gaps_are_pointed_out(folder, caplog):
    legs = "Origin,Destination,km,Minutes\ndairy,north,30,0:45\nnorth,dairy,31,40"
    travel = folder.read(distances=legs).network.travel
    assert travel.distances == ((0, 30, None), (31, 0, None), (None, None, 0))
    assert travel.durations[0][1] == 45
    assert 'no distance from "dairy" to "east"' in caplog.text


def test_osrm_gives_kilometres_and_minutes(folder, tmp_path):
    (folder.path / "osrm.json").write_text(json.dumps(OSRM))
    expected = vmi.Travel(distances=[[0, 12.5], [None, 0]], durations=[[0, 15], [15.5, 0]])
    assert folder.read(**ON_GLOBE).network.travel == expected
    book = folder.path / "week.xlsx"
    book.write_bytes(workbook(**ON_GLOBE, settings="periods,1\nosrm,osrm.json").read())
    assert vmi.read_problem(book).network.travel == expected
    tables = vmi.to_tables(folder.read(**ON_GLOBE)) | {"distances": OSRM, "durations": None}
    assert vmi.from_tables(tables).network.travel == expected


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"code": "TooBig"}, "code Ok"),
        ({"durations": [[0]]}, "not 2 by 2"),
        ({"sources": OSRM["sources"][::-1]}, 'point for "d" is 11 km'),
    ],
)
def test_a_response_that_does_not_fit_is_refused(folder, change, words):
    (folder.path / "distances.json").write_text(json.dumps(OSRM | change))
    assert words in folder.errors(**ON_GLOBE)


def test_a_setting_cannot_name_a_file_elsewhere(folder):
    assert "with no folder" in folder.errors(settings="periods,1\nosrm,../roads.json")


def test_rows_columns_and_data_frames_are_alike():
    rows = [{"id": 7, "x": 0, "y": 3, "max": 9}, {"id": 8, "x": 4, "y": 0, "max": None}]
    frame = pd.DataFrame(rows)
    days = pd.to_datetime(["2027-01-04", "2027-01-05"])
    shapes = [rows, frame, frame.set_index("id"), frame.convert_dtypes(), frame.to_dict("list")]
    shapes += [[list(frame), *frame.to_numpy()], frame.itertuples(index=False)]
    (problem,) = {
        vmi.from_tables(
            depots=[{"id": 1, "x": np.float32(0), "y": np.int64(0)}],
            customers=customers,
            vehicles=[{"id": "van", "count": [1, 2]}],
            demand=pd.DataFrame({"customer": [7, 7], "date": days, "quantity": [1, 2]}),
            distances=pd.DataFrame(SQUARE, index=[1, 7, 8], columns=[1, 7, 8]),
            settings={"speed": 40},
        )
        for customers in shapes
    }
    assert demands(problem) == {("7", "goods"): (1, 2)}
    assert problem.horizon.start_date == dt.date(2027, 1, 4)
    assert problem.network.travel == vmi.Travel(distances=SQUARE, speed=40)


@pytest.mark.parametrize("table", [3, "depots.csv", [1, 2], {"id": "d"}, {"id": [1], "x": []}])
def test_what_is_no_table_is_refused(table):
    (mistake,) = mistakes(vmi.from_tables, {"depots": table})
    assert mistake.path == 'table "depots"'


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"vehicles": "Fleet\n\nid,capacity\nvan,-1"}, "vehicles.csv, row 4, column B (capacity)"),
        ({"vehicles": "id,depot\nvan,diary"}, 'column B (depot): there is no depot "diary". Did'),
        ({"vehicles": "id,capacity\nvan,1,5"}, "row 2, column C: this cell has no header"),
        ({"vehicles": "id,count,Count\nvan,1,2"}, 'this and column B both give "count"'),
        ({"vehicles": "count,capacity\n1,2"}, 'row 1: there is no column "id"'),
        ({"vehicles": "van,20"}, "row 1: there is no header"),
        ({"vehicles": 'id,name\nvan,"Big\nlorry,x'}, "row 2: the row is broken"),
        ({"vehicles": ""}, "vehicles.csv: it is empty"),
        ({"vehicles": None}, 'there is no table "vehicles"'),
        ({"Fleet": "id\nvan"}, "both hold the vehicles"),
        ({"settings": None}, "the number of periods is missing"),
        ({"settings": "format,vmi.tables/2"}, "Upgrade vmi"),
        ({"settings": "periods,3\nspeed,42,5"}, "Put the whole value in one cell"),
        ({"customers": BARE + "dairy,1,1"}, 'row 4, column A (id): row 2 of "depots" has the id'),
        ({"demand": "customer,day,qty\nnorth,1,2"}, "column C (qty): this demand is also given"),
        ({"customers": BARE, "demand": "customer,4\nnorth,2"}, "column B (4): period 4 is past"),
        ({"stock": "site,demand\ndairy,3"}, "column B (demand): a depot takes no demand"),
        ({"distances": ",dairy,north\ndairy,0,1\nnorth,1,0"}, "it leaves out east"),
        # These are found by the model.
        ({"customers": "id,x,y,min,max\nn,0,1,5,4"}, "customers.csv, row 2, column E (max): "),
        ({"customers": "id,x\nn,0"}, 'customers.csv, row 2, column "y": '),
        ({"customers": "id,x,y,open,close\nn,0,1,9:00,8:00"}, "row 2, column D (open): "),
        ({"settings": "periods,3\ndelivery_periods,1; 4"}, "row 2, column B (delivery_periods)"),
        ({"production": "depot,unit_cost\ndairy,1"}, 'production.csv, row 2: depot "dairy": it m'),
        (
            {"settings": "periods,3\ncyclic,yes", "stock": "site,initial\nnorth,2"},
            "stock.csv, row 2, column B (initial): ",
        ),
    ],
)
def test_a_mistake_is_named_with_its_place(folder, tables, words):
    assert words in folder.errors(**tables)


def test_all_mistakes_of_a_workbook_name_file_sheet_row_and_column(tmp_path):
    file = tmp_path / "week.xlsx"
    file.write_bytes(workbook(depots="id,x,y\nd,a,0", vehicles="id,count\nv,1.5").read())
    assert [(m.file, m.path) for m in mistakes(vmi.read_problem, file)] == [
        (str(file), 'sheet "depots", row 2, column B (x)'),
        (str(file), 'sheet "vehicles", row 2, column B (count)'),
    ]


def test_the_manual_names_every_table_and_its_example_runs():
    page = (ROOT / "docs" / "tables.md").read_text()
    assert not [n for n in (*layout.TABLES, *layout.READING_SETTINGS) if f"`{n}`" not in page]
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert vmi.from_tables(names["tables"]) == names["problem"]
