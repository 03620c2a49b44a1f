import csv
import json

import attrs
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, ROOT, VAN, shops
from vmi.formats.tables import layout
from vmi.testing import random_problem

HOSTILE = [
    *("<b>&", "=SUM(A1)", "+1", "-1", "@x", "'", "'=x", "''x", "'s-Hertogenbosch", '="7"', "-"),
    *(" lead", "trail ", " ", "007", "7", "1,200", "1.200", "1e5", "03/04", "TRUE", "#N/A", "NaN"),
    *("a\tb", "a\nb", "a\r\nb", "\0\x01\x1b\x7f\x85\u2028\ufeff\uffff", '"', '"a" ,"b" ', "a;b"),
    *(
        "_x000D_",
        "_x005F_",
        "x005F_",
        "<r>x</r>",
        "json:1",
        "long:1",
        "json",
        "{",
        "a: 1",
        "a.b[0]",
    ),
    *("id", "from", "from/to", "x;y;id", "Total", "none", "no road", "sep=;", "🚚", "é" * 300),
]


def assert_survives(problem, folder):
    assert vmi.from_tables(vmi.to_tables(problem)) == problem
    for target in (folder / "week.xlsx", folder / "week"):
        vmi.write_problem(problem, target)
        assert vmi.read_problem(target) == problem, target.name


def named(text):
    """A problem with this text wherever text can go."""
    by_id = {text: 1.125}
    stock = {text: {"demand": [1, 2], "extras": {"note": text}}}
    customer = {"id": text, "name": text, "address": text, "stock": stock, "patterns": by_id}
    return vmi.read_problem(
        {
            "name": text,
            "horizon": {"periods": 2},
            "zones": [{"id": text}],
            "patterns": [{"id": text, "periods": [1]}],
            "products": [{"id": text, "zone": text, "unit": text, "extras": {text: text}}],
            "network": {
                "depots": [{"id": "dairy"}],
                "customers": [customer | {"vehicles": [text, text]}],
                "travel": {"distances": [[0, 1], [2, 0]], "order": [text, "dairy"]},
            },
            "vehicles": [{"id": text, "zones": [text], "zone_capacity": by_id, "count": [1, 2]}],
        }
    )


def test_the_shared_cases_survive(shared, tmp_path):
    seen = set()
    for file in sorted((shared / "cases").rglob("*.json")):
        data = json.loads(file.read_text())
        found = [case.get("problem") for case in data] if isinstance(data, list) else [data]
        for problem in {vmi.read_problem(d) for d in found if isinstance(d, dict)} - seen:
            seen.add(problem)
            assert_survives(problem, tmp_path)
    assert len(seen) > 60


def test_the_examples_and_random_problems_survive_without_a_warning(tmp_path, caplog):
    examples = [*(ROOT / "examples").glob("*.json"), ROOT / "examples" / "bakery"]
    for problem in [*map(vmi.read_problem, examples), *map(random_problem, range(8))]:
        assert_survives(problem, tmp_path)
    assert not caplog.messages


@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_hostile_text_survives_everywhere(tmp_path, text):
    assert_survives(named(text), tmp_path)


def test_text_too_long_for_a_cell_survives(tmp_path):
    assert_survives(named('=🚚\0"' * 40_000), tmp_path)


@settings(max_examples=40)
@given(st.text(st.sampled_from("'\"=-,;|: \n\t\\_x07.aj{"), min_size=1, max_size=6))
def test_any_punctuation_survives_csv(tmp_path_factory, text):
    folder = tmp_path_factory.mktemp("csv")
    vmi.write_problem(named(text), folder)
    assert vmi.read_problem(folder) == named(text)


def test_no_cell_is_a_formula(tmp_path):
    assert_survives(named("=SUM(A1)"), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    assert book["customers"]["B2"].value == "=SUM(A1)"
    assert {cell.data_type for page in book for row in page for cell in row} == {"s", "n"}
    for file in (tmp_path / "week").iterdir():
        rows = csv.reader(file.read_text("utf-8-sig").splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)


@pytest.mark.parametrize(
    "changes",
    [
        {f"{DAIRY}.stock": {}, f"{EAST}.stock": {}},
        {f"{DAIRY}.production": {}},
        {f"{NORTH}.vehicles": [], f"{VAN}.zones": [], "horizon.delivery_periods": []},
        {"vehicles": [], "products": [], "network.customers": []},
        {"name": "", f"{NORTH}.name": "", "horizon.start_date": "0001-01-01"},
        {"horizon.start_date": "1900-02-28", f"{NORTH}.window": [0.25, 1e6]},
        {f"{NORTH}.window": [7, 1560], f"{NORTH}.delivery_periods": [3, 1, 1]},
        {f"{NORTH}.x": 0.1 + 0.2, f"{EAST}.x": -5e-324, f"{MILK}.max": 1e15, f"{MILK}.min": 1.125},
        {"horizon.periods": 1, f"{MILK}.demand": [3], f"{EAST}.stock.milk.demand": 3},
        {
            "horizon.lookahead": 1,
            f"{MILK}.holding_cost": [1, 2, 3],
            f"{EAST}.stock.milk.holding_cost": [1, 2, 3, 0],
        },
        {"network.travel.durations": [[5, None, 1], [None, None, 2], [None, None, 0]]},
        {"network.travel.order": ["east", "dairy", "north"]},
    ],
)
def test_empty_and_odd_values_survive(tmp_path, changes):
    assert_survives(vmi.read_problem(shops(changes)), tmp_path)


@pytest.mark.parametrize(
    "extras",
    [
        {"a": {"b": [1, None, {"c": []}]}, "A": "12", "n": 12, "f": 1.125, "t": True, "z": None},
        {"": "", "id": 1e-9, " x": 2**63, "big": 1e300},
        {"id": "1,5", "1": -3, "capacity (kg)": "2027-01-01", "x": 2**63},
    ],
)
def test_extras_survive_on_every_object(tmp_path, extras):
    line = f"{DAIRY}.production"
    places = ["horizon", "rules", "network", "network.travel", "zones[0]", "products[0]", VAN]
    places += [DAIRY, NORTH, MILK, f"{DAIRY}.stock.milk", line, f"{line}.products.milk"]
    problem = vmi.read_problem(shops({"extras": extras} | {f"{p}.extras": extras for p in places}))
    for back in (problem, vmi.from_tables(vmi.to_tables(problem))):
        assert json.dumps(back.network.customers[0].extras) == json.dumps(extras)
    assert_survives(problem, tmp_path)


def test_no_two_settings_share_a_name():
    classes = (vmi.Problem, vmi.Horizon, vmi.Rules, vmi.Network, vmi.Travel)
    fields = [field.name for cls in classes for field in attrs.fields(cls)]
    names = [name for name in (*fields, *layout.READING_SETTINGS) if name != "extras"]
    assert len(set(names)) == len(names)


def test_the_stored_layout_stays_as_it_is(tmp_path):
    changes = {f"{MILK}.demand": [1, 2, 3], f"{NORTH}.window": [450, 600], f"{NORTH}.name": " N"}
    changes |= {f"{VAN}.zone_capacity": {"chilled": 5}, f"{EAST}.extras": {"tour": "=A"}}
    vmi.write_problem(vmi.read_problem(shops(changes)), tmp_path)
    assert {file.stem: file.read_text("utf-8-sig") for file in tmp_path.iterdir()} == {
        "settings": "setting,value\nformat,vmi.tables/1\nperiods,3\n",
        "zones": "id,name\nchilled,\nfrozen,\n",
        "products": "id,name,size,zone\nmilk,,,chilled\nice,,2,frozen\n",
        "depots": "id,name,x,y\ndairy,,0,0\n",
        "customers": "id,name,x,y,open,close,extras.tour\n"
        'north,"json:"" N""",0,30,07:30,10:00,\n'
        "east,,40,0,,,'=A\n",
        "vehicles": "id,name,capacity,zone_capacity\nvan,,20,chilled: 5\n",
        "stock": "site,product\nnorth,milk\nnorth,ice\neast,milk\n",
        "demand": "site,product,1,2,3\nnorth,milk,1,2,3\n",
    }
