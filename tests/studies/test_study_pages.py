"""The examples of docs/rolling.md and docs/whatif.md run as they stand."""

import json
import re

import vmi
from by_hand import ROOT
from vmi.studies.whatif.scenarios import read_scenarios


def run_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL):
        exec(block, names)
    return names


def test_the_rolling_page(monkeypatch):
    run = run_examples("rolling.md", monkeypatch)["run"]
    assert run.periods == 14 and "<html" in vmi.report(run.problem, run.plan).html


def test_the_whatif_page(monkeypatch):
    assert run_examples("whatif.md", monkeypatch)["study"].complete


def test_each_listed_change_changes_the_problem():
    changes = re.findall(r"\? \| `(\{.*\})` \|", (ROOT / "docs" / "whatif.md").read_text())
    scenarios = [{"name": text, "changes": [json.loads(text)]} for text in changes]
    base, *others = read_scenarios(
        vmi.read_problem(ROOT / "examples" / "fuel-tanks.json"), scenarios
    ).values()
    assert len(others) == 6 and base not in others
