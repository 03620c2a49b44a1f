"""The commands, run in this process."""

import errno
import io
import json
import os
import signal
import sys
import time
from collections import namedtuple
from pathlib import Path

import pytest

import toy_plugin
import vmi
from by_hand import MILK, NORTH, VAN, route, shops
from vmi.cli.app import run
from vmi.cli.commands import CORE
from vmi.pipeline import registry

Outcome = namedtuple("Outcome", "code document said")
DEMAND = {f"{MILK}.demand": 2}
SOLVE = "solve week.json --method toy"


def save(changes):
    Path("week.json").write_text(json.dumps(shops(DEMAND | changes)))


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VMI_DEBUG", raising=False)
    monkeypatch.setattr(signal, "signal", lambda number, handler: None)
    monkeypatch.setattr(registry, "_registered", [toy_plugin])
    save({})

    def call(line, started=None):
        code = run(line.split(), started)
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return Outcome(code, json.loads(out) if out.startswith("{") else out, err)

    return call


def test_solve_prints_a_plan_and_a_summary(cli):
    code, plan, said = cli(SOLVE)
    assert (code, plan["format"], plan["status"]) == (0, "vmi.plan/1", "feasible")
    assert plan["routes"][0]["trips"][0]["stops"][0]["deliver"] == {"milk": 6}
    for words in ("140.00 (travel 140.00)", "60.00 (gap 57.14%)", "2 routes, 2 stops", "time_left"):
        assert words in said
    assert cli(f"{SOLVE} --quiet").said == ""


def test_with_a_file_stdout_has_the_results_but_is_no_plan(cli):
    code, receipt, _ = cli(f"{SOLVE} -o plan.json")
    assert (code, receipt["output"], receipt["cost"]["total"]) == (0, "plan.json", 140)
    assert receipt.keys().isdisjoint({"format", "routes"})
    verdict = {"feasible": True, "cost": receipt["cost"], "violations": []}
    assert cli("check week.json plan.json")[:2] == (0, verdict)
    assert "routes" in cli(f"{SOLVE} -o -").document


def test_the_time_limit_counts_start_up_but_is_recorded_as_given(cli):
    plan = cli(f"{SOLVE} --time-limit 1000", started=time.monotonic() - 400).document
    assert plan["run"]["time_limit"] == 1000
    assert 0 < plan["figures"]["time_left"] < 600
    run = cli(f"{SOLVE} --iterations 5 --seed 7 --workers 1").document["run"]
    assert (run["time_limit"], run["iterations"], run["seed"], run["workers"]) == (None, 5, 7, 1)


def test_no_plan_exits_with_one_and_says_why(cli, monkeypatch):
    monkeypatch.setattr(registry, "_installed", tuple)  # the core's diagnosis would find a plan
    code, plan, said = cli(f"{SOLVE} --set mood=hopeless")
    assert (code, plan["status"], plan["explanation"]) == (1, "infeasible", "No way. Build one.")
    assert "No way. Build one." in said
    save({f"{VAN}.capacity": 5})
    code, plan, said = cli(SOLVE)
    assert (code, plan["status"]) == (1, "unknown")
    assert plan["violations"][0]["message"] in said


def test_other_peoples_text_is_shown_as_it_is_and_cannot_steer_the_terminal(cli):
    assert "[bold]Remarked[/] \\x1b[2J" in cli(f"{SOLVE} --improvement toy-remark").said


def test_bound(cli):
    code, found, said = cli("bound week.json --method toy")
    assert (code, found["lower_bound"], found["run"]["time_limit"]) == (0, 60, 10)
    assert "No plan costs less than 60.00" in said


def test_check_lists_violations_and_exits_with_one(cli):
    vmi.write_plan(vmi.Plan(routes=[route(1, {"north": 4})]), "plan.json")
    code, verdict, said = cli("check week.json plan.json")
    assert (code, [v["code"] for v in verdict["violations"]]) == (1, ["stockout"])
    assert '"north" is 2 short of "milk"' in said


def test_check_names_the_plan_that_has_an_unknown_id(cli):
    vmi.write_plan(vmi.Plan(routes=[route(1, {"west": 4})]), "plan.json")
    code, document, _ = cli("check week.json plan.json")
    assert (code, document["errors"][0]["file"]) == (2, "plan.json")


def test_check_outlines_a_problem_from_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("week.json").read_bytes())))
    code, document, _ = cli("check -")
    assert (code, document["valid"], document["problem"]["customers"]) == (0, True, 2)


def test_bad_input_lists_every_mistake_on_both_streams(cli):
    save({f"{VAN}.capacity": -1, f"{NORTH}.colour": "red"})
    code, document, said = cli(f"{SOLVE} --quiet -o plan.json")
    paths = [error["path"] for error in document["errors"]]
    assert (code, paths) == (2, [f"{NORTH}.colour", f"{VAN}.capacity"])
    assert all(f"week.json, {path}: " in said for path in paths)
    assert os.listdir() == ["week.json"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "Missing command"),
        ("solv", "No such command"),
        ("solve", "Missing argument"),
        ("solve week.json --time-limt 3", "--time-limit"),
        ("solve week.json --time-limit soon", "not a valid"),
        ("solve week.json --time-limit nan", "not finite"),
        ("solve week.json --time-limit 0", "above 0"),
        ("solve week.json --workers 0", "1 or more"),
        ("solve week.json --method toi", 'Did you mean "toy"'),
        ("solve caf\udce9.json", "no such file"),
        (f"{SOLVE} --set mood", "not KEY=VALUE"),
        (f"{SOLVE} --set moood=calm", 'Did you mean "mood"'),
        (f"{SOLVE} --routing toy-trip", 'Did you mean "toy-trips"'),
        (f"{SOLVE} --set mood=broken -o nowhere/plan.json", "folder does not exist"),
        (f"{SOLVE} -o .", "Is a directory"),
        (f"{SOLVE} -o ./week.json", "is an input"),
        ("convert week.json -o week.json", "is an input"),
        ("convert week.json -o week.doc", ".json"),
        ("check - -", "only one"),
        ("check week.json week.json", "order of the files"),
        ("generate tank", 'Did you mean "tanks"'),
        ("generate tanks --set customers=-1", "too small"),
        ("methods toi", 'Did you mean "toy"'),
        ("schema route", "problem"),
    ],
)
def test_bad_usage_exits_with_two_and_touches_nothing(cli, line, words):
    before = Path("week.json").read_bytes()
    code, document, said = cli(line)
    (error,) = document["errors"]
    assert (code, bool(error["path"])) == (2, True)
    assert words in error["message"] and error["message"] in said
    assert (os.listdir(), Path("week.json").read_bytes()) == (["week.json"], before)


def test_a_link_to_the_input_is_not_overwritten(cli):
    Path("link.json").symlink_to("week.json")
    assert cli(f"{SOLVE} -o link.json").code == 2


def test_an_unsupported_rule_is_refused_by_name(cli):
    save({"horizon.cyclic": True})
    code, _, said = cli(SOLVE)
    assert code == 2 and "cyclic" in said


def test_a_failing_plugin_is_named_and_exits_with_three(cli):
    code, document, _ = cli(f"{SOLVE} --set mood=broken")
    assert code == 3 and '"toy_plugin" failed' in document["errors"][0]["message"]


def test_a_plan_that_cannot_be_saved_is_not_lost(cli, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    code, document, said = cli(f"{SOLVE} -o plan.json")
    assert (code, len(document["unsaved"]["routes"]), said.count("\n")) == (3, 2, 1)


def test_convert_and_generate_write_problems(cli):
    Path("tiny.dat").write_text("2 3 9 1\n0 0 0 5 5 0\n1 3 4 0 9 0 2 0\n")
    assert cli("convert tiny.dat -o tiny.json").document["problem"]["periods"] == 3
    assert vmi.read_problem("tiny.json") == vmi.read_problem("tiny.dat")
    made = cli("generate tanks --seed 4 --set customers=3").document
    assert vmi.read_problem(made) == vmi.generate("tanks", seed=4, options={"customers": 3})


def test_methods_lists_options_and_features(cli):
    listing = cli("methods --json").document
    toy = next(method for method in listing["methods"] if method["name"] == "toy")
    assert "patterns" in toy["features"] and "cyclic" not in toy["features"]
    assert {option["name"]: option["default"] for option in toy["options"]}["mood"] == "calm"
    for key, name in [("stages", "toy-trips"), ("bounds", "toy"), ("generators", "tanks")]:
        assert name in [entry["name"] for entry in listing[key]]
    text = cli("methods toy").document
    assert "all but cyclic" in text and "--set mood=calm" in text and "tanks" not in text


@pytest.mark.parametrize("command", ["", *CORE])
def test_help_goes_to_standard_output(cli, command):
    code, text, _ = cli(f"{command} --help")
    assert code == 0 and text.startswith(f"Usage: vmi {command}")
