"""A file from a later release is refused by name, and never half read or overwritten."""

import contextlib
import json
import shutil
import sqlite3

import openpyxl
import pytest
from version_1 import STORED

import vmi
from vmi_workbench.history import History

WEEK = vmi.read_problem(STORED / "problem-1" / "week.json")


def refusal(function, *arguments, **keywords):
    with pytest.raises(vmi.InputError) as caught:
        function(*arguments, **keywords)
    (mistake,) = caught.value.errors
    return mistake.message


def newer(family):
    return f'"{family}/99" is newer than this vmi, which reads "{family}/1". Upgrade vmi-planner.'


@pytest.mark.parametrize(
    ("kind", "read"),
    [
        ("problem", vmi.read_problem),
        ("plan", vmi.read_plan),
        ("plan", lambda file: vmi.report(WEEK, file)),
    ],
)
def test_json(kind, read, tmp_path):
    data = json.loads((STORED / f"{kind}-1" / "week.json").read_bytes())
    file = tmp_path / "later.json"
    file.write_text(json.dumps(data | {"format": f"vmi.{kind}/99", "novelty": 1}))
    assert refusal(read, file) == newer(f"vmi.{kind}")


def test_a_workbook(tmp_path):
    book = openpyxl.load_workbook(STORED / "tables-1" / "week.xlsx")
    book["settings"]["B2"] = "vmi.tables/99"
    book.save(file := tmp_path / "later.xlsx")
    assert refusal(vmi.read_problem, file) == newer("vmi.tables")


def folder_marked(format, tmp_path):
    folder = shutil.copytree(STORED / "tables-1" / "week", tmp_path / "later")
    settings = folder / "settings.csv"
    settings.write_bytes(settings.read_bytes().replace(b"vmi.tables/1", format.encode()))
    return folder


@pytest.mark.parametrize("family", ["vmi.tables", "vmi.problem"])
def test_a_folder(family, tmp_path):
    assert refusal(vmi.read_problem, folder_marked(f"{family}/99", tmp_path)) == newer(family)


@pytest.mark.parametrize("format", ["vmi.tables/99", "vmi.tables/19"])
def test_a_folder_is_not_written_over(format, tmp_path):
    assert "other tables" in refusal(vmi.write_problem, WEEK, folder_marked(format, tmp_path))


def test_scenarios():
    data = json.loads((STORED / "scenarios-1" / "week.json").read_bytes())
    said = refusal(vmi.whatif, WEEK, data | {"format": "vmi.scenarios/99"})
    assert said == newer("vmi.scenarios")


def test_a_journal(tmp_path):
    stored = (STORED / "journal-1" / "study.json.journal").read_bytes()
    later = stored.replace(b"vmi.journal/1", b"vmi.journal/99")
    (file := tmp_path / "later.journal").write_bytes(later)
    said = refusal(vmi.compare, [WEEK], ["auto"], iterations=1, journal=file)
    assert newer("vmi.journal") in said
    assert file.read_bytes() == later


def test_a_history(tmp_path):
    file = shutil.copyfile(STORED / "history-1" / "workbench.db", tmp_path / "later.db")
    with contextlib.closing(sqlite3.connect(file)) as connection:
        connection.execute("PRAGMA user_version = 99")
    said = refusal(History, file)
    assert "schema version 99" in said and "Upgrade vmi-planner" in said
