"""A user's typed program runs, and passes the strictest type check."""

import runpy
import subprocess
import sys

import vmi
from by_hand import ROOT

PROGRAM = ROOT / "examples" / "embedding.py"


def test_it_leaves_a_feasible_plan_and_its_report(tmp_path, capsys):
    runpy.run_path(str(PROGRAM))["main"](tmp_path)
    problem, plan = vmi.read_problem(tmp_path / "week.json"), vmi.read_plan(tmp_path / "plan.json")
    assert vmi.check(problem, plan).feasible
    assert (tmp_path / "plan.html").exists() and (tmp_path / "dispatch" / "routes.csv").exists()
    assert "The old plan will not do" in capsys.readouterr().out


def test_it_passes_mypy_strict():
    command = [sys.executable, "-m", "mypy", "--strict", PROGRAM]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
