"""The manual's Python examples run, and print what the text block right after them shows."""

import re

import pytest

import vmi
from by_hand import ROOT

# The other pages with Python are run by the tests of their subjects.
PAGES = [
    "README.md",
    "docs/library.md",
    "docs/methods.md",
    "docs/report.md",
    "plugins/production_routing/README.md",
    *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/recipes/*.md")),
]
EFFORT = {"README.md": 20_000, "plugins/production_routing/README.md": 1}
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_print_what_is_shown(page, reader_s_folder, monkeypatch, capsys):
    solve = vmi.solve

    def solve_by_effort(*arguments, time_limit=None, **settings):
        return solve(*arguments, **{"iterations": EFFORT.get(page, 500), "workers": 1, **settings})

    monkeypatch.setattr(vmi, "solve", solve_by_effort)
    examples = EXAMPLE.findall((ROOT / page).read_text(encoding="utf-8"))
    assert examples
    names = {}
    for code, shown in examples:
        exec(compile(code, page, "exec"), names)
        printed = capsys.readouterr().out
        if page == "README.md":  # its routes are one of several plans of the same cost
            printed, shown = printed.splitlines()[0], shown.splitlines()[0]
        assert not shown or printed == shown
