"""Turns a path or an open file into text, whatever Unicode encoding it was saved in."""

import codecs
import contextlib
import itertools
import json
import os
import stat
from collections.abc import Iterator
from typing import IO, Any, cast

import attrs

from vmi.errors import InputError
from vmi.model.kinds import shown

MIB = 2**20
LARGEST_FILE = 512 * MIB
ZIP_MARK = b"PK\x03\x04"

_LARGEST_IN_MEMORY = 64 * MIB
_FOREIGN = {
    ZIP_MARK: "a zip archive or a workbook. Give a JSON file",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password. Save it as a plain .xlsx",
}


@contextlib.contextmanager
def naming(source: object) -> Iterator[None]:
    """Add the name of a path or an open file to the mistakes raised inside."""
    if isinstance(source, str) and source.lstrip().startswith("{") and '"' in source:
        raise InputError("this is JSON text, not a file's name. Wrap it in io.StringIO.")
    try:
        yield
    except InputError as error:
        name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
        name = os.fsdecode(name) if isinstance(name, str | os.PathLike) else ""
        raise InputError(attrs.evolve(m, file=m.file or name) for m in error.errors) from None


def read_text(source: Any) -> str:
    """The content, with no byte-order mark. Raises `InputError` unless there is some text."""
    return as_text(read_content(source))


def as_text(content: bytes | str) -> str:
    text = (content if isinstance(content, str) else _decode(content)).lstrip("\ufeff")
    if not text or text.isspace():
        raise InputError("it is empty. Check that it was saved or sent in full.")
    if "\0" in text:
        raise InputError("it holds binary data, not text. Give a JSON or benchmark file.")
    return text


def read_content(source: Any, largest: int = LARGEST_FILE) -> bytes | str:
    """All that a path or an open file holds. Raises `InputError` past `largest` bytes."""
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise InputError(f"expected a path, an open file or a mapping, not {shown(source)}.")
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                content = _read_file(file, largest)
        else:
            content = _read_up_to(source, largest)
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read: {reason}.") from None
    if content is None:
        raise InputError(f"it is larger than the limit of {largest // MIB} MiB. Split the problem.")
    return content


def _read_up_to(file: Any, largest: int) -> bytes | str | None:
    """The rest of the file, or None if that is too much. A long stream waits on disk."""
    first = file.read(MIB)
    if not first:
        return b""
    if not (second := file.read(MIB)):
        return cast("bytes | str", first) if len(first) <= largest else None
    import tempfile

    is_text = isinstance(first, str)
    with tempfile.SpooledTemporaryFile(_LARGEST_IN_MEMORY) as spool:
        for piece in itertools.chain((first, second), iter(lambda: file.read(MIB), first[:0])):
            spool.write(piece.encode(errors="surrogatepass") if is_text else piece)
            if spool.tell() > largest:
                return None
        spool.seek(0)
        return spool.read().decode(errors="surrogatepass") if is_text else spool.read()


def _read_file(file: IO[bytes], largest: int) -> bytes | str | None:
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        return _read_up_to(file, largest)
    return file.read() if status.st_size <= largest else None


def _decode(content: bytes) -> str:
    for mark, kind in _FOREIGN.items():
        if content.startswith(mark):
            raise InputError(f"it is {kind}.")
    # Benchmark files start with ASCII as JSON does, so the same test tells their encoding.
    encoding = json.detect_encoding(content)
    if encoding == "utf-8-sig":
        content, encoding = content.removeprefix(codecs.BOM_UTF8), "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and b"\0" in content:
            return "\0"
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the byte 0x{content[error.start]:02X} is not {encoding.upper()} text. "
            "Save the file as UTF-8."
        ) from None
