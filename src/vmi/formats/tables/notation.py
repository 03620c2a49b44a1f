"""Numbers as people write them. What one cell leaves open, the rest of its table may settle."""

import functools
import math
import re
from collections.abc import Callable, Iterable

from vmi.formats.tables.sheets import Cell, CellError
from vmi.model.kinds import shown

_LONGEST = 64
_CURRENCY = "$€£¥ \u00a0\u202f"
_SPACERS = re.compile("(?<=[0-9])[ '\u2019\u00a0\u202f\u2009](?=[0-9]{3}(?![0-9]))")
_TYPOGRAPHIC = {0x2212: "-"} | {ord(c) + 0xFEE0: c for c in "0123456789+-.,"}  # full width too
_LEDGER_MINUS = re.compile(r"^(?:\((\d.*)\)|(\d.*)-)$")
_MARKS = {"point": ".", "comma": ","}


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|(?:{grouped})(?:[{mark}]\d*)?)", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark that allows it."""
    if len(text) > _LONGEST:
        return {}
    text = text.translate(_TYPOGRAPHIC).strip(_CURRENCY)
    text = _LEDGER_MINUS.sub(r"-\1\2", text)
    text, spacers = _SPACERS.subn("", text)
    found: dict[str, float] = {}
    for name, mark in _MARKS.items():
        group = "," if mark == "." else "."
        if _PATTERNS[name].fullmatch(text) and not (spacers and group in text):
            plain = text.replace(group, "").replace(mark, ".")
            found[name] = int(plain) if plain.lstrip("+-").isdigit() else float(plain)
    return found


class Numbers:
    """Reads the numbers of one table. `cells` lists them, and is called only in doubt."""

    def __init__(
        self, mark: str | None, prefers_point: bool, cells: Callable[[], Iterable[Cell]]
    ) -> None:
        self._stated, self._prefers_point, self._cells = mark, prefers_point, cells

    @functools.cached_property
    def _marks_seen(self) -> set[str]:
        texts = {c for c in self._cells() if type(c) is str and ("," in c or "." in c)}
        return {next(iter(found)) for found in map(readings, texts) if len(found) == 1}

    def read(self, cell: Cell, largest: float = math.inf) -> float:
        """The cell's number. A reading past `largest` is no rival to one within it."""
        if type(cell) in (int, float):
            return cell  # type: ignore[no-any-return]
        if type(cell) is not str:
            raise CellError(f"expected a number, not {described(cell)}. Format it as a number.")
        if cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST:
            return int(cell)
        found = readings(cell)
        if not found:
            raise CellError(f"{shown(cell)} is not a number. Give one with no unit, or nothing.")
        if self._stated:
            if self._stated not in found:
                raise CellError(
                    f"{shown(cell)} does not fit the setting decimal_mark, which is "
                    f"{self._stated}. Correct one of the two."
                )
            return found[self._stated]
        values = {value for value in found.values() if abs(value) <= largest}
        values = values or {min(found.values())}
        return values.pop() if len(values) == 1 else found[self._settle(cell, found)]

    def _settle(self, text: str, found: dict[str, float]) -> str:
        if len(self._marks_seen) == 1:
            return next(iter(self._marks_seen))
        if not self._marks_seen and self._prefers_point and "." in text:
            return "point"
        low, high = sorted(found.values())
        raise CellError(
            f"{shown(text)} may be {low:g} or {high:g}, and the table does not settle which. "
            'In the table "settings", set decimal_mark to point or comma.'
        )

    def if_plain(self, text: str) -> float | None:
        """The number that a cell of no known kind clearly is. Codes like 007 and +44 are none."""
        if not re.fullmatch(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?", text):
            return None
        if "," in text and self._stated != "comma" and self._marks_seen != {"comma"}:
            return None
        try:
            return self.read(text)
        except CellError:
            return None


def described(cell: Cell) -> str:
    """A cell for a message."""
    if hasattr(cell, "isoformat") or hasattr(cell, "total_seconds"):
        return f"the date or time {str(cell).removesuffix(' 00:00:00')}"
    return shown(getattr(cell, "value", cell))
