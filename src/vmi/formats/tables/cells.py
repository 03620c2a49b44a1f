"""Turns a cell into the value of a model field, by the field's kind."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import orjson

from vmi.formats.tables.dates import Dates, minutes
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import MINUTES, REFERENCES, Field, key_of
from vmi.formats.tables.notation import Numbers, described
from vmi.formats.tables.period_lists import Weekdays, period_list
from vmi.formats.tables.sheets import Broken, Cell, CellError, Exact, Sheet, Spot
from vmi.model.containers import AMOUNTS, IDS, NumberList, SeriesOf, Window
from vmi.model.kinds import Choice, Date, Extras, Flag, Kind, Number, Place, Text

DASHES = ("-", "\u2013", "\u2014")
_NOTHING = {"none", "null", "na", "nan", "unlimited", "nolimit"}
_FLAGS = dict.fromkeys(
    ("yes", "y", "true", "t", "1", "x", "on", "ja", "wahr", "oui", "vrai", "si", "sí", "sì"), True
) | dict.fromkeys(("no", "n", "false", "f", "0", "off", "nein", "falsch", "non", "faux"), False)


def is_numeric(field: Field) -> bool:
    return isinstance(field.metadata["kind"], Number | SeriesOf)


def text_of(cell: Cell) -> str:
    """The text of a cell, which a spreadsheet may have turned into a number."""
    if isinstance(cell, Exact) and isinstance(cell.value, str):
        return cell.value
    if isinstance(cell, Broken):
        raise CellError(cell.why)
    if type(cell) is str:
        return cell
    if type(cell) is bool:
        return str(cell).upper()
    if type(cell) is int or (type(cell) is float and abs(cell) < 1e15):
        return str(cell).removesuffix(".0")
    raise CellError(
        f"expected text, not {described(cell)}. Format the column as text, and type it again."
    )


def flag_of(cell: Cell) -> bool:
    word = text_of(cell).casefold()
    if word not in _FLAGS:
        raise CellError(f"{described(cell)} is neither yes nor no. Write one of the two.")
    return _FLAGS[word]


class Cells:
    """Reads the cells of one sheet. Each method raises `CellError` for a cell that it cannot."""

    def __init__(
        self,
        sheet: Sheet,
        findings: Findings,
        numbers: Callable[[], Iterable[Cell]],
        dates: Callable[[], Iterable[Cell]],
    ) -> None:
        self.findings = findings
        self.numbers = Numbers(findings.decimal_mark, sheet.prefers_point, numbers)
        self.dates = Dates(findings.date_order, findings.start_date, dates)

    def value(self, cell: Cell, field: Field, spot: Spot) -> Any:
        """The field's value, checked; None if the cell says that there is none."""
        kind = field.metadata["kind"]
        if isinstance(cell, Broken):
            raise CellError(cell.why)
        if isinstance(cell, Exact):
            return checked(kind, cell.value)
        if type(cell) is str and not isinstance(kind, Text):
            is_open = field.default is None and is_numeric(field) and key_of(cell) in _NOTHING
            if cell in DASHES or is_open:
                return None
        raw = self._raw(cell, kind, field.name, spot)
        return raw if isinstance(raw, Weekdays) else checked(kind, raw)

    def _raw(self, cell: Cell, kind: Kind, name: str, spot: Spot) -> Any:
        match kind:
            case Number():
                clock = minutes(cell) if name in MINUTES else None
                return self.numbers.read(cell, kind.most) if clock is None else clock
            case Text():
                return self._mention(text_of(cell), name, spot)
            case Flag():
                return flag_of(cell)
            case Choice():
                text = text_of(cell)
                return next((word for word in kind.words if key_of(word) == key_of(text)), text)
            case Date():
                return self.dates.read(cell)
            case SeriesOf():
                if type(cell) is str and re.search("[;|]", cell):
                    return [self.numbers.read(item) for item in _items(cell, "[;|]")]
                return self.numbers.read(cell)
            case NumberList():
                return _periods(cell, spot)
            case Window():
                ends = _items(text_of(cell), "[-\u2013;]| to ")
                return [self.time(end, spot) for end in ends]
        if kind == IDS:
            return [self._mention(id, name, spot) for id in self._ids(text_of(cell), name)]
        if kind == AMOUNTS and not text_of(cell).startswith("{"):
            return self._amounts(text_of(cell), name, spot)
        try:
            return orjson.loads(text_of(cell))
        except orjson.JSONDecodeError:
            example = ', like {"region": "north"}' if isinstance(kind, Extras) else ""
            raise CellError(f"expected JSON{example}, not {described(cell)}.") from None

    def amount(self, cell: Cell, kind: Number) -> float:
        if isinstance(cell, Broken):
            raise CellError(cell.why)
        number = cell.value if isinstance(cell, Exact) else self.numbers.read(cell)
        if fault := kind.fault(number):
            raise CellError(fault)
        return number

    def time(self, cell: Cell, spot: Spot) -> Any:
        """A time of day, in minutes from midnight."""
        if isinstance(cell, Exact):
            return cell.value
        if isinstance(cell, Broken):
            raise CellError(cell.why)
        if (clock := minutes(cell)) is not None:
            return clock
        try:
            number = self.numbers.read(cell)
        except CellError:
            raise CellError(f"{described(cell)} is not a time. Write it like 07:30.") from None
        is_padded = type(cell) is str and re.fullmatch(r"0\d{3}", cell)
        if is_padded or (0 < number < 24 and (number % 1 or "." in str(cell)[:-2])):
            raise CellError(
                f"{described(cell)} may be minutes, a clock time or a part of a day. "
                "Write it like 07:30, or format the cell as a time."
            )
        if 0 < number <= 24:
            message = f"{number:g} is read as minutes from midnight. For the hour, write"
            self.findings.doubt(spot, f"{message} {number:g}:00.")
        return number

    def extra(self, cell: Cell) -> Any:
        """JSON data for a cell of no known kind."""
        if isinstance(cell, Exact):
            return cell.value
        if isinstance(cell, Broken):
            return None
        if type(cell) is str:
            number = self.numbers.if_plain(cell)
            return cell if number is None else number
        if type(cell) is bool or (type(cell) in (int, float) and math.isfinite(cell)):
            return cell if abs(cell) < 2**63 else str(cell)
        return str(cell).removesuffix(" 00:00:00")

    def _mention(self, text: str, name: str, spot: Spot) -> str:
        return self.findings.resolve(REFERENCES[name], text, spot) if name in REFERENCES else text

    def _ids(self, text: str, name: str) -> list[str]:
        if ";" not in text and text in self.findings.ids[REFERENCES.get(name, "")]:
            return [text]
        return _items(text, "[;\n]" if ";" in text else "[,|\n]")

    def _amounts(self, text: str, name: str, spot: Spot) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for item in _items(text, "[;|\n]|, " if re.search("[:=]", text) else "[;|\n,]"):
            label, *amount = (part.strip() for part in re.split("[:=]", item, maxsplit=1))
            if not amount and name != "patterns":
                raise CellError(f'"{item[:40]}" has no amount. Write it like frozen: 8; dry: 12.')
            if (id := self._mention(label, name, spot)) in amounts:
                raise CellError(f'"{id}" is listed twice. Keep one.')
            amounts[id] = self.numbers.read(amount[0]) if amount else 0
        return amounts


def checked(kind: Kind, raw: Any) -> Any:
    place = Place([])
    value = kind.parse(raw, place)
    if place.mistakes:
        raise CellError(place.mistakes[0].message)
    return value


def _items(text: str, separator: str) -> list[str]:
    return [item.strip() for item in re.split(separator, text) if item.strip()]


def _periods(cell: Cell, spot: Spot) -> list[int] | Weekdays:
    periods = period_list(text_of(cell), spot) if type(cell) in (str, int, float) else None
    if periods is None:
        raise CellError(
            f"{described(cell)} is not a list of periods. "
            "Write them like 1; 3; 5-7 or Mon-Fri, in a cell formatted as text."
        )
    return periods
