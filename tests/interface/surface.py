"""The list of the public interface. Run this file to add what is new to `docs/interface.txt`."""

import sys
from pathlib import Path

import script_surface
from python_surface import PythonSurface

LIST = Path(__file__).parents[2] / "docs" / "interface.txt"
PREFACE = """\
# The public interface of vmi; interface.md explains this list.
# A name in brackets cannot be imported: it is the type of something that a public name gives.
"""
EACH = ", each of: "


def current():
    """The lines under each heading, as the installed code has them."""
    return {
        **PythonSurface().entries,
        **dict(script_surface.commands()),
        **dict(script_surface.documents()),
        **dict(script_surface.declarations()),
        **dict(script_surface.schemas()),
    }


def listed():
    entries, lines = {}, []
    for line in LIST.read_text(encoding="utf-8").splitlines():
        if line.startswith("  "):
            lines.append(line.strip())
        elif line and not line.startswith("#"):
            lines = entries[line] = []
    return entries


def lacking(promised, actual):
    """The facts of `promised` that `actual` does not have."""
    return sorted(set(_facts(promised)) - set(_facts(actual)))


def _facts(entries):
    for heading, lines in entries.items():
        yield heading
        for line in lines:
            label, is_set, members = line.partition(EACH)
            facts = [f"{label} {member}" for member in members.split()] if is_set else [line]
            yield from (f"{heading}: {fact}" for fact in facts)


if __name__ == "__main__":
    entries = current()
    if LIST.exists() and (broken := lacking(listed(), entries)):
        sys.exit("\n".join(["Nothing was written, as these would be lost:", *broken]))
    blocks = ["\n  ".join([heading, *lines]) for heading, lines in entries.items()]
    LIST.write_text("\n".join([PREFACE, *blocks, ""]), encoding="utf-8")
