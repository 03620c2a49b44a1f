"""Runs, which are real processes: finishing, cancelling, and being killed."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from workbench_cases import Bench, dairy, milk, serving, tours, until

import vmi
from vmi_workbench import process, runs
from vmi_workbench.records import Version

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="children are listed from /proc")

# A stage that starts a child, reports, and then neither ends nor listens.
DEAF = """
import json, subprocess, sys, time
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
print(json.dumps({"progress": {"cost": 1}}), flush=True)
time.sleep(600)
"""


def descendants(pid):
    lists = [file.read_text() for file in Path(f"/proc/{pid}/task").glob("*/children")]
    children = [int(child) for text in lists for child in text.split()]
    return [each for child in children for each in (child, *descendants(child))]


def are_gone(pids):
    def is_gone(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
        except OSError:
            return True

    return all(map(is_gone, pids))


def add_long_problem(bench):
    """As problem 2: one that the search does not finish with by itself."""
    bench.history.add_problem(vmi.generate("tanks", options={"customers": 150}), "tanks.json")


def has_plan(run):
    assert run["state"] in ("queued", "running"), run["message"]
    return (run["progress"] or {}).get("cost")


def stops(plan, period):
    routes = [route for route in plan["routes"] if route["period"] == period]
    return [stop for route in routes for trip in route["trips"] for stop in trip["stops"]]


def test_replanning_keeps_a_pin_and_mends_what_the_edit_broke(planned):
    planned.edit(1, milk(0, 0, 4))
    assert planned.history.get(Version, problem=1, number=2).violations
    assert planned.start(start=2).location == "/runs/1"
    assert (planned.ended(1)["state"], planned.run(1)["version"]) == ("finished", 3)
    (north,) = (stop for stop in stops(planned.plan(3), 1) if stop["customer"] == "north")
    assert (north["deliver"]["milk"], north["pinned"]) == (4, ["milk"])
    version = planned.history.get(Version, problem=1, number=3)
    assert (version.parent, version.violations) == (2, 0)


def test_a_fresh_run_keeps_the_released_day(planned):
    planned.add(tours(5, 3, 4))
    planned.release(2, 1)
    planned.start()
    plan = planned.plan(planned.ended(1)["version"])
    kept = [(stop["customer"], stop["deliver"]) for stop in stops(plan, 1)]
    assert kept == [("north", {"milk": 5}), ("east", {"milk": 5})]
    assert plan["cost"]["total"] == 249 and not stops(plan, 3)


def test_an_impossible_pin_is_explained_and_makes_no_version(planned):
    planned.edit(1, milk(0, 0, 11))
    planned.start(start=2)
    run = planned.ended(1)
    assert (run["state"], run["version"]) == ("failed", None)
    assert "pin" in run["message"].lower() and "north" in run["message"].lower()


@pytest.mark.parametrize(
    "fields",
    [{"time_limit": "nan"}, {"time_limit": 0}, {"time_limit": "x"}, {"method": "x"}, {"start": -1}],
    ids=str,
)
def test_bad_settings_start_nothing(planned, fields):
    assert planned.start(**fields).json["errors"][0]["path"] in fields
    assert planned.get("/runs/1").status_code == 404


def test_cancelling_keeps_the_best_plan_and_runs_wait_their_turn(planned):
    add_long_problem(planned)
    planned.start(problem=2, time_limit=3000)
    planned.start()
    seen = until(lambda: has_plan(planned.run(1)))
    assert planned.run(2)["state"] == "queued"
    assert "still planning" in planned.release(1, 1).text
    planned.post("/runs/2/cancel")
    planned.post("/runs/1/cancel")
    assert (planned.ended(1)["state"], planned.run(1)["version"]) == ("cancelled", 1)
    assert (planned.ended(2)["state"], planned.run(2)["version"]) == ("cancelled", None)
    assert planned.history.get(Version, problem=2, number=1).cost <= seen + 1e-6


@pytest.mark.parametrize(
    ("end", "words"), [("kill", "was killed"), ("cancel", "did not stop"), ("close", "stopped")]
)
def test_a_run_that_is_killed_has_failed_and_leaves_no_child(planned, monkeypatch, end, words):
    monkeypatch.setattr(process, "COMMAND", (sys.executable, "-c", DEAF))
    monkeypatch.setattr(runs, "GRACE_SECONDS", 0.1)
    others = set(descendants(os.getpid()))
    planned.start()
    until(lambda: has_plan(planned.run(1)))
    worker, child = (pid for pid in descendants(os.getpid()) if pid not in others)
    if end == "kill":
        os.kill(worker, signal.SIGKILL)
    elif end == "cancel":
        planned.post("/runs/1/cancel")
    else:
        planned.runs.close()
    assert planned.ended(1)["state"] == "failed" and words in planned.run(1)["message"]
    until(lambda: are_gone([worker, child]))
    assert planned.plan(1) == tours(8, 0, 4)
    assert planned.release(1, 1).status_code == 303


def test_a_run_that_overruns_is_killed_and_holds_up_no_other(planned, monkeypatch):
    monkeypatch.setattr(process, "COMMAND", (sys.executable, "-c", DEAF))
    monkeypatch.setattr(runs, "GRACE_SECONDS", 0)
    monkeypatch.setattr(runs, "OVERRUN_SECONDS", 0)
    for _ in range(2):
        planned.start(time_limit=0.1)
    assert all("did not stop" in planned.ended(number)["message"] for number in (1, 2))


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "stopped"])
def test_a_server_that_ends_mid_run_leaves_no_child_and_a_whole_history(tmp_path, number):
    path = tmp_path / "workbench.db"
    with contextlib.closing(Bench(path)) as bench:
        bench.upload(dairy())
        bench.add(tours(8, 0, 4))
        add_long_problem(bench)
    with serving(path) as server:
        for _ in range(2):
            server.ask("/problems/2/runs", time_limit=3000)
        until(lambda: has_plan(server.ask("/runs/1")))
        children = descendants(server.process.pid)
        server.process.send_signal(number)
        out, err = server.process.communicate()
        assert (out, server.process.returncode) == ("", 0 if number == signal.SIGTERM else -9)
        assert children and "Traceback" not in err
        until(lambda: are_gone(children))
    with contextlib.closing(Bench(path)) as bench:
        assert [bench.run(n)["state"] for n in (1, 2)] == ["failed", "failed"]
        assert "workbench stopped" in bench.get("/runs/1").text
        assert bench.plan(1) == tours(8, 0, 4)
    assert [file.name for file in tmp_path.iterdir()] == ["workbench.db"]


def refusal(*arguments, before="pass"):
    script = f"import sys; {before}; from vmi.cli import main; main()"
    command = [sys.executable, "-c", script, "serve", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, timeout=90)
    assert done.returncode == 2
    return json.loads(done.stdout)["errors"][0]["message"]


def test_a_server_has_loopback_its_port_and_its_file_to_itself(tmp_path):
    with serving(tmp_path / "one.db") as server:
        sockets = Path("/proc/net/tcp").read_text().split()
        assert f"{socket.htonl(socket.INADDR_LOOPBACK):08X}:{server.port:04X}" in sockets
        assert "in use" in refusal("--database", tmp_path / "one.db", "--port", 0)
        assert "Choose another" in refusal("--database", tmp_path / "two.db", "--port", server.port)
    assert not (tmp_path / "two.db").exists()


def test_without_the_extra_the_install_command_is_given(tmp_path):
    arguments = "--database", tmp_path / "new.db", "--port", 0
    said = refusal(*arguments, before="sys.modules['flask'] = None")
    assert "pip install 'vmi-planner[web]'" in said
