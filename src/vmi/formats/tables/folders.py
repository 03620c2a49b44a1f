"""A problem as a folder of CSV files."""

import contextlib
import functools
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from vmi.errors import InputError
from vmi.formats.atomic import SWAP, FilePath, replace_files
from vmi.formats.json_text import parse_json
from vmi.formats.tables.csv_files import csv_content, read_csv
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import FORMAT, MATRICES, TABLES, table_named
from vmi.formats.tables.reading import assemble, choose
from vmi.formats.tables.settings import Settings
from vmi.formats.tables.sheets import Budget, Grid, Sheet
from vmi.formats.text import MIB, naming, read_content, read_text
from vmi.model.problem import Problem

LARGEST_CSV = 256 * MIB


def table_files(folder: FilePath) -> list[str]:
    """The names of the files that reading the folder looks at."""
    names = []
    for path in sorted(Path(folder).iterdir()):
        suffix, table = path.suffix.lower(), table_named(path.stem)
        is_text = suffix in (".csv", ".tsv") or (suffix == ".txt" and table)
        is_osrm = suffix == ".json" and table in (*MATRICES, "osrm")
        if (is_text or is_osrm) and not path.name.startswith((".", "~")) and not path.is_dir():
            names.append(path.name)
    return names


def read_folder(folder: FilePath) -> Problem:
    try:
        names = table_files(folder)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    if os.path.lexists(Path(folder, SWAP)):
        raise InputError(
            f'its tables are being replaced, or that was cut short. "{SWAP}" in it holds the old '
            "and the new files: put one set in place, and remove it."
        )
    if not names:
        raise InputError("this folder has no CSV files. Name one that has, or a file in it.")
    files = {table: Path(folder, name) for table, name in choose(names, "file").items()}
    encoding, budget = _encoding(files.get("settings")), Budget()
    sheets = {table: _read_file(path, budget, encoding) for table, path in files.items()}
    return assemble(sheets, functools.partial(osrm_beside, folder))


def osrm_beside(folder: FilePath, name: str) -> Sheet:
    path = Path(folder, name)
    with naming(path):
        response, _ = parse_json(read_text(path))
    return Sheet(path.stem, str(path), noun="", osrm=response or {})


def _read_file(path: Path, budget: Budget, encoding: str | None) -> Sheet:
    if path.suffix.lower() == ".json":
        return osrm_beside(path.parent, path.name)
    with naming(path):
        content = read_content(path, LARGEST_CSV)
        assert isinstance(content, bytes)
        return read_csv(content, Sheet(path.stem, str(path), noun=""), budget, encoding)


def _encoding(settings: Path | None) -> str | None:
    """The setting is ASCII, so any code page will do to find it."""
    if settings is None:
        return None
    sheet = _read_file(settings, Budget(), "latin-1")
    encoding: str | None = Settings(sheet, Findings()).how.get("encoding")
    return encoding


def write_folder(grids: Mapping[str, Grid], folder: FilePath) -> None:
    """Replace the tables that an earlier writing left; refuse a folder with anybody else's."""
    write_tables(grids, folder, TABLES, mark=("settings", FORMAT))


def write_tables(
    grids: Mapping[str, Grid], folder: FilePath, tables: Iterable[str], mark: tuple[str, str]
) -> None:
    """Write CSV files in place of an earlier set of these `tables`.

    Such a set is known by its `mark`: a table, and the format that it names. Any other file that
    has the name of one of them, or of a problem's table, gets the folder refused.
    """
    names = {f"{table}.csv" for table in tables}
    files = table_files(folder) if os.path.isdir(folder) else []
    present = [name for name in files if name.lower() in names or table_named(Path(name).stem)]
    own = names if _is_marked(Path(folder, f"{mark[0]}.csv"), mark[1]) else set()
    if foreign := [name for name in present if name not in own]:
        raise InputError(
            f"the folder holds other tables ({', '.join(foreign[:6])}), which would be lost or "
            "mixed with these. Move them, or choose another folder."
        )
    replace_files(folder, {f"{name}.csv": csv_content(g) for name, g in grids.items()}, present)


def _is_marked(path: Path, format: str) -> bool:
    """Whether the file starts by naming this format, as those that vmi writes do."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        start = file.read(200).replace(b"\0", b"")  # a spreadsheet may have saved it as UTF-16
        return format.encode() in re.findall(rb"vmi\.[a-z]+/[0-9]+", start)
    return False
