"""The model's page stays true to the classes."""

import json
import re

import vmi
from by_hand import ROOT
from vmi.formats.schemas import plan_schema, problem_schema

PAGE = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")


def test_its_plan_solves_its_problem():
    problem, plan, *_ = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL))
    verdict = vmi.check(vmi.read_problem(problem), vmi.read_plan(plan))
    assert (verdict.feasible, verdict.cost.total) == (True, 20)


def test_it_mentions_every_field():
    schemas = [problem_schema(), plan_schema()]
    objects = [*schemas, *(part for schema in schemas for part in schema["$defs"].values())]
    fields = {name for part in objects for name in part["properties"]}
    assert [name for name in fields if f"`{name}`" not in PAGE and f'"{name}"' not in PAGE] == []
