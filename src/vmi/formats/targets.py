"""Where written files go, and which format a name asks for."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

from vmi.errors import InputError, did_you_mean
from vmi.formats.atomic import replace_file

Target: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_SUFFIXES = {".json": "json", ".xlsx": "xlsx", ".geojson": "geojson"}
_ADVICE = {
    "json": 'end it in ".json"',
    "xlsx": 'end it in ".xlsx" for a workbook',
    "geojson": 'end it in ".geojson" for a map',
    "csv": "name a folder for CSV files",
}
_OTHER_TABLES = (".csv", ".tsv", ".xls", ".xlsm", ".xlsb", ".ods")


def format_for(
    target: object, formats: Sequence[str], stated: str | None = None, default: str | None = None
) -> str:
    """The one of `formats` that is stated, or that the name implies; or else the default."""
    is_path = isinstance(target, str | os.PathLike)
    if stated is not None:
        if stated not in formats:
            advice = did_you_mean(str(stated), formats)
            raise InputError(f'"{stated}" is not written here. {advice}', "format")
        if stated == "csv" and not is_path:
            raise InputError("CSV files go in a folder. Give its path.", "target")
        return stated
    name: Any = target if is_path else getattr(target, "name", "")
    name = os.fspath(name) if isinstance(name, str | os.PathLike) else ""
    suffix = Path(name).suffix.lower()
    found = _SUFFIXES.get(suffix)
    if is_path and name and not found:
        is_new = not suffix and not os.path.exists(name)
        found = "csv" if is_new or os.path.isdir(name) or name.endswith(("/", os.sep)) else None
    if found is not None and found in formats:
        return found
    if default is not None and suffix not in _OTHER_TABLES:
        return default
    if not is_path:
        raise InputError(f"say which to write to an open file: {', '.join(formats)}.", "format")
    advice = ", or ".join(_ADVICE[format] for format in formats)
    raise InputError(f'"{name}" does not name a format that vmi writes: {advice}.', "target")


def write_content(content: bytes, target: Any, is_text: bool = True) -> None:
    """Replace a path's content in one step, or write to an open file."""
    if isinstance(target, str | os.PathLike):
        replace_file(target, content)
    elif not hasattr(target, "write"):
        raise InputError(f"expected a path or an open file, not {type(target).__name__}.", "target")
    elif isinstance(target, io.TextIOBase) or hasattr(target, "encoding"):
        if not is_text:
            raise InputError('a workbook is not text. Open the file with "wb".', "target")
        target.write(content.decode())
    else:
        target.write(content)
