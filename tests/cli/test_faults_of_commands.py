"""Full disks, closed pipes and signals, met by each command as a real process."""

import contextlib
import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path
from subprocess import PIPE

import pytest

import vmi
from by_hand import shops
from toys import DEMAND, PROBLEM, TOUR
from vmi.cli.app import run

VMI = [sys.executable, "-m", "vmi"]
QUICK = "--method order-up-to --iterations 1 --workers 1 -q"
WRITERS = {
    f"solve week.json {QUICK}": "old.json",
    f"compare week.json {QUICK}": "old.json",
    f"roll week.json --periods 1 {QUICK}": "old.json",
    f"whatif week.json scenarios.json {QUICK}": "old.json",
    "generate tanks": "old.json",
    "convert week.json": "old.json",
    "convert week.json -q": "old.xlsx",
    "convert --quiet week.json": "old",
    "export week.json plan.json": "old.xlsx",
    "export week.json plan.json -q": "sheets",
    "report week.json plan.json": "old.html",
}
DEAF = """
import sys, time
import vmi, vmi.cli, vmi.mip
from vmi.plugin import Method, Stage, Step, features_except
from vmi.solvers.mip.pool import POOL

def deaf():
    vmi.mip.solve(vmi.mip.Model())
    print("solver", POOL.take(vmi.mip.Model())._process.pid, file=sys.stderr, flush=True)
    time.sleep(600)

for kind in "routing", "bound":
    vmi.register(Stage(kind=kind, name="deaf", function=deaf, features=features_except()))
vmi.register(Method(name="deaf", summary="", steps=[Step("routing", "deaf")]))
vmi.cli.main()
"""

each_writer = pytest.mark.parametrize(("line", "output"), WRITERS.items())
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("week.json").write_text(json.dumps(shops(DEMAND)))
    busy = {"customers": "*", "products": "milk", "scale": {"demand": 1.5}}
    Path("scenarios.json").write_text(json.dumps([{"name": "busy", "changes": [busy]}]))
    vmi.write_plan(TOUR, "plan.json")
    vmi.write_problem(vmi.read_problem(shops()), "old")
    vmi.export(PROBLEM, TOUR, "sheets")
    for name in ("old.json", "old.xlsx", "old.html"):
        Path(name).write_text("last week's")


def files():
    paths = (path for path in Path().rglob("*") if path.suffix != ".journal")
    return {path: path.is_file() and path.read_bytes() for path in paths}


def has_ended(pid):
    with contextlib.suppress(OSError):
        for _ in range(1200):
            if Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z":
                return True
            time.sleep(0.05)
        return False
    return True


@each_writer
def test_a_full_disk_is_one_line_and_changes_nothing(line, output):
    def allow_tiny_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))

    before = files()
    command = [sys.executable, "-B", *VMI[1:], *line.split(), "-o", output]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=allow_tiny_files)
    assert (done.returncode, files()) == (3, before)
    assert done.stderr.count("\n") == 1
    assert done.stderr.startswith(f"error: {output}: it cannot be written: File too large.")
    assert ("unsaved" in json.loads(done.stdout)) == output.endswith(".json")


@each_writer
def test_an_unwritable_output_is_found_before_anything_is_read(line, output, capsys):
    os.remove("week.json")
    assert run([*line.split(), "-o", f"missing/{output}"]) == 2
    assert [error["path"] for error in json.loads(capsys.readouterr().out)["errors"]] == [
        "--output"
    ]


@pytest.mark.parametrize("line", [f"solve week.json {QUICK}", "--help"])
def test_a_full_standard_output_is_one_line(line):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*VMI, *line.split()], stdout=full, stderr=PIPE, text=True)
    assert done.returncode == 3
    assert done.stderr == "error: standard output cannot be written: No space left on device.\n"


@pytest.mark.parametrize(
    ("line", "number", "code"),
    [
        ("solve week.json -o old.json", signal.SIGKILL, -signal.SIGKILL),
        ("solve week.json -o old.json", signal.SIGINT, 1),
        ("bound week.json", signal.SIGTERM, 0),
        ("compare week.json -o old.json", signal.SIGINT, 1),
        ("roll week.json -o old.json", signal.SIGTERM, 1),
        ("whatif week.json scenarios.json -o old.json", signal.SIGINT, 1),
    ],
)
def test_a_signal_ends_a_deaf_stage_and_leaves_no_solver(line, number, code):
    before = files()
    command = [sys.executable, "-c", DEAF, *line.split(), "--method=deaf", "--iterations=1"]
    with subprocess.Popen([*command, "--workers=1"], stdout=PIPE, stderr=PIPE) as process:
        try:
            solver = int(process.stderr.readline().removeprefix(b"solver"))
            process.send_signal(number)
            out, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, files()) == (code, before)
    assert number == signal.SIGKILL or "errors" not in json.loads(out)
    assert has_ended(solver)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_reading_is_one_line(number):
    os.mkfifo("slow")
    command = [*VMI, "convert", "slow", "-o", "old.json"]
    # Opening the pipe waits until the command has opened it too.
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE) as process, open("slow", "wb"):
        process.send_signal(number)
        _, said = process.communicate(timeout=60)
    assert said == b"error: interrupted before there was anything to write.\n"
    assert (process.returncode, Path("old.json").read_text()) == (3, "last week's")
