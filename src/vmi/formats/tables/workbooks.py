"""Workbooks: read with openpyxl, and written with XlsxWriter."""

import datetime
import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from vmi.errors import InputError
from vmi.formats.tables.reading import choose
from vmi.formats.tables.sheets import Broken, Budget, Cell, Grid, Sheet, Spot
from vmi.formats.text import MIB

LARGEST_UNPACKED = 256 * MIB
MOST_PARTS = 2_000
MOST_CELLS = 5_000_000
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # the format's own limits

_LARGEST_INDEX = 16 * MIB  # of the parts, such as styles, that are read into memory whole
_STREAMED = re.compile(
    r"xl/(worksheets/[^/]+|sharedStrings\.xml|calcChain\.xml|(media|pivot\w+)/.*)"
)
_TAGS_A_CELL = 8
_FORMULA_TAGS = (b"<f>", b"<f ", b":f>")
_NOT_COMPUTED = Broken("this formula has no saved result. Open the workbook, and save it again.")


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            "workbooks need the excel extra: pip install 'vmi-planner[excel]'. "
            "A folder of CSV files needs none."
        ) from None


def read_workbook(content: bytes) -> dict[str, Sheet]:
    """The sheets that hold tables, by table. A formula counts as its saved result."""
    _library("defusedxml")  # with it, openpyxl refuses XML that expands without end
    openpyxl = _library("openpyxl")
    try:
        has_formulas = _inspect(content)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of features that it drops
            options = {"read_only": True, "keep_links": False}
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True, **options)
            formulas = has_formulas and openpyxl.load_workbook(io.BytesIO(content), **options)
            names = choose([page.title for page in book.worksheets], "sheet")
            budget = Budget(MOST_CELLS)
            return {
                table: Sheet(name).fill(_rows(book[name], formulas and formulas[name]), budget)
                for table, name in names.items()
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # what damaged XML raises depends on where the damage is
        reason = f"{type(error).__name__}: {str(error).partition(chr(10))[0][:100]}"
        raise InputError(f"the workbook is damaged ({reason}). Save it again as .xlsx.") from None


def _inspect(content: bytes) -> bool:
    """Whether there are formulas. No part unpacks to more than it declares, so sizes bind."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        sizes = [(part.file_size, _STREAMED.fullmatch(part.filename)) for part in parts]
        if (
            len(parts) > MOST_PARTS
            or sum(size for size, _ in sizes) > LARGEST_UNPACKED
            or any(size > _LARGEST_INDEX and not is_streamed for size, is_streamed in sizes)
        ):
            raise InputError(
                f"the workbook is past the limits of {LARGEST_UNPACKED // MIB} MiB unpacked, "
                f"{_LARGEST_INDEX // MIB} MiB of styles and {MOST_PARTS:,} parts. Use CSV files."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "it is a zip archive, but no .xlsx workbook. Unpack it, or save it as one."
            )
        return _scan(archive)


def _scan(archive: zipfile.ZipFile) -> bool:
    """Counting tags takes a moment, where parsing them all would take minutes."""
    cells, tags, has_formulas = 0, 0, False
    for name in archive.namelist():
        if not name.startswith(("xl/worksheets/", "xl/sharedStrings")):
            continue
        with archive.open(name) as part:
            tail = b""
            while piece := part.read(MIB):
                cells, tags = cells + piece.count(b"<c "), tags + piece.count(b"<")
                if cells > MOST_CELLS or tags > _TAGS_A_CELL * MOST_CELLS:
                    message = f"the workbook is past the limit of {MOST_CELLS:,} cells."
                    raise InputError(f"{message} Remove other sheets, or use CSV files.")
                has_formulas = has_formulas or any(tag in tail + piece for tag in _FORMULA_TAGS)
                tail = piece[-2:]
    return has_formulas


def _rows(page: Any, formulas: Any) -> Iterator[list[Cell]]:
    page.reset_dimensions()  # some programs state them wrongly
    if formulas:
        formulas.reset_dimensions()
    written = formulas.iter_rows() if formulas else None
    for number, row in enumerate(page.iter_rows(), 1):
        if number > SHEET_ROWS:
            raise Spot(Sheet(page.title)).error(f"it is past the limit of {SHEET_ROWS:,} rows.")
        cells = [None if cell.value is None else _value(cell) for cell in row]
        for column, cell in enumerate(next(written) if written else ()):
            if cell.data_type == "f" and cells[column] is None and row[column].data_type == "n":
                cells[column] = _NOT_COMPUTED
        yield cells


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Broken(f"the cell shows the error {value}. Mend its formula, or type a value.")
    if type(value) is str:
        return value.replace("_x000D_", "").replace("\r\n", "\n")
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format):
        padded = str(value).zfill(len(cell.number_format))
        return padded if padded[0] == "0" else value  # an id that is shown as 007
    return value


class _AllDigits(float):
    """XlsxWriter formats 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def workbook_content(grids: Mapping[str, Grid]) -> bytes:
    """A sheet for each table. Text is stored as text, so none of it is ever a formula."""
    _check_size(grids)
    content = io.BytesIO()
    book = _library("xlsxwriter").Workbook(content, {"in_memory": True})
    header = book.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
    text, date, time = (book.add_format({"num_format": f}) for f in ("@", "yyyy-mm-dd", "[hh]:mm"))
    for name, grid in grids.items():
        page = book.add_worksheet(name)
        page.freeze_panes(1, 1)
        for column, cells in enumerate(zip(*grid[:200], strict=True)):
            width = max(len(str(cell)) for cell in cells if cell is not None)
            is_text = all(type(cell) is str for cell in cells)  # so that a typed 007 stays
            page.set_column(column, column, min(max(width + 2, 6), 40), text if is_text else None)
        for number, row in enumerate(grid):
            for column, cell in enumerate(row):
                if type(cell) is str:
                    page.write_string(number, column, cell, text if number else header)
                elif isinstance(cell, datetime.date | datetime.timedelta):
                    style = date if isinstance(cell, datetime.date) else time
                    page.write_datetime(number, column, cell, style)
                elif cell is not None:
                    figure = _AllDigits(cell) if type(cell) is float else cell
                    page.write_number(number, column, figure, None if number else header)
    book.close()
    return content.getvalue()


def _check_size(grids: Mapping[str, Grid]) -> None:
    shapes = [(len(grid), len(grid[0])) for grid in grids.values()]
    is_too_long = any(rows > SHEET_ROWS or columns > SHEET_COLUMNS for rows, columns in shapes)
    if is_too_long or sum(rows * columns for rows, columns in shapes) > MOST_CELLS:
        raise InputError(
            f"a workbook takes {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns a sheet, and "
            f"{MOST_CELLS:,} cells in all; this needs more. Write a folder of CSV files."
        )
