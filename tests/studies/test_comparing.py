"""Comparisons of toy methods, in Python and at the command line."""

import json
import math
import signal
import threading
from pathlib import Path

import attrs
import pytest
from pytest import approx

import vmi
from by_hand import EAST, VAN, mistakes, shops
from toys import DEMAND, SHORT, TOUR, TRIPS, fail, method, toy
from toys import no_plugins as no_plugins
from vmi.cli.app import run
from vmi.plugin import Feature, option

# Trips cost 140, 280 and 420; the tour costs 120, 240 and 360.
RATES = {"007": 1, "[bold]": 2, "1e3": 3}
FILES = [f"{name}.json" for name in RATES]


@attrs.frozen
class Options:
    effort: int = option(1, "")


def save(name, changes=()):
    rate = {f"{VAN}.cost_per_distance": RATES[name]}
    Path(f"{name}.json").write_text(json.dumps(shops(DEMAND | rate | dict(changes))))


@pytest.fixture(autouse=True)
def calls(no_plugins, tmp_path, monkeypatch):
    """Saves the problems and registers the methods; lists the calls of the method `tour`."""
    monkeypatch.chdir(tmp_path)
    for name in RATES:
        save(name)
    calls = []

    def tour(context, options):
        calls.append((context.seed, options.effort))
        return TOUR

    def moody(problem, context):
        is_bad_day = problem.vehicles[0].cost_per_distance == 3 and context.seed == 2
        return SHORT if is_bad_day else TRIPS

    for stage in (
        toy("routing", tour, "tour", options=Options),
        toy("routing", lambda: TRIPS, "trips"),
        toy("routing", moody, "moody"),
        toy("routing", fail, "broken"),
        toy("routing", fail, "narrow", without=[Feature.SEVERAL_PRODUCTS]),
    ):
        vmi.register(stage)
        vmi.register(method(stage, name=stage.name))
    return calls


def test_costs_gaps_and_the_test_of_cost(capfd):
    Path("best.csv").write_text(
        "instance,other,best_known\n007,1,100\n7,1,5\n[bold],1,240\n1e3,1,\n"
    )
    found = vmi.compare(FILES, ["tour", "trips"], seeds=2, reference="best.csv")
    assert found.complete and len(found.trials) == 12 and found.common_problems == tuple(RATES)
    assert [s.cost for s in found.standings] == approx([240, 280])
    assert found.standings[0].gap == approx(0.1) and "no gap, for: 1e3" in found.warnings[0]
    cost, seconds = found.analyses
    # The differences 20, 40 and 60 give t² = 12 on 2 degrees of freedom, however many the seeds.
    assert (cost.methods.f, cost.error.degrees_of_freedom) == (approx(12), 2)
    assert seconds.measure == "log_seconds" and capfd.readouterr() == ("", "")
    assert "007 120.00 (+20.00%) 140.00 (+40.00%)" in " ".join(str(found).split())


def test_log_cost_tests_ratios():
    (pair,) = vmi.compare(FILES, ["tour", "trips"], log_cost=True).analyses[0].pairs
    assert pair.difference == approx(math.log(120 / 140)) and pair.significant


def test_refusals_and_failures_are_shown_and_only_like_is_compared_with_like():
    found = vmi.compare(FILES, ["narrow", "broken", "moody", "tour"], seeds=[1, 2])
    assert [(s.feasible, s.refused, s.failed, s.cost) for s in found.standings] == [
        (0, 6, 0, None),
        (0, 0, 6, None),
        (5, 0, 0, 210),
        (6, 0, 0, 180),
    ]
    assert found.analyses[0].means == {"moody": 210, "tour": 180}
    for words in ("several_products", "no luck", "1 of 2 seeds", "a run gave no plan: 1e3"):
        assert words in str(found)


def test_too_little_to_test_is_said():
    found = vmi.compare({"one": vmi.read_problem(FILES[0])}, ["tour", "trips"], seeds=3)
    assert found.analyses == () and "needs two methods" in found.warnings[0]


def test_an_interrupted_comparison_resumes_without_the_trial_that_was_cut_short(calls):
    cancel = threading.Event()

    class Interrupter:
        @vmi.hookimpl
        def vmi_route(self):
            if len(calls) == 2:
                cancel.set()

    given = {"journal": "journal", "plugins": [Interrupter()]}
    part = vmi.compare(FILES, ["tour"], cancel=cancel, **given)
    assert (part.complete, len(part.trials), len(calls)) == (False, 2, 3)
    with open("journal", "a") as file:
        file.write('\n{"key": "torn')
    for resumed in ([True, True, False], [True, True, True]):
        whole = vmi.compare(FILES, ["tour"], reference={"007": 60}, **given)
        assert [trial.resumed for trial in whole.trials] == resumed
    assert (whole.complete, len(calls), whole.trials[0].gap) == (True, 4, 1)
    assert whole.trials[0].seconds == part.trials[0].seconds


@pytest.mark.parametrize(
    "change",
    [
        {"time_limit": 5},
        {"iterations": 5},
        {"workers": 2},
        {"seeds": [2]},
        {"options": {"effort": 2}},
        {"options": {"mip_solver": "highs"}},
        {"methods": [method(toy("routing", fail, "trips"), name="tour")]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_other_settings_are_never_taken_from_the_journal(change):
    usual = {"methods": ["tour"], "workers": 1, "journal": "journal"}
    changes = ({}, change, {"time_limit": 10}, change)
    resumed = [vmi.compare(FILES[:1], **usual | c).trials[0].resumed for c in changes]
    assert resumed == [False, False, True, True]


def test_a_changed_problem_is_solved_again():
    vmi.compare(FILES, ["tour"], journal="journal")
    save("007", {f"{EAST}.x": 0})
    trials = vmi.compare(FILES, ["tour"], journal="journal").trials
    assert [(t.resumed, t.cost) for t in trials] == [(False, 60), (True, 240), (True, 360)]


def test_an_option_goes_to_the_methods_that_take_it(calls):
    found = vmi.compare(FILES[:1], ["trips", "tour"], options={"effort": "4"})
    assert calls == [(1, 4)] and [trial.status for trial in found.trials] == ["feasible"] * 2


def test_files_of_one_name_are_told_apart():
    Path("old").mkdir()
    Path(FILES[1]).rename(f"old/{FILES[0]}")
    trials = vmi.compare([FILES[0], f"old/{FILES[0]}"], ["tour"], reference={"007": 1}).trials
    assert [(t.problem, t.gap) for t in trials] == [("007.json", None), ("old/007.json", None)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"problems": [*FILES, "lost.json"]}, "no such file"),
        ({"problems": [FILES[0], f"./{FILES[0]}"]}, "twice"),
        ({"problems": []}, "at least one"),
        ({"methods": ["tour", "trps"]}, 'Did you mean "trips"'),
        ({"methods": ["tour", "tour"]}, "twice"),
        ({"seeds": 0}, "1 or more"),
        ({"seeds": [1, 1]}, "twice"),
        ({"alpha": 5}, "to 0.5"),
        ({"options": {"efort": 1}}, 'Did you mean "effort"'),
        ({"options": {"effort": "much"}}, "whole number"),
        ({"reference": {"007": "dear"}}, "is no cost"),
        ({"reference": "lost.csv"}, "no such file"),
        ({"journal": FILES[0]}, "holds something else"),
        ({"journal": "nowhere/journal"}, "cannot be the journal"),
    ],
)
def test_a_mistake_is_reported_before_any_trial(calls, change, words):
    before = Path(FILES[0]).read_bytes()
    (mistake,) = mistakes(vmi.compare, **{"problems": FILES, "methods": ["tour"]} | change)
    assert words in mistake.message and (calls, Path(FILES[0]).read_bytes()) == ([], before)


@pytest.fixture
def cli(monkeypatch, capsys):
    handlers = {}
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)

    def call(line):
        code = run(["compare", *FILES, *line.split()])
        out, said = capsys.readouterr()
        return code, json.loads(out), said

    call.interrupt = lambda: handlers[signal.SIGINT]()
    return call


def test_the_command_writes_json_and_a_table_and_resumes(cli, calls):
    code, document, said = cli("--method tour,trips --method broken")
    assert (code, document["format"], len(document["trials"])) == (0, "vmi.comparison/1", 9)
    assert document["trials"][0]["problem"] == "007" and "[bold] " in said
    assert "F(1, 2) = 12.00" in said and "tour against trips" in said
    cli("--method tour -o study.json")
    code, receipt, said = cli("--method tour -o study.json")
    assert (code, receipt["output"], len(calls)) == (0, "study.json", 6)
    assert "Taken from study.json.journal: 3 trials" in said
    assert len(json.loads(Path("study.json").read_text())["trials"]) == 3
    assert cli("--method broken --quiet")[::2] == (1, "")
    assert cli("--method tour -o x --journal ./x")[0] == 2


def test_an_interrupted_command_keeps_the_old_output(cli):
    stopper = toy("routing", lambda: cli.interrupt() or TOUR, "stopper")
    vmi.register(stopper)
    vmi.register(method(stopper, name="stopper"))
    Path("study.json").write_text("old")
    code, document, said = cli("--method tour,stopper -o study.json")
    assert (code, document["complete"], len(document["trials"])) == (1, False, 1)
    assert Path("study.json").read_text() == "old" and "goes on where it stopped" in said
