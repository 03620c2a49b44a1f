import json

import attrs
import pytest

import vmi
from by_hand import CASES


@pytest.mark.parametrize("file", sorted((CASES / "verdicts").glob("*.json")), ids=lambda f: f.stem)
def test_the_checker_agrees_with_every_reference_verdict(file):
    entries = json.loads(file.read_text())
    assert entries
    for number, entry in enumerate(entries):
        problem = vmi.read_problem(entry.get("problem") or CASES / "tiny" / file.name)
        verdict = vmi.check(problem, vmi.read_plan(entry["plan"]))
        assert {v.code for v in verdict.violations} == set(entry["violations"]), number
        assert all(v.amount > 0 and v.message.endswith(".") for v in verdict.violations), number
        if verdict.feasible:
            assert attrs.asdict(verdict.cost) == pytest.approx(entry["cost"], abs=1e-5), number
