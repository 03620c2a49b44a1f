"""What was released keeps working: the code is held to `docs/interface.txt`."""

from collections.abc import Iterable

import attrs
import pytest
import python_surface
import surface

import vmi
from vmi.plugin import features_except, option, stage


@pytest.fixture(scope="module")
def current():
    return surface.current()


def test_nothing_public_is_removed_or_changed(current):
    assert surface.lacking(surface.listed(), current) == []


def test_nothing_becomes_public_by_accident(current):
    advice = "Make it private, or run tests/interface/surface.py to promise it for good."
    assert surface.lacking(current, surface.listed()) == [], advice


def broken_by(replacement, monkeypatch):
    before = python_surface.PythonSurface().entries
    monkeypatch.setattr(vmi, "check", replacement)
    return surface.lacking(before, python_surface.PythonSurface().entries)


Given = vmi.Plan | vmi.Result
Plugins = Iterable[object]


def renamed(problem: vmi.Problem, result: Given, *, plugins: Plugins = ()) -> vmi.Verdict: ...
def swapped(plan: Given, problem: vmi.Problem, *, plugins: Plugins = ()) -> vmi.Verdict: ...
def narrowed(problem: vmi.Problem, plan: vmi.Plan, *, plugins: Plugins = ()) -> vmi.Verdict: ...
def demanding(
    problem: vmi.Problem, plan: Given, *, plugins: Plugins = (), strict: bool
) -> vmi.Verdict: ...
def extended(
    problem: vmi.Problem, plan: Given, *, strict: bool = False, plugins: Plugins = ()
) -> vmi.Verdict: ...


@pytest.mark.parametrize(
    ("replacement", "fact"),
    [
        (renamed, "2. plan: Plan | Result"),
        (swapped, "1. problem: Problem"),
        (narrowed, "2. plan: Plan | Result"),
        (demanding, "requires (problem, plan)"),
        (None, "returns Verdict"),
    ],
)
def test_a_break_is_noticed(replacement, fact, monkeypatch):
    assert f"vmi.check(): {fact}" in broken_by(replacement, monkeypatch)


def test_a_new_optional_argument_is_no_break(monkeypatch):
    assert broken_by(extended, monkeypatch) == []


def test_a_name_with_a_colon_is_left_to_plugins():
    @attrs.frozen
    class Options:
        mark: int = option(0, "A figure to record.")

    @stage("improvement", "acme:mark", features=features_except(), options=Options)
    def mark(context, options):
        context.record("mark", options.mark)

    assert not [entry for entry in surface.listed() if ":" in entry]
    problem, options = vmi.generate("tanks", options={"customers": 5}), {"acme:mark.mark": 7}
    result = vmi.solve(
        problem, improvement="acme:mark", iterations=1, options=options, plugins=[mark]
    )
    assert result.figures["mark"] == 7
