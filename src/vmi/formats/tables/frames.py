"""Tables in Python: rows, mappings of columns, and data frames, known by their methods."""

import datetime
import decimal
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from vmi.formats.tables.layout import MATRICES
from vmi.formats.tables.sheets import Broken, Budget, Cell, Exact, Sheet, Spot
from vmi.model.kinds import is_list, shown

_MISSING = ("NaTType", "NAType")


def sheet_of(table: str, name: str, given: Any, budget: Budget) -> Sheet:
    """The header is row 0, so that the first row of data is row 1."""
    sheet = Sheet(name, noun="table", prefers_point=True)
    is_response = (
        isinstance(given, Mapping)
        and "from" not in given
        and ("code" in given or any(name in given for name in MATRICES))
    )
    if is_response and table in (*MATRICES, "osrm"):
        sheet.osrm = given
        return sheet
    if isinstance(given, Mapping) and table == "settings":
        given = [("setting", "value"), *given.items()]
    return sheet.fill((map(_cell, row) for row in _rows(given, Spot(sheet))), budget, first=0)


def _rows(given: Any, spot: Spot) -> Iterator[Iterable[Any]]:
    if hasattr(given, "itertuples"):  # pandas
        has_ids = any(given.index.names) or given.index.dtype.kind not in "iu"
        has_ids = has_ids or list(given.index) == list(given.columns)  # a square table
        names = list(given.index.names) if has_ids else []
        yield [*(name or "id" for name in names), *given.columns]
        for index, *row in given.itertuples(name=None):
            yield [*(index if len(names) > 1 else [index][: len(names)]), *row]
    elif hasattr(given, "iter_rows") and hasattr(given, "columns"):  # Polars
        yield given.columns
        yield from given.iter_rows()
    elif hasattr(given, "to_pylist"):  # Arrow
        yield from _rows(given.to_pylist(), spot)
    elif isinstance(given, Mapping):
        columns = [list(column) for column in given.values() if is_list(column)]
        if len(columns) < len(given) or len(set(map(len, columns))) > 1:
            raise spot.error("expected a list for each column, all of one length.")
        yield given
        yield from zip(*columns, strict=True)
    elif is_list(given):
        yield from _listed([r._asdict() if hasattr(r, "_asdict") else r for r in given], spot)
    else:
        raise spot.error(f"expected a list of rows or a data frame, not {shown(given)}.")


def _listed(rows: list[Any], spot: Spot) -> Iterable[Iterable[Any]]:
    if all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(key for row in rows for key in row))
        yield header
        yield from ([row.get(key) for key in header] for row in rows)
    elif all(map(is_list, rows)):
        yield from rows
    else:
        raise spot.error("expected rows that are all mappings, or all lists below a header.")


def _cell(value: Any) -> Cell:
    if type(value).__name__ in _MISSING:
        return None
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        unit = {"M": "datetime64[us]", "m": "timedelta64[us]"}.get(value.dtype.kind)
        value = (value.astype(unit) if unit else value).item()
    if value is None or isinstance(
        value, bool | datetime.date | datetime.time | datetime.timedelta
    ):
        return value
    if isinstance(value, str):
        return value if type(value) is str else "".join(value)
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 10**100 else Broken("the number is too large.")
    if isinstance(value, decimal.Decimal):
        return None if value.is_nan() else float(value)
    if isinstance(value, numbers.Real):
        return None if value != value else float(value)
    if isinstance(value, Mapping):
        return Exact(value)
    return Exact(list(value)) if is_list(value) else str(value)
