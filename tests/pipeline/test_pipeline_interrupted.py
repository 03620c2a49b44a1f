"""The command line, interrupted while a stage takes no notice."""

import json
import signal
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE
from threading import Event

import pytest

import vmi
from by_hand import shops
from toys import DEMAND

SCRIPT = """
import sys, threading, time
sys.path[:0] = {folders}
import vmi, vmi.cli
from toys import TRIPS, method, toy
from vmi.pipeline import registry

def deaf(context):
    if {has_plan}:
        context.offer(TRIPS)
    threading.Thread(target=time.sleep, args=[600], daemon=False).start()
    while True:
        print("searching", flush=True)
        time.sleep(0.001)

registry._installed = tuple
vmi.register(toy("routing", deaf))
vmi.register(method(toy("routing", deaf)))
vmi.cli.main()
"""


def interrupt(tmp_path, number, has_plan):
    tests = str(Path(__file__).parents[1])
    script = SCRIPT.format(folders=[tests], has_plan=has_plan)
    (tmp_path / "week.json").write_text(json.dumps(shops(DEMAND)))
    (tmp_path / "plan.json").write_text("last week's")
    line = [
        sys.executable,
        "-c",
        script,
        *["solve", "week.json", "--method", "toy", "-o", "plan.json"],
    ]
    line += ["--iterations", "1"]
    with subprocess.Popen(line, stdout=PIPE, stderr=PIPE, cwd=tmp_path) as process:
        try:
            assert b"searching" in process.stderr.readline()
            process.send_signal(number)
            out, said = process.communicate(timeout=120)
        finally:
            process.kill()
    return process.returncode, json.loads(out), said, (tmp_path / "plan.json").read_text()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_best_plan_is_written_all_the_same(tmp_path, number):
    code, receipt, said, saved = interrupt(tmp_path, number, has_plan=True)
    assert (code, receipt["run"]["stopped"], len(json.loads(saved)["routes"])) == (
        0,
        "cancelled",
        2,
    )
    assert b'"routing" did not stop in time' in said


def test_with_no_plan_yet_the_old_file_is_kept(tmp_path):
    code, document, said, saved = interrupt(tmp_path, signal.SIGINT, has_plan=False)
    assert (code, document["status"], saved) == (1, "unknown", "last week's")
    assert b"plan.json is left as it was" in said


def test_a_run_with_no_plan_sums_up_a_flood_of_stockouts():
    problem, cancel = vmi.generate("tanks", options={"customers": 200, "periods": 28}), Event()
    cancel.set()
    brief = vmi.solve(problem, cancel=cancel).violations
    full = vmi.check(problem, vmi.Plan()).violations
    assert len(brief) == 2_001 < len(full)
    assert set(brief) - set(full) == {
        v for v in brief if f"{len(full) - 2_000:,} more" in v.message
    }
    assert sum(v.amount for v in brief) == pytest.approx(sum(v.amount for v in full))
    assert brief[:100] == full[:100]
