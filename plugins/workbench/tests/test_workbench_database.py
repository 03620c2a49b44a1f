"""The file: what is opened, what is refused, and what can never change."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest
from workbench_cases import Bench, milk

import vmi
from vmi_workbench import database
from vmi_workbench.history import History
from vmi_workbench.records import Version

# Written by the first workbench. Every later one must open it, so never make it anew.
VERSION_1 = Path(__file__).parents[3] / "tests" / "stored" / "history-1" / "workbench.db"


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copyfile(VERSION_1, tmp_path / "old.db"))


def execute(path, script):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def assert_refused_untouched(path, words):
    def files():
        return {file.name: file.read_bytes() for file in path.parent.iterdir() if file.is_file()}

    before = files()
    with pytest.raises(vmi.InputError, match=words):
        History(path)
    assert files() == before


def test_a_history_of_schema_version_1_opens_and_work_goes_on(old):
    with contextlib.closing(Bench(old)) as bench:
        assert "Dairy week" in bench.get("/?date=2027-01-05").text
        assert "milk: 8 → 9" in bench.get("/problems/1").text
        assert [bench.run(n)["state"] for n in (1, 2, 3)] == ["finished", "cancelled", "failed"]
        for page in "1", "2", "3", "3/report":
            assert bench.get(f"/problems/1/versions/{page}").status_code == 200
        assert b"North shop" in bench.get("/problems/1/releases/1").data
        assert bench.edit(2, milk(0, 0, 10)).status_code == 409
        assert bench.edit(2, milk(1, 0, 5)).json == {"version": 4}


def test_an_old_history_ends_with_the_schema_of_a_new_one(old, tmp_path):
    def schema(path):
        with contextlib.closing(database.connect(path)) as connection:
            return sorted(
                str(row[0]) for row in connection.execute("SELECT sql FROM sqlite_master")
            )

    assert schema(old) == schema(tmp_path / "new.db")


def test_a_step_of_the_schema_is_taken_whole_or_not_at_all(old, monkeypatch):
    steps = database.STEPS
    monkeypatch.setattr(database, "STEPS", (*steps, "CREATE TABLE notes (a); NONSENSE;"))
    with pytest.raises(vmi.InputError):
        History(old)
    monkeypatch.setattr(database, "STEPS", (*steps, "CREATE TABLE notes (a);"))
    with contextlib.closing(History(old)) as history:
        assert len(history.all(Version, problem=1)) == 3


def test_a_newer_schema_is_refused(old):
    execute(old, "PRAGMA user_version = 1000")
    assert_refused_untouched(old, "schema version 1000.*Upgrade")


@pytest.mark.parametrize("script", ["", "PRAGMA user_version = 1;", "PRAGMA journal_mode = WAL;"])
def test_another_programs_database_is_refused(tmp_path, script):
    execute(tmp_path / "theirs.db", f"{script} CREATE TABLE problems (a);")
    assert_refused_untouched(tmp_path / "theirs.db", "not a workbench's history")


def test_what_is_no_database_is_refused(tmp_path, old):
    (tmp_path / "week.json").write_text("{}")
    (tmp_path / "folder").mkdir()
    old.write_bytes(old.read_bytes()[:3000])
    assert_refused_untouched(tmp_path / "week.json", "not a workbench's history")
    assert_refused_untouched(tmp_path / "folder", "not a file")
    assert_refused_untouched(old, "malformed")
    with pytest.raises(vmi.InputError, match="its folder"):
        History(tmp_path / "missing" / "new.db")


@pytest.mark.parametrize("table", ["problems", "versions", "releases"])
@pytest.mark.parametrize("change", ["DELETE FROM {}", "UPDATE {} SET document = ''"])
def test_the_file_itself_forbids_rewriting_history(old, table, change):
    with pytest.raises(sqlite3.IntegrityError, match="kept for good"):
        execute(old, change.format(table))
