"""Damaged and oversized tables, and writing that fails or would do harm."""

import contextlib
import csv
import errno
import io
import os
import random
import sys
import zipfile

import pytest

import vmi
from by_hand import MILK, mistakes, shops
from table_samples import BARE, Folder, workbook
from vmi.formats.tables import sheets, workbooks
from vmi.testing import random_problem

ODD_CELLS = [
    *("", "-", "0", "-1", "1,200", "1e999", "9" * 400, "nan", "03/04", "31/02/2027", "9999-12-31"),
    *("25:61", "7:00", "1; 2", "1-99999", "a: b", ":", ";", "{", "[]", "yes", "Mon", "Total", "²"),
    *("json:", "json:null", "json:[]", "json:{}", "json:[[1]]", 'json:""', "json:-1", "long:9"),
    *("id", "site", "product", "period", "window", "extras", "from", "to", "order", "value", "'"),
    *("json:" + "[" * 900 + "]" * 900, "encoding", "osrm", "start_date", "periods", "lookahead"),
]
PLAIN, DATED = vmi.read_problem(shops()), vmi.read_problem(shops({f"{MILK}.demand": [1, 2, 3]}))


def read_or_refuse(read, source):
    with contextlib.suppress(vmi.InputError):
        return isinstance(read(source), vmi.Problem)
    return False


def damage_rows(rows, rng, cells=ODD_CELLS):
    row = rng.choice(rows)
    match rng.randrange(8):
        case 0 if len(rows) > 1:
            rows.remove(row)
        case 1:
            rows.insert(rng.randrange(len(rows)), list(row))
        case 2:
            row.insert(rng.randint(0, len(row)), rng.choice(cells))
        case 3 if row:
            row.pop(rng.randrange(len(row)))
        case _ if row:
            row[rng.randrange(len(row))] = rng.choice(cells)


def damage_bytes(content, rng):
    at = rng.randrange(len(content))
    insert = rng.choice([b"", b'"', b"\0", b"\xff", b"\n", b";", b"9", b"<", rng.randbytes(3)])
    return content[:at] + insert + content[at + rng.choice([0, 1, 5, len(content)]) :]


def repacked(content, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return packed.getvalue()


def test_damaged_rows_give_a_problem_or_an_input_error():
    cells = [*ODD_CELLS, None, True, 0.5, 10**400, float("inf"), [1], {"a": 1}, b"x", 1j]
    outcomes = set()
    samples = [vmi.to_tables(random_problem(seed)) for seed in range(10)]
    for seed in range(400):
        rng = random.Random(seed)
        tables = rng.choice(samples)
        grids = {
            n: [list(rows[0]), *(list(r.values()) for r in rows)] for n, rows in tables.items()
        }
        for _ in range(rng.randint(1, 3)):
            damage_rows(rng.choice(list(grids.values())), rng, cells)
        outcomes.add(read_or_refuse(vmi.from_tables, grids))
    assert outcomes == {True, False}


def test_damaged_csv_files_give_a_problem_or_an_input_error(tmp_path):
    outcomes = set()
    for seed in range(6):
        rng = random.Random(seed)
        vmi.write_problem(random_problem(seed), folder := tmp_path / str(seed))
        for _ in range(30):
            file = rng.choice(sorted(folder.iterdir()))
            whole = file.read_bytes()
            if rng.random() < 0.5:
                file.write_bytes(damage_bytes(whole[rng.choice([0, 3]) :], rng))
            else:
                damage_rows(rows := list(csv.reader(whole.decode().splitlines())), rng)
                with file.open("w", newline="", encoding="utf-8") as stream:
                    csv.writer(stream).writerows(rows)
            outcomes.add(read_or_refuse(vmi.read_problem, folder))
            file.write_bytes(whole)
    assert outcomes == {True, False}


def test_damaged_workbooks_give_a_problem_or_an_input_error():
    vmi.write_problem(random_problem(1), file := io.BytesIO(), format="xlsx")
    whole, rng, outcomes = file.getvalue(), random.Random(1), set()
    for turn in range(120):
        content = damage_bytes(whole, rng)
        if turn % 4:
            content = repacked(
                whole, lambda _, x: damage_bytes(x, rng) if rng.random() < 0.1 else x
            )
        outcomes.add(read_or_refuse(vmi.read_problem, io.BytesIO(content)))
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**21, "MiB unpacked"),
        (b"<sheetData>", b"<sheetData>" + b'<c r="A1"/>' * 2000, "1,000 cells"),
        (b'<row r="2"', b'<row r="99999999999"', "1,048,576 rows"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet', "damaged"),
    ],
    ids=["unpacked", "cells", "rows", "entities"],
)
def test_a_workbook_past_a_limit_is_refused(monkeypatch, old, new, words):
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 2**20)
    monkeypatch.setattr(workbooks, "MOST_CELLS", 1000)
    content = repacked(workbook().read(), lambda _, part: part.replace(old, new))
    assert words in mistakes(vmi.read_problem, io.BytesIO(content))[0].message


def test_files_past_a_limit_are_refused(tmp_path):
    folder = Folder(tmp_path)
    assert "past the limits" in folder.errors(depots="id" + "\n" * (sheets.MOST_ROWS + 1))
    assert "past the limits" in folder.errors(depots="id,x" + "," * sheets.MOST_COLUMNS)
    assert "past the limits" in folder.errors(depots="id" + ",x" * 30_000 + "\nd" * 2_000)
    many = "id,x,y\n" + "".join(f"c{i},0,1\n" for i in range(5500))
    assert "Give coordinates instead" in folder.errors(customers=many, distances="from,to,km")
    file = folder.save(customers=BARE) / "depots.csv"
    os.truncate(file, 2**30)
    assert "limit of 256 MiB" in mistakes(vmi.read_problem, folder.path)[0].message
    assert "limit of 512 MiB" in mistakes(vmi.read_plan, file)[0].message


def test_a_missing_extra_is_named(monkeypatch, tmp_path):
    file = workbook()
    for name in ("openpyxl", "xlsxwriter"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "vmi-planner[excel]" in mistakes(vmi.read_problem, file)[0].message
    with pytest.raises(vmi.InputError, match="excel"):
        vmi.write_problem(PLAIN, tmp_path / "week.xlsx")
    assert not list(tmp_path.iterdir())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_writing_again_drops_stale_tables_and_keeps_other_files(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    vmi.write_problem(DATED, tmp_path)
    vmi.write_problem(PLAIN, tmp_path)
    assert vmi.read_problem(tmp_path) == PLAIN
    assert contents(tmp_path)["notes.csv"] == b"mine"


@pytest.mark.parametrize(
    ("name", "is_ours"), [("stock.csv", False), ("Forecast.csv", True), ("osrm.json", True)]
)
def test_tables_that_vmi_did_not_write_are_left_alone(tmp_path, name, is_ours):
    if is_ours:
        vmi.write_problem(PLAIN, tmp_path)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(vmi.InputError, match=name):
        vmi.write_problem(DATED, tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("call", "turn"), [("fsync", 3), *(("rename", n) for n in (1, 4, 12))])
def test_a_failure_while_writing_leaves_the_old_tables(tmp_path, monkeypatch, call, turn):
    vmi.write_problem(DATED, tmp_path)
    before, real, calls = contents(tmp_path), getattr(os, call), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == turn:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    with pytest.raises(OSError, match="No space"):
        vmi.write_problem(PLAIN, tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_is_not_read_while_its_files_change_places(tmp_path, monkeypatch):
    vmi.write_problem(DATED, tmp_path)
    real, refusals = os.rename, []

    def watched(origin, destination):
        if str(origin).endswith(".csv"):
            refusals.append(mistakes(vmi.read_problem, tmp_path)[0].message)
        real(origin, destination)

    monkeypatch.setattr(os, "rename", watched)
    vmi.write_problem(PLAIN, tmp_path)
    assert refusals and all("being replaced" in refusal for refusal in refusals)
