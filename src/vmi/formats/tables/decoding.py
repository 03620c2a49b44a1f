"""The text of a CSV file, in Unicode or in a code page that has to be guessed."""

import codecs
import io
import itertools
import re

from vmi.errors import InputError, Mistake
from vmi.formats.doubts import warn
from vmi.formats.text import MIB, ZIP_MARK

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_PAGES = [*(f"cp{n}" for n in (*range(1250, 1258), 932, 949, 950) if n != 1252), "gb18030"]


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
    text = content[:MIB].decode(errors="replace")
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
