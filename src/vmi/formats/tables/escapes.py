"""How a cell holds what a spreadsheet would change, run or cut short.

`json:` starts a cell that holds JSON. `long:N` stands for the joined pieces N of the table
`long_texts`. In CSV, an apostrophe guards text that would be taken for a formula.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable

import orjson

from vmi.formats.tables.sheets import Broken, Cell, Exact, Grid, Sheet, Spot

LONG_TEXTS = "long_texts"
TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
MARKUP = re.compile(r"(```|~~~)[`~]*\w*|[-=_*]{3,}")

_JSON, _LONG = "json:", "long:"
_LONGEST_CELL = 16_000  # a workbook's cell holds 32,767 UTF-16 units
_PIECE = 2_000  # still fits a cell with every character escaped
_MOST_JOINED = 2**28
_WORKBOOK_ESCAPE = re.compile("x[0-9A-Fa-f]{4}_")
_UNSAFE = re.compile(rf"\A(json:|long:|<r>)|{_WORKBOOK_ESCAPE.pattern}")
_FORMULA = re.compile(r"'*[=+\-@]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def exact(value: object) -> str:
    """A cell that reads back as this JSON value."""
    text = orjson.dumps(value).decode()
    if not text.isprintable():
        text = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    return _JSON + _WORKBOOK_ESCAPE.sub(lambda found: found[0][:-1] + r"\u005f", text)


def is_plain(text: str) -> bool:
    """Whether a cell keeps this text as it is."""
    is_trim = bool(text) and text == text.strip()
    return is_trim and text.replace("\n", "").isprintable() and not _UNSAFE.search(text)


def text_cell(text: str) -> str:
    return text if is_plain(text) else exact(text)


def id_cell(id: str) -> str:
    """An id where it is defined, which must not be taken for a row of totals or a rule."""
    return exact(id) if TOTAL.fullmatch(id) or MARKUP.fullmatch(id) else text_cell(id)


def guarded(text: str) -> str:
    """Text for a CSV file, which no spreadsheet will run."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The reverse of `guarded`. It also reads ="007", with which exports keep leading zeros."""
    if text[0] == "'" and _FORMULA.match(text):
        return text[1:]
    found = _TEXT_FORMULA.fullmatch(text)
    return found[1] if found else text


def with_long_texts(grids: dict[str, Grid]) -> dict[str, Grid]:
    """The same tables, with each text that is too long for a cell moved to a table of pieces."""
    keys: dict[str, int] = {}
    for grid in grids.values():
        for row in grid:
            for column, cell in enumerate(row):
                if type(cell) is str and len(cell) > _LONGEST_CELL:
                    row[column] = f"{_LONG}{keys.setdefault(cell, len(keys) + 1)}"
    pieces: Grid = [
        [key, exact(text[start : start + _PIECE])]
        for text, key in keys.items()
        for start in range(0, len(text), _PIECE)
    ]
    return grids | {LONG_TEXTS: [["id", "text"], *pieces]} if pieces else grids


def unescape(sheets: Iterable[Sheet], long_texts: Sheet | None) -> None:
    """Replace each `long:` and `json:` cell with what it stands for."""
    texts, room = _joined(long_texts) if long_texts else {}, _MOST_JOINED
    for sheet in sheets:
        for number, cells in sheet.rows:
            for column, cell in enumerate(cells):
                if type(cell) is not str or not cell.startswith((_JSON, _LONG)):
                    continue
                if cell.startswith(_LONG) and (key := cell.removeprefix(_LONG)).isdecimal():
                    cell = texts.get(key) or Broken(f'the table "{LONG_TEXTS}" has no text {key}.')
                    if (room := room - len(texts.get(key, ""))) < 0:
                        message = f"long texts pass the limit of {_MOST_JOINED:,} characters."
                        raise Spot(sheet, number, column).error(message)
                cells[column] = _decoded(cell)


def _decoded(cell: Cell) -> Cell:
    if type(cell) is not str or not cell.startswith(_JSON):
        return cell
    try:
        value = orjson.loads(cell.removeprefix(_JSON))
        orjson.dumps(value)  # refuses deep nesting
    except (orjson.JSONDecodeError, orjson.JSONEncodeError):
        return Broken(f'what follows "{_JSON}" is not JSON, or is nested too deeply. Correct it.')
    return Exact(value)


def _joined(sheet: Sheet) -> dict[str, str]:
    pieces = defaultdict(list)
    for row in sheet.rows[1:]:
        piece = _decoded(row.at(1))
        if not isinstance(piece, Exact) or not isinstance(piece.value, str):
            raise Spot(sheet, row.number, 1).error(f'expected a piece like {_JSON}"text".')
        pieces[str(row.at(0))].append(piece.value)
    return {key: "".join(parts) for key, parts in pieces.items()}
