"""Lays a problem out as tables, from which reading gives the same problem."""

import datetime
import re
from collections.abc import Iterable, Mapping
from typing import Any

from vmi.formats.tables import layout
from vmi.formats.tables.cells import DASHES
from vmi.formats.tables.escapes import exact, id_cell, is_plain, text_cell, with_long_texts
from vmi.formats.tables.layout import EXTRA, LINE, RECIPE, RECORDS, SERIES, STOCK, Field, Fields
from vmi.formats.tables.notation import readings
from vmi.formats.tables.sheets import Cell, Grid
from vmi.model.containers import AMOUNTS, IDS, PERIODS
from vmi.model.kinds import Choice, Date, Flag, Number, Text, clock
from vmi.model.problem import Problem
from vmi.model.records import to_data

_ALWAYS = ("settings", "products", "depots", "customers", "vehicles")
_MOST_EXTRA_COLUMNS = 50
_MOST_LISTED = 1_000
_ORDER = (*_ALWAYS, "stock", *SERIES, "production", "zones", "patterns", *layout.MATRICES)

Line = dict[str, Cell]


def lay_out(problem: Problem) -> dict[str, Grid]:
    """The tables that the problem uses, each with the columns that it uses."""
    data = to_data(problem)
    network = data["network"]
    lists = {name: network.get(name, data.get(name, [])) for name in RECORDS}
    sites = [*lists["depots"], *lists["customers"]]
    stocks = [
        ({"site": text_cell(site["id"]), "product": text_cell(product)}, stock)
        for site in sites
        for product, stock in site.get("stock", {}).items()
    ]
    recipes = [
        ({"depot": text_cell(depot["id"]), "product": text_cell(product)}, recipe)
        for depot in lists["depots"]
        for product, recipe in depot.get("production", {}).get("products", {}).items()
    ]
    fleet = [({"vehicle": text_cell(vehicle["id"])}, vehicle) for vehicle in lists["vehicles"]]
    grids = {"settings": _settings(data)}
    for table, name in SERIES.items():  # first, as they take their lists out of the records
        grids[table] = _series(stocks if name in STOCK else fleet, name)
    for table, fields in RECORDS.items():
        records = [(_depot_columns(r) if table == "depots" else {}, r) for r in lists[table]]
        grids[table] = _records(records, fields, ["id", "name"])
    grids["stock"] = _records(stocks, STOCK, ["site", "product"])
    grids["production"] = _records(recipes, RECIPE, ["depot", "product"])
    travel = network.get("travel", {})
    for name in layout.MATRICES:
        grids[name] = _square(travel.get(name, []), travel.get("order") or [s["id"] for s in sites])
    used = {name: grids[name] for name in _ORDER if name in _ALWAYS or grids[name][1:]}
    return with_long_texts(used)


def _settings(data: Mapping[str, Any]) -> Grid:
    grid: Grid = [["setting", "value"], ["format", layout.FORMAT]]
    for name, (section, field) in layout.SETTINGS.items():
        owner = data
        for key in section:
            owner = owner.get(key, {})
        if field.name in owner:
            grid.append([name, _cell(owner[field.name], field)])
    return grid


def _depot_columns(depot: Mapping[str, Any]) -> Line:
    line: Line = {"unlimited": "no"} if depot.get("stock") == {} else {}
    if "production" in depot:
        given = {"bucket": "big", **depot["production"]}  # so that even a bare line shows
        line |= {name: _cell(given[f.name], f) for name, f in LINE.items() if f.name in given}
    return line


def _records(records: list[tuple[Line, dict[str, Any]]], fields: Fields, first: list[str]) -> Grid:
    keys = dict.fromkeys(key for _, record in records for key in record.get("extras", ()))
    is_spread = len(keys) <= _MOST_EXTRA_COLUMNS and all(_is_header(key) for key in keys)
    lines = []
    for given, record in records:
        line = dict(given)
        for name, value in record.items():
            if name == "id":
                line[name] = id_cell(value)
            elif name == "window":
                line["open"], line["close"] = map(_time, value)
            elif name == "extras" and is_spread:
                line |= {EXTRA + key: _extra(item) for key, item in value.items()}
            elif name in fields:
                line[name] = _cell(value, fields[name])
        lines.append(line)
    known = [n for name in fields for n in (("open", "close") if name == "window" else (name,))]
    used = dict.fromkeys(name for line in lines for name in line)
    header = list(dict.fromkeys([*first, *(name for name in known if name in used), *used]))
    return [list(header), *([line.get(name) for name in header] for line in lines)]


def _is_header(key: str) -> bool:
    return is_plain(key) and len(key) <= 100 and "\n" not in key


def _series(owners: Iterable[tuple[Line, dict[str, Any]]], name: str) -> Grid:
    rows = [(keys, owner.pop(name)) for keys, owner in owners if isinstance(owner.get(name), list)]
    if not rows:
        return []
    length = max(len(values) for _, values in rows)
    body = ([*keys.values(), *values, *[None] * (length - len(values))] for keys, values in rows)
    return [[*rows[0][0], *range(1, length + 1)], *body]


def _square(matrix: list[list[float | None]], order: list[str]) -> Grid:
    ids = [exact(id) if id == layout.CORNER else text_cell(id) for id in order]
    rows = ([layout.NO_ROAD if value is None else value for value in row] for row in matrix)
    return [[layout.CORNER, *ids], *([id, *row] for id, row in zip(ids, rows, strict=False))]


def _cell(value: Any, field: Field) -> Cell:
    kind = field.metadata["kind"]
    if isinstance(kind, Flag):
        return "yes" if value else "no"
    if isinstance(kind, Text | Choice):
        return text_cell(value)
    if isinstance(kind, Date):
        date = datetime.date.fromisoformat(value)
        return date if date.year > 1900 else value  # a spreadsheet has no earlier days
    if isinstance(getattr(kind, "number", kind), Number) and not isinstance(value, list):
        return value
    if kind == PERIODS and 0 < len(value) <= _MOST_LISTED:
        return "; ".join(map(str, value))
    if kind == IDS and value and all(map(_is_listable, value)):
        return "; ".join(value)
    if kind == AMOUNTS and value and all(map(_is_listable, value)):
        return "; ".join(f"{id}: {_figure(amount)}" for id, amount in value.items())
    return exact(value)


def _is_listable(id: str) -> bool:
    is_word = is_plain(id) and id not in (*DASHES, "json", "long")
    return is_word and not re.search(r"[;,|:=\n{]", id)


def _figure(number: float) -> str:
    """A number inside a text, with a further 0 where its point could be taken for thousands."""
    text = repr(number)
    return text + "0" * (len(set(readings(text).values())) > 1)


def _time(minutes: float) -> Cell:
    if minutes % 1 or minutes >= 60_000:
        return exact(minutes)
    return clock(minutes)


def _extra(value: Any) -> Cell:
    if isinstance(value, str) and not re.fullmatch(r"-?(0|[1-9][0-9]*)([.,][0-9]+)?", value):
        return text_cell(value)
    is_figure = type(value) in (int, float) and (value == 0 or 1e-4 <= abs(value) < 1e15)
    return value if is_figure else exact(value)
