"""What only a real process shows: descriptors, signals, terminals and imports."""

import json
import os
import pty
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest

import toy_plugin
import vmi
from by_hand import MILK, shops

VMI = [sys.executable, "-m", "vmi"]


@pytest.fixture
def week(tmp_path):
    file = tmp_path / "week.json"
    file.write_text(json.dumps(shops({f"{MILK}.demand": 2})))
    return file


def solve(week, mood, *more):
    toy = [sys.executable, toy_plugin.__file__]
    return [*toy, "solve", week, "--method", "toy", "--set", f"mood={mood}", *more]


def test_a_plugins_prints_stay_off_standard_output(week):
    done = subprocess.run(solve(week, "noisy", "-o", "/dev/stdout"), capture_output=True, text=True)
    assert (done.returncode, len(json.loads(done.stdout)["routes"])) == (0, 2)
    assert "from Python" in done.stderr and "from C" in done.stderr
    assert "\r" not in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan_so_far(week, number):
    file = week.with_name("plan.json")
    line = solve(week, "patient", "--time-limit", "60", "-o", file)
    with subprocess.Popen(line, stdout=PIPE, stderr=PIPE) as process:
        assert b"searching\n" in iter(process.stderr.readline, b"")
        process.send_signal(number)
        process.communicate()
    plan = json.loads(file.read_text())
    assert (process.returncode, plan["status"]) == (0, "feasible")
    assert plan["run"]["stopped"] == "cancelled"


def test_a_terminal_shows_the_best_cost_and_the_time_left(week):
    screen, terminal = pty.openpty()
    line, shown = solve(week, "patient", "--time-limit", "60"), b""
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(line, stdout=PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        while b"s left" not in shown.partition(b"\rbest cost 140.00 | bound 60.00")[2]:
            shown += os.read(screen, 1000)
        process.terminate()
        assert json.load(process.stdout)["status"] == "feasible"
    os.close(screen)


def test_a_closed_pipe_is_one_line(week):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*VMI, "convert", week], stdout=writer, stderr=PIPE)
    unheard = subprocess.run([*VMI, "convert", week], stdout=PIPE, stderr=writer)
    os.close(writer)
    assert done.returncode == 3
    assert done.stderr == b"error: standard output cannot be written: Broken pipe.\n"
    assert unheard.returncode == 0
    assert vmi.read_problem(json.loads(unheard.stdout)) == vmi.read_problem(week)


def test_a_file_given_as_standard_input_is_not_overwritten(week):
    with week.open() as file:
        done = subprocess.run([*VMI, "convert", "-", "-o", week], stdin=file, capture_output=True)
    assert done.returncode == 2 and b"is an input" in done.stderr


def test_check_imports_no_solver(week):
    line = [sys.executable, "-X", "importtime", "-m", "vmi", "check", week]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "vmi.checking" in imported
    assert imported.isdisjoint({"sklearn", "scipy", "pyvrp", "mip", "rich", "vmi.builtin"})


def test_version():
    assert subprocess.check_output([*VMI, "--version"], text=True).startswith("vmi 0.")
