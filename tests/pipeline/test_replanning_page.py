"""The examples of docs/replanning.md work as they stand."""

import json
import re

import vmi
from by_hand import ROOT, shops
from replanning_cases import assert_pins_held

PAGE = (ROOT / "docs" / "replanning.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_python_example_runs():
    names = {}
    exec(block("python"), names)
    assert names["result"].feasible
    assert_pins_held(names["problem"], names["start"], 0, names["result"])


def test_the_plan_with_pins_reads_and_is_held():
    problem, start = vmi.read_problem(shops()), vmi.read_plan(json.loads(block("json")))
    result = vmi.solve(problem, start=start, shift=0, iterations=100, workers=1)
    assert result.feasible
    assert_pins_held(problem, start, 0, result)
    assert result.plan.pins == start.pins
