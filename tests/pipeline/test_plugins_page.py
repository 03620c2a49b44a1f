"""The examples of docs/plugins.md run as they stand, and the core knows no pack."""

import json
import re
import shlex
import sys
import types

import attrs
import pytest

import vmi
import vmi_example
from by_hand import ROOT
from vmi.cli.app import run
from vmi.pipeline import registry
from vmi.plugin import Context
from vmi.testing import check_conformance, small_problems

PAGE = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
FILE = re.compile(r"<!-- file: (\S+) -->\n```\w+\n(.*?)```", re.DOTALL)
SOURCE = "\n".join(re.findall(r"```python\n(.*?)```", FILE.sub("", PAGE), re.DOTALL))


def test_the_examples_files_are_shown_as_they_are():
    shown = dict(FILE.findall(PAGE))
    assert len(shown) == 3
    assert shown == {path: (ROOT / path).read_text(encoding="utf-8") for path in shown}


def test_the_commands_do_what_the_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", [vmi_example])
    for line in re.findall(r"^vmi (.*)", "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)), re.M):
        assert run(shlex.split(line)) == 0, line
    plans = {file.name: json.loads(file.read_text()) for file in tmp_path.glob("*.json")}
    fours, ones = plans["fours.json"], plans["ones.json"]
    assert (fours["figures"]["clusters"], ones["figures"]["clusters"]) == (3, 12)
    assert fours["routes"] != ones["routes"]
    assert plans["mixed.json"]["run"]["stages"][0]["name"] == "sweep"
    costs = dict(re.findall(r"^\| `(\w+\.json)` \| ([\d,]+) \|", PAGE, re.M))
    assert costs.keys() == {"alone.json", "mix.json"}
    for name, cost in costs.items():
        assert plans[name]["cost"]["total"] == pytest.approx(int(cost.replace(",", "")), rel=0.01)


def test_the_stage_that_steers_keeps_the_rule_where_auto_does_not():
    module = types.ModuleType("guide")
    exec(compile(SOURCE, "plugins.md", "exec"), vars(module))
    problem = attrs.evolve(small_problems()["plain"], extras={"max_stops": 1})
    effort = {"iterations": 20, "workers": 1, "plugins": [module, vmi_example]}
    assert vmi.solve(problem, **effort).status == "unknown"
    assert vmi.solve(problem, routing="short-trips", **effort).status == "feasible"
    check_conformance("lean", plugins=[module], samples=1)
    assert f"each of {len(small_problems()) - 1} features" in PAGE


def test_the_examples_run_as_a_script_and_serve_as_a_plugin(monkeypatch):
    module = types.ModuleType("__main__")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "__main__", module)
        exec(compile(SOURCE, "plugins.md", "exec"), vars(module))
    first, *_, last = (stage.cost for stage in module.result.run.stages if stage.cost)
    assert last < first and module.result.warnings == ()
    again = vmi.solve(module.problem, "lean", iterations=100, plugins=[module])
    assert again.plan == module.result.plan


def test_the_tables_name_only_what_exists():
    arrays = vmi.generate("tanks", options={"customers": 2}).arrays
    rows = re.findall(
        r"^\| `(\w+)` \|(.*)\|$", PAGE.partition("| Table |")[2].split("\n\n")[0], re.M
    )
    assert len(rows) == 6
    for table, text in rows:
        assert all(hasattr(getattr(arrays, table), name) for name in re.findall(r"`(\w+)", text))
    members = re.findall(r"^\| (`.*?) \|", PAGE.partition("| Member |")[2].split("\n\n")[0], re.M)
    named = set(re.findall(r"`(\w+)", " ".join(members)))
    on_the_instance = {"seed", "workers", "iterations", "start", "pins", "executor"}
    assert named - set(dir(Context)) == on_the_instance


def test_the_core_names_no_pack():
    packs = [package.name for package in ROOT.glob("plugins/*/src/vmi_*")]
    core = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("src/vmi/**/*.py"))
    assert packs and not [pack for pack in packs if pack in core]
