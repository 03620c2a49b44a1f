"""Uses each part of the installed example plugin through the `vmi` command that is given."""

import json
import subprocess
import sys
from pathlib import Path

import vmi.testing  # noqa: F401  It must import without pytest and Hypothesis.


def answer(line: str, code: int = 0) -> dict:
    done = subprocess.run([sys.argv[1], *line.split()], capture_output=True, text=True)
    assert done.returncode == code, f"vmi {line} exited with {done.returncode}:\n{done.stderr}"
    return json.loads(done.stdout)


listed = answer("methods sweep --json")
assert [stage["plugin"] for stage in listed["stages"]] == ["vmi_example"], listed
assert not listed["warnings"], listed

problem = answer("generate tanks --set customers=12")
Path("tanks.json").write_text(json.dumps(problem))
plan = answer("solve tanks.json --method sectors --set sector_size=6 --iterations 20")
assert plan["figures"]["clusters"] == 2, plan["figures"]

Path("sectors.json").write_text(json.dumps(plan))
Path("ruled.json").write_text(json.dumps(problem | {"extras": {"max_stops": 1}}))
verdict = answer("check ruled.json sectors.json", code=1)
assert {violation["code"] for violation in verdict["violations"]} == {"example.max_stops"}, verdict
