"""The layout of a VRPLIB file: `KEY: value` headers, then sections of numbered rows."""

import re
from typing import Any

import attrs

from vmi.errors import InputError, did_you_mean
from vmi.formats.dialects.lines import Line, Lines
from vmi.model.kinds import Number

HEADERS = (
    *("NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "DIMENSION"),
    *("VEHICLES", "CAPACITY", "VEHICLES_MAX_DURATION"),
)
_SECTIONS = [
    f"{name}_SECTION"
    for name in (
        *("NODE_COORD", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT"),
        *("VEHICLES_DEPOT", "CAPACITY", "VEHICLES_ALLOWED_CLIENTS"),
    )
]
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*:?\s*(.*)")


class Sections:
    """A whole file, by keyword. An unknown keyword may be a rule, so it is refused."""

    def __init__(self, lines: Lines) -> None:
        self._heads: dict[str, Line] = {}
        self._rows: dict[str, list[Line]] = {}
        key = ""
        while (line := lines.take('"EOF"')).text != "EOF":
            if keyword := _KEYWORD.fullmatch(line.text):
                key = keyword[1]
                self._open(key, attrs.evolve(line, text=keyword[2], fields=keyword[2].split()))
            elif key in _SECTIONS:
                self._rows[key].append(line)
            else:
                line.fail("this row is in no section. Put the section's name above it.")

    def _open(self, key: str, line: Line) -> None:
        if key not in (known := (*HEADERS, *_SECTIONS)):
            line.fail(f'"{key[:40]}" is not a keyword that vmi reads. {did_you_mean(key, known)}')
        if key in self._heads and key != "COMMENT":
            line.fail(f"{key} is on line {self._heads[key].number} too. Keep one.")
        self._heads[key], self._rows[key] = line, []

    def __contains__(self, key: str) -> bool:
        return key in self._heads

    def head(self, key: str) -> Line:
        """A keyword's line, without the keyword."""
        if key not in self:
            raise InputError(f"this VRPLIB file has no {key}. Add it.")
        return self._heads[key]

    def number(self, key: str, kind: Number) -> Any:
        """A header's value, or None if it is absent."""
        return self.head(key).values(**{key: kind})[0] if key in self else None

    def rows(self, key: str) -> list[Line]:
        return self._rows.get(key, [])

    def table(self, key: str, size: int) -> dict[int, Line]:
        """A section's rows, one for each number from 1 to `size`; none if it is absent."""
        table: dict[int, Line] = {}
        for line in self.rows(key):
            number = line.value(0, "row number", Number(1, size, whole=True))
            if (first := table.setdefault(number, line)) is not line:
                line.fail(f"row {number} is on line {first.number} too. Keep one.")
        if key in self and len(table) < size:
            missing = next(number for number in range(1, size + 1) if number not in table)
            self.head(key).fail(f"{key} has no row {missing}. Give rows 1 to {size}.")
        return table
