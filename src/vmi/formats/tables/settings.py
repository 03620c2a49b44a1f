"""The settings table: a name and a value in each row, or the names in a row above the values."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from vmi.errors import did_you_mean
from vmi.formats.tables.cells import Cells, checked, is_numeric, text_of
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import EXTRA, FORMAT, READING_SETTINGS, SETTINGS, key_of, spellings
from vmi.formats.tables.sheets import Cell, CellError, Row, Sheet, Spot
from vmi.formats.tables.table import extra_key, label_of, name_of, near_name
from vmi.formats.versions import newer_fault
from vmi.model.kinds import PERIOD

_FORMATS = (FORMAT, "vmi.problem/1")  # tables made from a JSON problem may have kept its tag
_NAMES = spellings([*SETTINGS, *READING_SETTINGS])
_HEADER = spellings(["setting", "value"], setting="name")
_MARKS = {"point": "point", "dot": "point", ".": "point", "comma": "comma", ",": "comma"}
_ORDERS = {"dmy": "dmy", "dayfirst": "dmy", "mdy": "mdy", "monthfirst": "mdy", "ymd": "ymd"}


class Settings:
    """Reads at once the settings that say how to read; `fill` reads the problem's own."""

    def __init__(self, sheet: Sheet | None, findings: Findings) -> None:
        self._sheet, self._findings = sheet or Sheet("settings", noun="table"), findings
        self._given: dict[str, tuple[Cell, Spot]] = {}
        self._unknown: list[tuple[Cell, Spot]] = []
        for label, cell, spot in _entries(self._sheet):
            if (name := name_of(label, _NAMES)) is None:
                self._unknown.append((cell, spot))
            elif self._given.setdefault(name, (cell, spot))[1] is not spot:
                findings.fail(spot, f"{name} is set twice. Keep one.")
        self.how: dict[str, Any] = {}
        for name in READING_SETTINGS:
            if name in self._given:
                try:
                    self.how[name] = _how_to_read(name, text_of(self._given[name][0]))
                except CellError as error:
                    findings.fail(self.spot(name), str(error))
        findings.stop_if_failed()
        findings.decimal_mark = self.how.get("decimal_mark")
        findings.date_order = self.how.get("date_order")
        self._cells = Cells(self._sheet, findings, self._numbers, self._dates)
        findings.start_date = self._value("start_date")

    def _numbers(self) -> Iterator[Cell]:
        for name, (cell, _) in self._given.items():
            if name in SETTINGS and is_numeric(SETTINGS[name][1]):
                yield cell

    def _dates(self) -> list[Cell]:
        return [cell for cell, _ in self._given.values()]

    def spot(self, name: str) -> Spot:
        return self._given[name][1] if name in self._given else Spot(self._sheet)

    def _value(self, name: str) -> Any:
        if name not in self._given:
            return None
        cell, spot = self._given[name]
        try:
            return self._cells.value(cell, SETTINGS[name][1], spot)
        except CellError as error:
            self._findings.fail(spot, str(error))
            return None

    def fill(self, problem: dict[str, Any]) -> None:
        for name, (section, field) in SETTINGS.items():
            owner = problem
            for key in section:
                owner = owner.setdefault(key, {})
            self._findings.origins[".".join(section)] = self.spot
            if (value := self._value(name)) is not None:
                owner[field.name] = value
        extras = dict(problem.get("extras", {}))
        for cell, spot in self._unknown:
            extras[extra_key(spot.header)] = self._cells.extra(cell)
            if not spot.header.lower().startswith(EXTRA):
                near = near_name(spot.header, _NAMES)
                advice = f' Did you mean "{near}"?' if near else ""
                fate = "only kept under extras, and does not count in planning"
                self._findings.doubt(spot, f"this setting is {fate}.{advice}")
        problem["extras"] = extras


def _entries(sheet: Sheet) -> Iterator[tuple[Cell, Cell, Spot]]:
    """The label, the value and the place of each setting that has a value."""
    rows = sheet.rows
    for position, row in enumerate(rows):
        header = [name_of(cell, _HEADER) for cell in row.cells]
        if "setting" in header and "value" in header:
            columns = (header.index("setting"), header.index("value"), len(header))
            return (e for below in rows[position + 1 :] for e in _entry(sheet, below, *columns))
        if position == len(rows) - 2 and _are_names(row, rows[-1]):
            number, values = rows[-1]
            return (
                (row.at(column), cell, Spot(sheet, number, column, label_of(row.at(column))))
                for column, cell in enumerate(values)
                if cell is not None
            )
    firsts = (next(c for c, cell in enumerate(row.cells) if cell is not None) for row in rows)
    return (e for r, c in zip(rows, firsts, strict=True) for e in _entry(sheet, r, c, c + 1, c + 2))


def _are_names(row: Row, below: Row) -> bool:
    known = sum(name_of(cell, _NAMES) is not None for cell in row.cells)
    return known >= 2 or (known == len(row.cells) and name_of(below.cells[0], _NAMES) is None)


def _entry(
    sheet: Sheet, row: Row, label: int, value: int, width: int
) -> Iterator[tuple[Cell, Cell, Spot]]:
    spot = Spot(sheet, row.number, value, label_of(row.at(label)))
    if re.fullmatch(r"[\d.]+", label_of(row.at(width))):
        raise spot.error("a number follows the value. Put the whole value in one cell.")
    if row.at(value) is not None:
        yield row.at(label), row.at(value), spot


def _how_to_read(name: str, text: str) -> Any:
    if name == "format" and text not in _FORMATS:
        unknown = f'"{text[:40]}" is not a format that vmi reads. Write "{FORMAT}", or remove it.'
        raise CellError(next(filter(None, (newer_fault(text, f) for f in _FORMATS)), unknown))
    if name in ("decimal_mark", "date_order"):
        words = _MARKS if name == "decimal_mark" else _ORDERS
        word = key_of(text) or text
        if found := words.get(word) or words.get(re.sub(r"(.)\1+", r"\1", word)):
            return found
        raise CellError(f'"{text[:40]}" is not allowed here. {did_you_mean(text, words.values())}')
    if name == "days_per_period":
        return checked(PERIOD, int(text) if re.fullmatch("[0-9]{1,9}", text) else text)
    if name == "encoding":
        try:
            b"a".decode(text, "ignore")
            return codecs.lookup(text).name
        except (LookupError, ValueError):
            raise CellError(f'"{text[:40]}" is no encoding. Name one like windows-1252.') from None
    if name == "osrm" and not re.fullmatch(r"[^/\\:\0]+\.json", text, re.IGNORECASE):
        raise CellError("expected the name of a .json file beside the tables, with no folder.")
    return text
