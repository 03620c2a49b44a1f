"""The methods to offer for a problem."""

import functools
import json
import subprocess
import sys
from typing import Any

import vmi


def for_problem(problem: vmi.Problem, *, with_pins: bool = False) -> dict[str, str]:
    """The summary of each installed method that supports the problem's rules, by name."""
    used = set(map(str, problem.features))
    able = {
        method["name"]: method["summary"]
        for method in _installed()
        if used <= set(method["features"]) and (method["pins"] or not with_pins)
    }
    return {"auto": "The default."} | able


@functools.cache
def _installed() -> list[dict[str, Any]]:
    command = [sys.executable, "-P", "-m", "vmi", "methods", "--json"]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        return list(json.loads(done.stdout)["methods"])
    except (OSError, subprocess.TimeoutExpired, ValueError, KeyError):
        return []  # a run of the default method will say what is wrong
