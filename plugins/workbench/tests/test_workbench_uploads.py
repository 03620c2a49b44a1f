"""Uploading problems, and finding them again."""

import datetime
import re

import openpyxl
import pytest
from workbench_cases import dairy

import vmi
from vmi_workbench.records import Upload
from vmi_workbench.web import problems

BENCHMARK = b"3 2 100 1\n0 0 0 50 20 0.1\n1 3 4 10 20 0 10 0.2\n2 6 8 10 20 0 10 0.2\n"


def stored(bench, number=1):
    return vmi.read_problem(bench.get(f"/problems/{number}/problem.json").json)


def found(bench, **query):
    page = bench.get("/", query_string=query).text
    return re.findall(r'class="strong" href="/problems/\d+">([^<]*)<', page)


def test_json_comes_back_as_it_went_in(bench):
    assert bench.upload(dairy()).location == "/problems/1"
    assert stored(bench) == vmi.read_problem(dairy())
    assert "Mon 4 Jan 2027 – Wed 6 Jan 2027" in bench.get("/problems/1").text


def test_a_workbook_is_known_by_its_content(bench, tmp_path):
    vmi.write_problem(vmi.read_problem(dairy()), tmp_path / "week.xlsx")
    bench.upload((tmp_path / "week.xlsx").read_bytes(), "no-suffix")
    assert stored(bench) == vmi.read_problem(dairy())


def test_what_the_reader_doubts_is_shown_with_the_problem(bench, tmp_path):
    vmi.write_problem(vmi.read_problem(dairy()), path := tmp_path / "week.xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("Holidays").append(["Easter"])
    workbook.save(path)
    bench.upload(path.read_bytes())
    bench.upload(dairy())
    assert "Holidays" in bench.get("/problems/1").text
    assert "read as you meant" not in bench.get("/problems/2").text


def test_a_benchmark_is_named_after_its_file_and_can_be_dated(bench):
    bench.upload(BENCHMARK, "sets/small.dat", first_day="2027-03-01")
    problem = stored(bench)
    assert (problem.name, len(problem.network.customers)) == ("small", 2)
    assert problem.horizon.start_date == datetime.date(2027, 3, 1)


@pytest.mark.parametrize(
    ("content", "fields", "status", "words"),
    [
        (b"", {}, 400, "it is empty"),
        (b"\0\1\2", {}, 400, "binary"),
        (b"PK\3\4 half a workbook", {}, 400, "workbook"),
        (dairy() | {"vehicels": []}, {}, 400, "vehicles"),
        (dairy(), {"first_day": "Monday"}, 400, "not a date"),
        (dairy(), {"file_name": ""}, 400, "choose a file"),
        (b"id,x,y", {"file_name": "customers.csv"}, 400, "vmi convert"),
        (b" " * 1_000_001, {}, 413, "limit is 1 MB"),
        (b" " * 1_500_000, {}, 413, "limit is 1 MB"),
    ],
    ids=range(9),
)
def test_a_bad_upload_is_explained_and_not_kept(bench, content, fields, status, words):
    response = bench.upload(content, **fields)
    assert response.status_code == status
    assert words in response.json["errors"][0]["message"]
    assert bench.history.all(Upload, id=1) == []


def test_the_limit_is_stated_and_a_file_of_just_that_size_is_taken(bench):
    assert "up to 1 MB" in bench.get("/").text
    assert bench.upload(BENCHMARK.ljust(1_000_000)).status_code == 303


def test_search_finds_the_problems_that_cover_a_date(bench):
    bench.upload(dairy("January", "2027-01-04"))
    bench.upload(dairy("Émile's 100%", "2027-01-06"))
    bench.upload(dairy("Undated", None))
    assert found(bench, date="2027-01-06", name="i") == ["Émile&#39;s 100%"]
    assert found(bench, date="2027-01-06")[-2:] == ["Émile&#39;s 100%", "January"]
    assert "January" in found(bench, date="2027-01-04")
    assert "January" not in found(bench, date="2027-01-03") + found(bench, date="2027-01-07")
    assert "Undated" in found(bench, date=bench.history.get(Upload, id=3).first_day)
    assert found(bench, name="éMILE'") == found(bench, name="%") == ["Émile&#39;s 100%"]
    assert bench.get("/?date=soon").status_code == 400


def test_a_long_history_comes_in_pages(bench, monkeypatch):
    monkeypatch.setattr(problems, "PAGE_SIZE", 2)
    for name in "abc":
        bench.upload(dairy(name))
    assert (found(bench), found(bench, page=2)) == (["c", "b"], ["a"])
    assert "Earlier" in bench.get("/").text and "Earlier" not in bench.get("/?page=2").text
