"""One CSV file: its encoding, its separator and its rows."""

import codecs
import csv
import datetime
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from vmi.errors import InputError, Mistake
from vmi.formats.tables.escapes import guarded, unguarded
from vmi.formats.tables.layout import CORNER, header_words, key_of
from vmi.formats.tables.sheets import MOST_ROWS, Budget, Cell, Grid, Sheet, Spot
from vmi.formats.tables.table import HEADER_WITHIN
from vmi.formats.text import ZIP_MARK, warn

_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_PAGES = [*(f"cp{n}" for n in (*range(1250, 1258), 932, 949, 950) if n != 1252), "gb18030"]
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


def decode(content: bytes, file: str, stated: str | None) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 8 * (head := content[:200]).count(0) > len(head):
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        if content.startswith(ZIP_MARK):
            raise InputError("it is a workbook, not text. Save it as CSV, or give it by itself.")
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding or (not stated and _is_mostly_utf8(content)):
                encoding = encoding or "utf-8"
                raise
            text = content.decode(stated) if stated else _in_code_page(content, file)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        name = encoding or stated or "in a known encoding"
        raise InputError(f"line {line} is not {name}. Save the file as CSV UTF-8.") from None
    if "\0" in text:
        raise InputError("it holds binary data, not text. Save it as CSV UTF-8.")
    return text


def _is_mostly_utf8(content: bytes) -> bool:
    text = content[: 16 * _SAMPLE].decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= 2 * broken > 0


def _in_code_page(content: bytes, file: str) -> str:
    """Nothing marks a code page, so the likeliest is used, with a word to judge it by."""
    from charset_normalizer import from_bytes

    lines = (line for line in io.BytesIO(content) if not line.isascii())
    sample = b"".join(itertools.islice(lines, 200))
    best = None if _looks_western(sample) else from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
    page = best.encoding if best else "cp1252"
    text = content.decode(page)
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    message = (
        f'it is not Unicode, and is read as {page}, which gives "{word[0] if word else ""}". '
        'If that is wrong, set encoding in the table "settings", or save it as CSV UTF-8.'
    )
    warn(Mistake("", message, file=file))
    return text


def _looks_western(sample: bytes) -> bool:
    """Detectors need more text than a few names give, so the commonest page goes first."""
    text = sample.decode("cp1252", "replace")
    letter, symbol = r"[^\W\d]", "[\u00a2-\u00a6\u00af\u00b3\u00b9\u00bc-\u00be]"
    inside_word = rf"{letter}[\u00a1\u00bf]{letter}|{symbol}{letter}"
    return not re.search(rf"[\u00a1-\u00ff]{{3}}|\ufffd|{inside_word}", text)


def csv_content(grid: Grid) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a code page."""
    text = io.StringIO()
    csv.writer(text).writerows([_spelt(cell) for cell in row] for row in grid)
    return text.getvalue().encode("utf-8-sig")


def _spelt(cell: Cell) -> Cell:
    if isinstance(cell, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return guarded(cell) if type(cell) is str else cell
