"""`vmi roll` and `vmi whatif`, as processes."""

import json
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest

import toy_plugin
import vmi
from by_hand import MILK, shops

SCENARIOS = [{"name": "dear", "changes": [{"vehicles": "van", "set": {"fixed_cost": 35}}]}]
ROLL, WHATIF = "roll week.json", "whatif week.json scenarios.json"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "week.json").write_text(json.dumps(shops({f"{MILK}.demand": 2})))
    (tmp_path / "scenarios.json").write_text(json.dumps(SCENARIOS))

    def process(line):
        toy = [sys.executable, toy_plugin.__file__, *line.split(), "--method=toy", "--workers=1"]
        return subprocess.Popen(toy, cwd=tmp_path, stdout=PIPE, stderr=PIPE, text=True)

    return process


def finish(process):
    out, said = process.communicate()
    assert "Traceback" not in said
    return process.returncode, json.loads(out), said


def test_roll_writes_what_happened_in_a_form_that_can_be_checked(start, tmp_path):
    (tmp_path / "actual.csv").write_text("customer,product,period,demand\nnorth,milk,3,4\n")
    code, receipt, said = finish(start(f"{ROLL} --step 3 --demand actual.csv -o run.json"))
    run = json.loads((tmp_path / "run.json").read_text())
    assert (code, receipt["fill_rate"], run["stockouts"][0]["quantity"]) == (0, 0.75, 2)
    assert "fill rate  75.00%" in said
    verdict = vmi.check(vmi.read_problem(run["problem"]), vmi.read_plan(run["plan"]))
    assert verdict.cost.total == run["cost"]["total"] == 140


def test_whatif_prints_json_and_a_table(start):
    code, study, said = finish(start(WHATIF))
    assert (code, study["scenarios"][1]["differences"]["cost"]) == (0, 70)
    assert len(vmi.read_plan(study["scenarios"][1]["plan"]).routes) == 2
    assert "210.00 (+50.0%)" in said


@pytest.mark.parametrize(
    ("line", "path"),
    [
        (f"{ROLL} --closing-stock full", "closing_stock"),
        (f"{WHATIF} -o scenarios.json", "--output"),
        ("whatif week.json week.json", "format"),
    ],
)
def test_bad_input_exits_with_2(start, line, path):
    code, answer, _ = finish(start(line))
    assert (code, answer["errors"][0]["path"]) == (2, path)


@pytest.mark.parametrize("line", [ROLL, WHATIF])
def test_ctrl_c_gives_what_there_is_and_keeps_an_earlier_file(start, line, tmp_path):
    (tmp_path / "old.json").write_text("kept")
    process = start(f"{line} --set mood=patient --time-limit 60 -o old.json")
    assert "searching\n" in iter(process.stderr.readline, "")
    process.send_signal(signal.SIGINT)
    code, answer, _ = finish(process)
    assert (code, answer["complete"], (tmp_path / "old.json").read_text()) == (1, False, "kept")
    if line == WHATIF:
        assert [s["status"] for s in answer["scenarios"]] == ["feasible", "not_run"]
