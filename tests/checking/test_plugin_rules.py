"""A plugin's rule binds wherever a plan is judged."""

import json
import os
import subprocess
import sys
import types
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import vmi
import vmi_example
from by_hand import ROOT
from vmi.checking import plugin_rules
from vmi.pipeline.registry import Registry
from vmi.testing import small_problems

CODE = "example.max_stops"
FREE = small_problems()["plain"]
RULED = attrs.evolve(FREE, extras={"max_stops": 1})
EFFORT = {"iterations": 20, "workers": 1, "plugins": [vmi_example]}


def plan_of(*trips):
    stops = [[vmi.Stop(customer=id, deliver={"milk": 12}) for id in trip] for trip in trips]
    routes = [vmi.Route(period=1, vehicle="van", trips=[vmi.Trip(stops=s)]) for s in stops]
    return vmi.Plan(routes=routes)


TOGETHER, APART = plan_of("ab"), plan_of("a", "b")


def codes(judged):
    return {violation.code for violation in judged.violations}


def rule(function, **how):
    plugin = types.ModuleType("mine")
    plugin.vmi_check = vmi.hookimpl(**how)(function)
    return plugin


def test_check_applies_the_rule_only_with_the_plugin_and_its_data():
    assert codes(vmi.check(RULED, TOGETHER, plugins=[vmi_example])) == {CODE}
    assert vmi.check(RULED, APART, plugins=[vmi_example]).feasible
    assert vmi.check(FREE, TOGETHER, plugins=[vmi_example]).feasible
    assert vmi.check(RULED, TOGETHER).feasible


def test_a_registered_rule_needs_no_argument():
    vmi.register(vmi_example)
    try:
        assert len(vmi.check(RULED, TOGETHER, plugins=[vmi_example]).violations) == 1
        assert codes(vmi.check(RULED, TOGETHER)) == {CODE}
    finally:
        plugin_rules.REGISTERED.remove(vmi_example)


@pytest.mark.parametrize("method", ["auto", "exact", "branch-and-cut", "ccj-dh", "tabu"])
def test_no_method_calls_a_barred_plan_feasible_or_proves_what_is_false(method):
    result = vmi.solve(RULED, method, **EFFORT | {"iterations": 3})
    assert result.feasible == vmi.check(RULED, result.plan, plugins=[vmi_example]).feasible
    assert result.status != "infeasible"
    assert result.lower_bound <= vmi.check(RULED, APART).cost.total
    assert any(CODE in warning for warning in result.warnings)


def test_a_start_that_keeps_the_rule_is_not_given_up_for_one_that_breaks_it():
    result = vmi.solve(RULED, start=APART, **EFFORT)
    assert (result.status, result.plan.routes) == ("feasible", APART.routes)


def test_a_rule_that_does_not_bind_leaves_the_proof():
    result = vmi.solve(attrs.evolve(FREE, extras={"max_stops": 2}), **EFFORT)
    assert (result.status, result.warnings) == ("optimal", ())


def test_the_starts_order_of_stops_is_not_restored_against_a_rule():
    best = vmi.solve(FREE, iterations=20, workers=1).plan
    first, second = (stop.customer for stop in best.routes[0].trips[0].stops)

    def order(plan):
        if any(t.stops[0].customer == second for r in plan.routes for t in r.trips):
            yield vmi.Violation(code="mine.order", message="Wrong way round.", amount=1)

    fixed = vmi.plugin.stage("routing", "fixed", features=vmi.Feature)(lambda: best)
    method = vmi.plugin.Method(name="m", summary="", steps=[vmi.plugin.Step("routing", "fixed")])
    plugins = [fixed, rule(order)]
    result = vmi.solve(FREE, method, start=plan_of(second + first), iterations=1, plugins=plugins)
    assert result.feasible and vmi.check(FREE, result.plan, plugins=plugins).feasible


def test_the_report_and_the_export(tmp_path):
    result = vmi.solve(RULED, **EFFORT)
    assert codes(result) == codes(vmi.check(RULED, result)) == {CODE}
    assert CODE not in vmi.report(RULED, TOGETHER).html
    assert CODE in vmi.report(RULED, TOGETHER, plugins=[vmi_example]).html
    assert "is the most" in vmi.report(RULED, result).html
    vmi.export(RULED, result, tmp_path / "out")
    assert any("is the most" in file.read_text() for file in (tmp_path / "out").iterdir())


def test_roll_drives_no_barred_plan_and_reports_a_rule_that_only_the_whole_run_breaks():
    assert "planned" not in {w.outcome for w in vmi.roll(RULED, periods=1, **EFFORT).windows}

    def two_days(plan):
        if len({route.period for route in plan.routes}) > 1:
            yield vmi.Violation(code="mine.days", message="Two days of driving.", amount=1)

    rolled = vmi.roll(FREE, periods=2, window=1, **EFFORT | {"plugins": [rule(two_days)]})
    assert codes(rolled) == {"mine.days"}


def test_whatif_does_not_borrow_a_barred_plan():
    change = {"name": "ruled", "changes": [{"set": {"extras": {"max_stops": 1}}}]}
    base, ruled = vmi.whatif(FREE, [change], **EFFORT).scenarios.values()
    assert base.status == "optimal" and ruled.status == "unknown"


def test_compare_takes_a_registered_rule_to_workers_that_lack_it():
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, *arguments, **more):
            plugin_rules.REGISTERED.clear()
            return super().submit(*arguments, **more)

    vmi.register(vmi_example)
    with Elsewhere(1) as executor:
        compared = vmi.compare([RULED], ["auto"], seeds=[1], iterations=20, executor=executor)
    assert [trial.status for trial in compared.trials] == ["unknown"]


def test_wrong_data_is_refused_before_any_work():
    with pytest.raises(vmi.InputError, match=r"extras\.max_stops"):
        vmi.solve(attrs.evolve(FREE, extras={"max_stops": "few"}), **EFFORT)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: ["too long"], "str where a vmi.Violation"),
        (lambda: [vmi.Violation(code="pin", message="", amount=1)], '"mine.pin"'),
        (lambda: [vmi.Violation(code="a.b", message="", amount=-1)], "0 or more"),
    ],
)
def test_a_faulty_rule_is_named_and_never_passed_over(function, words):
    with pytest.raises(vmi.PluginError, match=f'"mine" failed.*{words}'):
        vmi.check(FREE, APART, plugins=[rule(function)])


def test_a_misspelt_hook_or_a_wrapper_is_refused():
    def wrapper():
        return (yield)

    for plugin in rule(lambda: (), specname="vmi_chek"), rule(wrapper, wrapper=True):
        with pytest.raises(vmi.PluginError, match="vmi_che"):
            vmi.check(FREE, APART, plugins=[plugin])


def test_numpys_numbers_go_into_json():
    found = vmi.Violation(code="a.b", message="", amount=np.float32(2), period=np.int64(1))
    verdict = vmi.check(FREE, APART, plugins=[rule(lambda: [found])])
    assert json.dumps(attrs.asdict(verdict.violations[0]))


def test_the_shipped_plugins_have_no_rule_since_check_does_not_import_them():
    assert Registry().manager.hook.vmi_check.get_hookimpls() == []


def test_the_command_finds_an_installed_rule_and_imports_no_method(tmp_path):
    about = tmp_path / "theirs-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[vmi]\nexample = vmi_example\nbroken = vmi_missing\n")
    vmi.write_problem(RULED, tmp_path / "week.json")
    vmi.write_plan(TOGETHER, tmp_path / "plan.json")
    path = os.pathsep.join(map(str, [tmp_path, ROOT / "plugins" / "example" / "src"]))
    command = [sys.executable, "-X", "importtime", "-m", "vmi", "check", "week.json", "plan.json"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert [violation["code"] for violation in json.loads(done.stdout)["violations"]] == [CODE]
    assert 'The plugin "vmi_missing" cannot be imported' in done.stderr
    assert "vmi.builtin" not in done.stderr and "vmi_pattern_tabu." not in done.stderr
