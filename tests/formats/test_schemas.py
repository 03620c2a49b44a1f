import json
import threading

import attrs
import pytest
from jsonschema import Draft202012Validator

import toy_plugin
import vmi
from by_hand import CASES, MILK, ROOT, VAN, shops
from vmi.formats.documents import RESULT_KEYS, document
from vmi.formats.json_text import format_json
from vmi.formats.schemas import plan_schema, problem_schema
from vmi.pipeline import registry
from vmi.plugin import Method, Step
from vmi.results import Run, StageRecord

SCHEMAS = {"problem": problem_schema(), "plan": plan_schema()}
PROBLEM, PLAN = map(Draft202012Validator, SCHEMAS.values())


def properties(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
        for part in schema.values():
            yield from properties(part)


@pytest.mark.parametrize("kind", SCHEMAS)
def test_the_published_schema_is_current_valid_and_described(kind):
    file = f"schemas/{kind}.schema.json"
    assert (ROOT / file).read_bytes() == format_json(SCHEMAS[kind]), f"vmi schema {kind} > {file}"
    Draft202012Validator.check_schema(SCHEMAS[kind])
    assert [name for name, field in properties(SCHEMAS[kind]) if not field["description"]] == []


def test_the_plans_schema_lists_every_result():
    top = SCHEMAS["plan"]["properties"]
    assert set(top) == {"$schema", "format", *attrs.fields_dict(vmi.Plan), *RESULT_KEYS}
    for cls, schema in [
        (vmi.Violation, top["violations"]["items"]),
        (vmi.Cause, top["causes"]["items"]),
        (Run, top["run"]),
        (StageRecord, top["run"]["properties"]["stages"]["items"]),
    ]:
        assert set(schema["properties"]) == set(attrs.fields_dict(cls))


def test_cases_and_examples_validate():
    folders = (CASES / "tiny", CASES / "impossible", ROOT / "examples")
    files = [file for folder in folders for file in folder.glob("*.json")]
    assert len(files) >= 50
    for file in files:
        PROBLEM.validate(json.loads(file.read_text()))
    for file in (CASES / "verdicts").glob("*.json"):
        for entry in json.loads(file.read_text()):
            PLAN.validate(entry["plan"])


@pytest.mark.parametrize(
    "changes", [{f"{VAN}.capacty": 1}, {f"{MILK}.demand": [1, -1, 1]}, {"format": "vmi.plan/1"}]
)
def test_the_schema_refuses_what_reading_does(changes):
    assert not PROBLEM.is_valid(shops(changes))


@pytest.mark.parametrize(
    ("changes", "mood", "status"),
    [
        ({}, "calm", "feasible"),
        ({f"{VAN}.capacity": 5}, "calm", "unknown"),
        ({}, "hopeless", "infeasible"),
    ],
)
def test_results_validate_and_read_back(changes, mood, status, tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_installed", tuple)  # the core's diagnosis would find a plan
    problem = vmi.read_problem(shops({f"{MILK}.demand": 2} | changes))
    result = vmi.solve(problem, "toy", options={"mood": mood}, plugins=[toy_plugin], workers=1)
    vmi.write_plan(result, file := tmp_path / "plan.json")
    PLAN.validate(json.loads(file.read_text()))
    assert (result.status, vmi.read_plan(file)) == (status, result.plan)


def test_a_cyclic_optimum_validates():
    problem = vmi.read_problem(shops({"horizon.cyclic": True, f"{MILK}.demand": 2}))
    method = Method(name="m", summary="", steps=[Step("improvement", "exact")])
    data = json.loads(format_json(document(vmi.solve(problem, method, iterations=99, workers=1))))
    assert data["status"] == "optimal" and "north" in data["opening_stock"]
    PLAN.validate(data)


@pytest.mark.parametrize("file", sorted((ROOT / "examples").glob("*.json")), ids=lambda f: f.stem)
def test_each_example_gets_a_plan_that_validates(file):
    found = threading.Event()
    result = vmi.solve(
        vmi.read_problem(file),
        iterations=2000,
        workers=1,
        progress=lambda state: state.cost is None or found.set(),
        cancel=found,
    )
    assert result.feasible
    PLAN.validate(json.loads(format_json(document(result))))
