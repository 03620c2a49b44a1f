"""`vmi report`."""

import errno
import json
import os
from pathlib import Path

import pytest

import vmi
from by_hand import route
from toys import PROBLEM, SHORT, TOUR
from vmi.cli.app import run


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    vmi.write_problem(PROBLEM, "week.json")
    Path("plan.html").write_text("old")

    def call(plan, *options):
        vmi.write_plan(plan, "plan.json")
        code = run(["report", "week.json", "plan.json", *options])
        return code, json.loads(capsys.readouterr().out)

    return call


@pytest.mark.parametrize("plan", [TOUR, SHORT])
def test_it_writes_the_librarys_page_whether_or_not_the_plan_is_feasible(cli, plan):
    assert cli(plan, "-o", "plan.html", "--title", "Week 12") == (0, {"output": "plan.html"})
    page = Path("plan.html").read_text(encoding="utf-8")
    assert page == vmi.report(PROBLEM, plan, title="Week 12").html


@pytest.mark.parametrize(
    "options", [(), ("-o", "-"), ("-o", "plan.json"), ("-o", "nowhere/plan.html")]
)
def test_it_needs_a_file_that_it_may_write(cli, options):
    code, answer = cli(TOUR, *options)
    assert code == 2 and "--output" in str(answer["errors"])
    assert vmi.read_plan("plan.json") == TOUR


def test_a_plan_of_another_problem_leaves_the_old_page(cli):
    code, answer = cli(vmi.Plan(routes=[route(1, {"west": 1})]), "-o", "plan.html")
    assert (code, answer["errors"][0]["file"]) == (2, "plan.json")
    assert Path("plan.html").read_text() == "old"


def test_a_full_disk_leaves_the_old_page(cli, monkeypatch, capsys):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    vmi.write_plan(TOUR, "plan.json")
    monkeypatch.setattr(os, "fsync", fail)
    assert run(["report", "week.json", "plan.json", "-o", "plan.html"]) == 3
    assert capsys.readouterr().err.startswith("error: plan.html: it cannot be written: No space")
    assert Path("plan.html").read_text() == "old"
