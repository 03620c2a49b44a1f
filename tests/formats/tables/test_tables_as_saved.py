"""Files as people really save them."""

import datetime as dt

import pytest

import vmi
from by_hand import mistakes
from table_samples import BARE, SIMPLE, Folder, demands, workbook

CUSTOMERS = SIMPLE["customers"]
SEMICOLONS = CUSTOMERS.replace(",", ";").replace("2.5", "2,5")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.mark.parametrize(
    "content",
    [
        *(CUSTOMERS.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CUSTOMERS.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(CUSTOMERS.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,,\n")),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "Customers, week 3\n\nExported by: Stores\n" + SEMICOLONS,
        "Customers\n" + CUSTOMERS,
        CUSTOMERS.replace("id,x,y,max,demand", " Customer ID , X,Y ,MAX (kg),Daily  Demand"),
        CUSTOMERS.replace("north,", ' "north" ,'),
        "".join(f",{line}\n" for line in CUSTOMERS.splitlines()),
    ],
    ids=lambda content: ascii(content)[:24],
)
def test_a_saved_form_gives_the_same_problem(folder, caplog, content):
    assert folder.read(customers=content) == folder.read()
    assert not caplog.messages


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Café Müller"),
        ("cp1250", "Piekarnia Łódź, ul. Świętokrzyska"),
        ("cp1251", "Магазин продуктов на улице Ленина"),
    ],
)
def test_a_code_page_is_detected_and_said(folder, caplog, page, name):
    problem = folder.read(customers=f'id,x,y,name\nn,0,1,"{name}"\n'.encode(page))
    assert problem.network.customers[0].name == name
    assert page in caplog.text and "set encoding" in caplog.text


def test_a_stated_code_page_is_used_without_a_word(folder, caplog):
    settings = "periods,3\nname,Brød\nencoding,cp850\n".encode("cp850")
    assert folder.read(settings=settings).name == "Brød"
    assert not caplog.messages


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(folder):
    content = "id,x,y,name\nn,0,1,Café Süd\n".encode() + b"e,1,0,\xe9\n"
    assert "line 3 is not utf-8" in folder.errors(customers=content)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "€ 1234,50")),
        *((text, 1234567) for text in ("1,234,567", "1.234.567", "1\u00a0234\u00a0567")),
        *(("12,34,567", 1234567), ("0,125", 0.125), ("1,5E+3", 1500), ("1234,567", 1234.567)),
        *((text, -5) for text in ("\u22125", "5-", "(5)", "-\uff15")),
    ],
)
def test_numbers(folder, text, number):
    assert folder.customer(x=text).x == number


@pytest.mark.parametrize(
    ("text", "other", "number"),
    [("1,200", "2,5", 1.2), ("1,200", "2.5", 1200), ("1.200", "2,5", 1200), ("1.200", "0.5", 1.2)],
)
def test_the_table_settles_a_separator(folder, text, other, number):
    assert folder.customer(x=text, y=other).x == number


@pytest.mark.parametrize(
    "customers",
    [
        'id,x,y\nn,"1,200",3',
        "id;x;y\nn;1.200;3",
        "id;x;y;note\nn;1,200;3;2,5",
        "id;x;y\nn;1,200;3\ne;2,5;2.5",
    ],
)
def test_an_unsettled_separator_names_its_setting(folder, customers):
    error = folder.errors(customers=customers)
    assert "row 2, column B (x)" in error and "1.2 or 1200" in error and "decimal_mark" in error
    if "2.5" not in customers:
        settled = folder.read(customers=customers, settings="periods,3\ndecimal_mark,comma")
        assert settled.network.customers[0].x == (1.2 if "1,200" in customers else 1200)


def test_commas_between_cells_or_the_range_of_degrees_settle_a_point(folder):
    assert folder.read(customers="id,x,y\nn,1.200,3").network.customers[0].x == 1.2
    problem = folder.read(depots="id;lat;lon\nd;52.125;4,375", customers="id,lat,lon\nn,52,4")
    assert (problem.network.depots[0].lat, problem.network.depots[0].lon) == (52.125, 4.375)


def test_yes_and_no(folder):
    for words, flag in (("Yes y TRUE 1 x ja", True), ("NO n False 0 nein -", False)):
        assert {folder.customer(full_truckload=w).full_truckload for w in words.split()} == {flag}


@pytest.mark.parametrize(
    "time",
    [
        "13:30",
        "13:30:00",
        "1:30 PM",
        "1:30p.m.",
        "13h30",
        810,
        dt.time(13, 30),
        dt.timedelta(0, 48600),
    ],
)
def test_times(time):
    rows = [["id", "x", "y", "Opens", "Closes"], ["n", 0, 1, time, dt.timedelta(hours=26)]]
    assert vmi.read_problem(workbook(customers=rows)).network.customers[0].window == (810, 1560)


def test_windows_lists_and_durations_in_one_cell(folder):
    found = folder.customer(window="7:00 - 11:30", delivery_periods="1, 2-3", service_time="0:15")
    assert (found.window, found.delivery_periods, found.service_time) == ((420, 690), (1, 2, 3), 15)


@pytest.mark.parametrize("time", ["0.3125", "7.30", "7.00", "0730"])
def test_an_ambiguous_time_is_refused(folder, time):
    assert "07:30" in folder.errors(customers=f"id,x,y,open,close\nn,0,1,{time},12:00")


def test_a_bare_hour_is_minutes_with_a_warning(folder, caplog):
    assert folder.customer(open="8", close="17").window == (8, 17)
    assert "write 17:00" in caplog.text


@pytest.mark.parametrize(
    "date",
    [
        *("2027-01-14", "2027/1/14", "14/01/2027", "1/14/27", "14.1.2027", "14-Jan-27", "20270114"),
        *("Thu, January 14th, 2027", "2027-01-14T00:00:00Z", "1/14/2027 12:00 AM", 46401, "46401"),
        dt.datetime(2027, 1, 14),
    ],
)
def test_dates(date):
    file = workbook(settings=[["Periods", 3], ["Start date", date]])
    assert vmi.read_problem(file).horizon.start_date == dt.date(2027, 1, 14)


def test_the_table_or_a_setting_settles_day_and_month(folder):
    def start(dates, settings=None):
        demand = f"customer,{dates}\nnorth,1,2"
        return str(folder.read(customers=BARE, demand=demand, settings=settings).horizon.start_date)

    assert start("12/04/2027,13/04/2027") == start("04/12/2027,04/13/2027") == "2027-04-12"
    assert start("03/04/2027,03/05/2027", "date_order,mdy") == "2027-03-04"
    assert start("03/04,04/04", "date_order,DD/MM/YYYY\nstart_date,2027-04-03") == "2027-04-03"
    error = folder.errors(customers=BARE, demand="customer,date,qty\nnorth,03/04,1")
    assert "row 2, column B (date)" in error and "date_order" in error


def test_extra_columns_are_kept_and_near_misses_are_pointed_out(folder, caplog):
    cells = {"Region": "West", "zip": "0123", "visits": "3", "capcity": "9"}
    customer = folder.customer(**cells, demand="1", **{"service time (h)": "1"})
    assert customer.extras == cells | {"visits": 3, "capcity": 9, "service time (h)": 1}
    assert (customer.capacity, customer.service_time) == (None, 0)
    typo, unit = caplog.messages
    assert "customers.csv, row 1, column G (capcity)" in typo and '"capacity"?' in typo
    assert '"service_time", in minutes' in unit


def test_unknown_tables_and_settings_are_pointed_out(folder, caplog):
    problem = folder.read(distnaces="", settings="periods,3\ncylic,yes")
    assert problem.extras == {"cylic": "yes"}
    assert 'Did you mean "distances"' in caplog.text and 'Did you mean "cyclic"' in caplog.text


def test_ids_keep_their_zeros_and_are_found_without_them(caplog):
    def show_zeros(book):
        book["customers"]["A4"].number_format = "000"

    customers = [["id", "x", "y"], ["007", 0, 1], [12.0, 1, 0], [9, 1, 1]]
    demand = [["customer", "quantity"], [7, 1], ["12", 2], ["009", 3]]
    problem = vmi.read_problem(workbook(show_zeros, customers=customers, demand=demand))
    assert demands(problem) == {("007", "goods"): 1, ("12", "goods"): 2, ("009", "goods"): 3}
    assert caplog.messages == [
        'sheet "demand", row 2, column A (customer): "7" is read as the customer "007".'
    ]


def test_an_id_that_could_be_two_is_refused(folder):
    error = folder.errors(customers='id,x,y\n="007",0,1\n07,1,0', demand="customer,qty\n7,1")
    assert 'may be the customer "007" or "07"' in error


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([dt.date(2027, 3, 4), 0, 1], "Format the column as text"),
        (["n", "#DIV/0!", 1], "shows the error #DIV/0!"),
        (["n", "=1+1", 1], "no saved result"),
    ],
)
def test_what_a_spreadsheet_spoilt_is_refused(row, words):
    (mistake,) = mistakes(vmi.read_problem, workbook(customers=[["id", "x", "y"], row]))
    assert mistake.path.startswith('sheet "customers", row 2') and words in mistake.message


def test_a_row_of_totals_is_never_taken_for_data(folder, caplog):
    problem = folder.read(customers=BARE, demand="customer,qty\nnorth,1\neast,2\nTotal,3")
    assert len(demands(problem)) == 2 and "taken for totals" in caplog.text
    assert "row of totals" in folder.errors(customers=BARE + "Total,40,30")
