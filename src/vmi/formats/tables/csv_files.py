"""One CSV file: its separator and its rows."""

import csv
import datetime
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from vmi.errors import InputError
from vmi.formats.tables.decoding import decode
from vmi.formats.tables.escapes import guarded, unguarded
from vmi.formats.tables.layout import CORNER, header_words, key_of
from vmi.formats.tables.sheets import MOST_ROWS, Budget, Cell, Grid, Sheet, Spot
from vmi.formats.tables.table import HEADER_WITHIN
from vmi.model.kinds import clock

_SEPARATORS = ",;\t|"
_SAMPLE = 2**16


def read_csv(content: bytes, sheet: Sheet, budget: Budget, encoding: str | None) -> Sheet:
    """Fill the sheet. `encoding` is for a file that is not Unicode."""
    text = decode(content, sheet.file, encoding).lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if stated := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        text = text[stated.end() :]
    separator = stated[1] if stated and stated[1] in _SEPARATORS else _separator(text)
    text = _without_padding(text, separator) if '" ' in text else text
    sheet.prefers_point = separator == ","
    if (lines := text.count("\n")) > MOST_ROWS or lines + text.count(separator) > budget.cells:
        raise budget.exceeded(Spot(sheet))
    if not sheet.fill(_rows(text, separator, sheet), budget).rows:
        raise InputError("it is empty. Check that it was saved in full, or remove it.")
    return sheet


def _without_padding(text: str, separator: str) -> str:
    """The strict reader takes no space after a closing quote."""
    edge = re.escape(separator) + r"\n"
    return re.sub(rf'(?<![^{edge}]) *+("(?:[^"]|"")*+") *+', r"\1", text)


def _rows(text: str, separator: str, sheet: Sheet) -> Iterator[list[str]]:
    number = 0
    lines = (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            yield [unguarded(cell) if cell[:1] in ("'", "=") else cell for cell in row]
    except csv.Error as error:
        raise Spot(sheet, number + 1).error(
            f"the row is broken ({error}). Look for a quote that is not closed or not doubled."
        ) from None


def _separator(text: str) -> str:
    """The one that splits the header into known names; or else, most lines alike."""
    lines = [line for line in text[:_SAMPLE].split("\n") if line.strip(_SEPARATORS + " ")]
    split = {
        separator: [
            re.sub(r'"([^"]*)"', _unsplittable, line).split(separator)
            for line in lines[:HEADER_WITHIN]
        ]
        for separator in _SEPARATORS
    }
    for position, separator in itertools.product(range(len(split[","])), _SEPARATORS):
        first, *rest = split[separator][position]
        known = sum(key_of(cell) in header_words() for cell in (first, *rest[:100]))
        if known >= 2 or (rest and (first == CORNER or (known and rest[0] == "1"))):
            return separator

    def evenness(separator: str) -> int:
        widths = Counter(len(cells) for cells in split[separator] if len(cells) > 1)
        return max(widths.values(), default=0)

    best = max("\t;,|", key=evenness)
    return best if evenness(best) else ","


def _unsplittable(quoted: re.Match[str]) -> str:
    return re.sub(f"[{_SEPARATORS}]", " ", quoted[1])


def csv_content(grid: Grid) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a code page."""
    text = io.StringIO()
    csv.writer(text).writerows([_spelt(cell) for cell in row] for row in grid)
    return text.getvalue().encode("utf-8-sig")


def _spelt(cell: Cell) -> Cell:
    if isinstance(cell, datetime.timedelta):
        return clock(cell.total_seconds() / 60)
    return guarded(cell) if type(cell) is str else cell
