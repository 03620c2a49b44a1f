"""A sheet with its header found and its columns named."""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from vmi.formats.tables.cells import Cells, is_numeric, text_of
from vmi.formats.tables.dates import is_date, period_number, weekday
from vmi.formats.tables.escapes import TOTAL
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import EXTRA, MINUTES, Fields, key_of
from vmi.formats.tables.notation import described
from vmi.formats.tables.sheets import Cell, CellError, Row, Sheet, Spot, letters

T = TypeVar("T")

HEADER_WITHIN = 30  # rows that are not empty

_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]{1,12})[)\]]")
_MINUTES = {"min", "mins", "minutes", "hhmm"}
_UNITS = _MINUTES | {"", "km", "mi", "miles", "m", "kg", "t", "lb", "l", "litres", "liters", "gal"}
_UNITS |= {"m3", "pallets", "units", "pcs", "cases", "eur", "usd", "gbp", "deg", "yn", "yesno"}
_HINTS = {"maxhours": "maxduration", "shift": "maxduration", "workinghours": "maxduration"}


def label_of(cell: Cell) -> str:
    try:
        return "" if cell is None else text_of(cell)
    except CellError:
        return described(cell).removeprefix("the date or time ")


def name_of(label: Cell, names: Mapping[str, str]) -> str | None:
    """The name that a header stands for. It may end in a unit, like "Capacity (kg)"."""
    if type(label) is not str or label.lower().startswith(EXTRA):
        return None
    found = _UNIT.fullmatch(label[:200])
    name, unit = (names.get(key_of(found[1])), key_of(found[2])) if found else (None, "")
    if name in MINUTES:  # first, or the seconds of "duration (s)" would pass for a plural
        return name if unit in _MINUTES else None
    return names.get(key_of(label)) or (name if unit in _UNITS else None)


def near_name(label: str, names: Mapping[str, str]) -> str | None:
    key = key_of(re.split(r"[(\[]", label)[0])
    near = difflib.get_close_matches(key, names, n=1, cutoff=0.8)
    near += [known for known, name in names.items() if known[5:] and known == key_of(name) in key]
    near += [known for word, known in _HINTS.items() if word in key and known in names]
    return names[near[0]] if near else None


def extra_key(label: str) -> str:
    return label[len(EXTRA) :] if label.lower().startswith(EXTRA) else label


def names_a_period(cell: Cell) -> bool:
    return period_number(cell) is not None or weekday(cell) is not None or is_date(cell)


class Table:
    """Reads cells by the name of their column, and notes each mistake with its place.

    Attributes
    ----------
    columns
        The position of each known column.
    periods, others
        The positions of the columns that are headed by a period, and of all the rest.
    """

    def __init__(
        self,
        sheet: Sheet,
        findings: Findings,
        names: Mapping[str, str],
        fields: Fields,
        may_be_wide: bool = False,
    ) -> None:
        self.sheet, self.findings, self._names = sheet, findings, names
        start = _header_position(sheet, names, may_be_wide)
        self.header = sheet.rows[start] if sheet.rows else Row(1, [])
        self.rows = sheet.rows[start + 1 :]
        self.labels = [label_of(cell) for cell in self.header.cells]
        self.columns = self._name_columns()
        named = set(self.columns.values())
        rest = [c for c, label in enumerate(self.labels) if label and c not in named]
        self.periods = [c for c in rest if may_be_wide and names_a_period(self.header.cells[c])]
        numbers = [period_number(self.header.cells[column]) for column in self.periods]
        are_years = bool(fields) and None not in numbers and 1 not in numbers
        if are_years or "period" in self.columns:
            self.periods = []
        elif self.periods and "quantity" in self.columns:
            rest.append(self.columns.pop("quantity"))
        self.others = sorted(set(rest) - set(self.periods))
        figures = ["quantity", "distance", "duration"]
        figures += [name for name, field in fields.items() if is_numeric(field)]
        self._numeric = [self.columns[name] for name in figures if name in self.columns]
        self.cells = Cells(sheet, findings, self._numbers, self._dates)
        self._check_headless_cells()

    def _numbers(self) -> Iterator[Cell]:
        columns = {*self._numeric, *self.periods}
        return (cell for row in self.rows for c, cell in enumerate(row.cells) if c in columns)

    def _dates(self) -> list[Cell]:
        column = self.columns.get("period")
        return [*(self.header.cells[c] for c in self.periods), *(r.at(column) for r in self.rows)]

    def _name_columns(self) -> dict[str, int]:
        """A column's own name beats an alias; two of the same rank are a mistake."""
        ranked = sorted(
            (key_of(re.split(r"[(\[]", cell)[0]) != key_of(name), c, name)
            for c, cell in enumerate(self.header.cells)
            if (name := name_of(cell, self._names))
        )
        best: dict[str, tuple[bool, int]] = {}
        for is_alias, column, name in ranked:
            rank, first = best.setdefault(name, (is_alias, column))
            if first != column and rank == is_alias:
                message = f'this and column {letters(first)} both give "{name}". Rename one.'
                self.findings.fail(self.spot(self.header, column), message)
        return {name: column for name, (_, column) in best.items()}

    def _check_headless_cells(self) -> None:
        headless = {column for column, label in enumerate(self.labels) if not label}
        for row in self.rows:
            if len(row.cells) > len(self.labels):
                self.findings.fail(
                    self.spot(row, len(row.cells) - 1),
                    "this cell has no header. Give it one, or put quotes round a value that "
                    "holds the separator.",
                )
            for column in [c for c, v in enumerate(row.cells) if c in headless and v is not None]:
                headless.remove(column)
                self.findings.doubt(self.spot(row, column), "it has no header, and is not read.")

    def spot(self, row: Row, column: int | str | None = None) -> Spot:
        if isinstance(column, str):
            if column not in self.columns:
                return Spot(self.sheet, row.number, None, column)
            column = self.columns[column]
        has_label = column is not None and column < len(self.labels)
        return Spot(self.sheet, row.number, column, self.labels[column or 0] if has_label else "")

    def origin(self, row: Row, only: str = "") -> Callable[[str], Spot]:
        """Where each field of this row's object is, or would be; or the `only` field."""
        if only:
            return lambda _: self.spot(row, only)
        stand_ins = {"": "id" if "id" in self.columns else "product", "window": "open"}

        def find(field: str) -> Spot:
            name = field if field in self.columns else stand_ins.get(field, field)
            return self.spot(row, name if field or name in self.columns else None)

        return find

    def require(self, *names: str) -> bool:
        """Whether the rows can be read: there are some, and so are these columns."""
        missing = [name for name in names if name not in self.columns] if self.rows else []
        for name in missing:
            found = ", ".join(label[:30] for label in self.labels[:12] if label)
            message = f'there is no column "{name}". Add it, or rename one of: {found}.'
            self.findings.fail(self.spot(self.header), message)
        return bool(self.rows) and not missing

    def read(self, row: Row, column: int | str, parse: Callable[[Cell, Spot], T]) -> T | None:
        """What `parse` makes of a cell; None if it is empty or wrong."""
        cell = row.at(self.columns.get(column) if isinstance(column, str) else column)
        if cell is None:
            return None
        spot = self.spot(row, column)
        try:
            return parse(cell, spot)
        except CellError as error:
            self.findings.fail(spot, str(error))
            return None

    def is_filled(self, row: Row, name: str) -> bool:
        return row.at(self.columns.get(name)) is not None

    def needed(self, row: Row, name: str, parse: Callable[[Cell, Spot], T]) -> T | None:
        if not self.is_filled(row, name):
            message = f"the {name} is missing. Fill it in, or remove the row."
            self.findings.fail(self.spot(row, name), message)
        return self.read(row, name, parse)

    def is_total(self, row: Row, name: str) -> bool:
        cell = row.at(self.columns.get(name))
        return row is self.rows[-1] and type(cell) is str and bool(TOTAL.fullmatch(cell))

    def mention(self, row: Row, name: str, noun: str) -> str | None:
        """The id that a cell must give of something defined in another table."""
        resolve = self.findings.resolve
        if self.is_total(row, name) and not self.findings.alike(noun, row.at(self.columns[name])):
            self.findings.doubt(self.spot(row, name), "this row is taken for totals, and not read.")
            return None
        return self.needed(row, name, lambda cell, spot: resolve(noun, text_of(cell), spot))

    def values(self, row: Row, fields: Fields) -> dict[str, Any]:
        """The row's values for these fields."""
        found = {}
        for name, column in self.columns.items():
            if name in fields and (cell := row.at(column)) is not None:
                spot = self.spot(row, column)
                try:
                    found[fields[name].name] = self.cells.value(cell, fields[name], spot)
                except CellError as error:
                    self.findings.fail(spot, str(error))
        return {name: value for name, value in found.items() if value is not None}

    def with_extras(self, row: Row, values: dict[str, Any]) -> dict[str, Any]:
        extras = {
            extra_key(self.labels[column]): self.cells.extra(row.cells[column])
            for column in self.others
            if row.at(column) is not None
        }
        return values | {"extras": {**values.get("extras", {}), **extras}} if extras else values

    def review_others(self, are_kept: bool = True) -> None:
        """Warn of columns that look like a known one, and of any whose content is lost."""
        seen: dict[str, int] = {}
        for column in self.others:
            label, spot = self.labels[column], self.spot(self.header, column)
            if seen.setdefault(extra_key(label), column) != column and are_kept:
                self.findings.fail(spot, "another column has this header too. Rename one.")
            near = None if label.lower().startswith(EXTRA) else near_name(label, self._names)
            advice = f' Did you mean "{near}"{", in minutes" * (near in MINUTES)}?' if near else ""
            if not are_kept:
                self.findings.doubt(spot, f"this column is not read.{advice}")
            elif near:
                fate = "only kept under extras, and does not count in planning"
                self.findings.doubt(spot, f"this column is {fate}.{advice}")


def _header_position(sheet: Sheet, names: Mapping[str, str], may_be_wide: bool) -> int:
    """The first row with two known headers; or else, of those with one, the likeliest."""
    candidates = []
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        known = sum(name_of(cell, names) is not None for cell in cells)
        has_periods = may_be_wide and any(map(names_a_period, cells[:HEADER_WITHIN]))
        if known + has_periods >= 2:
            return position
        if known:
            candidates.append((-len(cells), "id" not in map(key_of, cells), position))
    if sheet.rows and not candidates:
        expected = ", ".join([name for key, name in names.items() if key == key_of(name)][:6])
        raise Spot(sheet, sheet.rows[0].number).error(
            f"there is no header. Add a row that names the columns, such as: {expected}."
        )
    return min(candidates)[-1] if candidates else 0
