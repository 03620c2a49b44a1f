"""The methods to offer for a problem."""

import functools
from collections.abc import Mapping, Sequence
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
def _installed() -> Sequence[Mapping[str, Any]]:
    try:
        return vmi.methods()["methods"]
    except vmi.PluginError:
        return []  # a run of the default method will say what is wrong
