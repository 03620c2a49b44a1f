"""A grid of cells from any source, the places in it, and the limits on its size."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import attrs

from vmi.errors import InputError, Mistake

Cell: TypeAlias = Any
"""None if empty; else text, a number, a flag, a date, a time, `Exact` or `Broken`."""
Grid: TypeAlias = list[list[Cell]]
"""A table to write: its header, then its rows."""

MOST_ROWS = 5_000_000
MOST_COLUMNS = 32_768
MOST_CELLS = 30_000_000


class CellError(Exception):
    """A cell cannot be read. Whoever catches this knows where the cell is."""


@attrs.frozen
class Exact:
    """A value that needs no interpreting: JSON data, or a list or a mapping given in Python."""

    value: Any


@attrs.frozen
class Broken:
    """A cell with no usable value. That is a mistake only if the cell is read."""

    why: str


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else None


@attrs.define(eq=False)
class Sheet:
    """The rows of one table that are not empty, numbered as a spreadsheet shows them."""

    name: str
    file: str = ""
    noun: str = "sheet"
    """What messages call it; nothing, if it is a file of its own."""
    prefers_point: bool = False
    """Whether its source makes 1.200 a decimal, failing other evidence."""
    rows: list[Row] = attrs.field(factory=list)
    osrm: Any = None
    """A response of OSRM's table service, in place of rows."""

    def fill(self, rows: Iterable[Iterable[Cell]], budget: "Budget", first: int = 1) -> "Sheet":
        width = 0
        for number, row in enumerate(rows, first):
            cells = list(row)
            budget.cells -= (given := len(cells))
            if number > MOST_ROWS or len(cells) > MOST_COLUMNS or budget.cells < 0:
                raise budget.exceeded(Spot(self, number))
            cells = [(cell.strip() or None) if type(cell) is str else cell for cell in cells]
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                width = max(width, len(cells))
                budget.cells -= max(width - given, 0)  # a short row takes as long to read
                self.rows.append(Row(number, cells))
        return self


class Budget:
    """How many more cells one problem's tables may have."""

    def __init__(self, most: int = MOST_CELLS) -> None:
        self.most = self.cells = most

    def exceeded(self, spot: "Spot") -> InputError:
        return spot.error(
            f"this is past the limits of {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns in a "
            f"table, and {self.most:,} cells in all. Remove what is not needed."
        )


class Spot(NamedTuple):
    """A sheet, a row of it, or a cell under its header."""

    sheet: Sheet
    row: int | None = None
    column: int | None = None
    header: str = ""

    def mistake(self, message: str) -> Mistake:
        sheet = self.sheet
        parts = [f'{sheet.noun} "{sheet.name}"'] if sheet.noun else []
        if self.row is not None:
            parts.append(f"row {self.row}")
        if self.column is not None:
            header = f" ({self.header[:40]})" if self.header else ""
            parts.append(f"column {letters(self.column)}{header}")
        elif self.header:
            parts.append(f'column "{self.header}"')
        return Mistake(", ".join(parts), message, file=sheet.file)

    def error(self, message: str) -> InputError:
        return InputError([self.mistake(message)])


def letters(column: int) -> str:
    """A column's name in a spreadsheet: 0 is A, and 26 is AA."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)
