"""What planners type into tables besides data: weekdays, notes, and units of their own."""

import attrs
import pytest

import vmi
from table_samples import Folder

FROM_WEDNESDAY = "periods,9\nstart_date,2027-01-06\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.mark.parametrize(
    ("days", "periods"),
    [
        ("Mon-Fri", (1, 2, 3, 6, 7, 8, 9)),
        ('"Monday, wed."', (1, 6, 8)),
        ("Sat to Mon", (4, 5, 6)),
        ("Tue/Thu", (2, 7, 9)),
    ],
)
def test_weekdays_are_every_such_day_of_the_horizon(folder, days, periods):
    problem = folder.read(settings=f"{FROM_WEDNESDAY}delivery_periods,{days}")
    assert problem.horizon.delivery_periods == periods


def test_weekday_columns_say_which_day_is_first(folder):
    customers = "id,x,y,Delivery days,Tue,Wed,Thu\nnorth,0,1,Tue; Thu,4,4,4"
    problem = folder.read(customers=customers, patterns="id,periods\nmid,Wed", settings=None)
    assert problem.network.customers[0].delivery_periods == (1, 3)
    assert problem.patterns[0].periods == (2,)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("periods,3\ndelivery_periods,Mon", "a start_date"),
        (f"{FROM_WEDNESDAY}days_per_period,7\ndelivery_periods,Mon", "periods of one day"),
        (f"{FROM_WEDNESDAY}delivery_periods,Mon; 3", "not a list of periods"),
        (f"{FROM_WEDNESDAY}delivery_periods,3/4", "not a list of periods"),
    ],
)
def test_weekdays_are_never_guessed(folder, settings, words):
    said = folder.errors(settings=settings)
    assert "column B (delivery_periods)" in said and words in said


@pytest.mark.parametrize("line", ["```", "~~~csv", "-----"])
def test_a_line_of_layout_is_no_id_unless_it_is_meant(folder, tmp_path, line):
    said = folder.errors(products=f"id\nmilk\n{line}\n")
    assert said.startswith("products.csv, row 3, column A (id): this looks like a line of layout")
    problem = attrs.evolve(folder.read(), vehicles=[vmi.Vehicle(id=line)])
    assert vmi.from_tables(vmi.to_tables(problem)) == problem


def test_a_footnote_does_not_become_a_vehicle_unnoticed(folder, caplog):
    folder.read(products="id,size\nfull cream milk,1")
    assert not caplog.messages
    folder.read(vehicles="id,capacity\nvan,20\n\n*leased")
    assert '"*leased" is read as a vehicle' in caplog.text


def test_seconds_are_not_taken_for_minutes(folder, caplog):
    said = folder.errors(durations="from,to,Duration (s)\ndairy,north,600")
    assert 'no column "duration"' in said and "in minutes?" in caplog.text


def test_a_shift_in_hours_is_not_passed_over_in_silence(folder, caplog):
    folder.read(vehicles="id,capacity,Max hours\nvan,20,8")
    assert 'Did you mean "max_duration", in minutes?' in caplog.text


def test_the_products_are_named_when_a_row_must_choose(folder):
    assert '("milk", "cream")' in folder.errors(products="id\nmilk\ncream")
