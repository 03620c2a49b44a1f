"""Turns a path or an open file into text, whatever Unicode encoding it was saved in."""

import codecs
import contextlib
import json
import os
from collections.abc import Iterator
from typing import Any

import attrs

from vmi.errors import InputError
from vmi.model.kinds import shown

_FOREIGN = {b"PK\x03\x04": "a zip archive or a workbook", b"\x1f\x8b": "compressed with gzip"}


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
    content = _content(source)
    text = (content if isinstance(content, str) else _decode(content)).lstrip("\ufeff")
    if not text or text.isspace():
        raise InputError("it is empty. Check that it was saved or sent in full.")
    if "\0" in text:
        raise InputError("it holds binary data, not text. Give a JSON or benchmark file.")
    return text


def _content(source: Any) -> bytes | str:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise InputError(f"expected a path, an open file or a mapping, not {shown(source)}.")
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                return file.read()
        content: bytes | str = source.read()
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read: {reason}.") from None
    return content


def _decode(content: bytes) -> str:
    for mark, kind in _FOREIGN.items():
        if content.startswith(mark):
            raise InputError(f"it is {kind}. Give a plain JSON or benchmark file.")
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
