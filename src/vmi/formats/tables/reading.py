"""Puts a problem together from its sheets."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from vmi.errors import InputError, Mistake, did_you_mean
from vmi.formats.doubts import warn
from vmi.formats.tables import layout
from vmi.formats.tables.cells import flag_of, text_of
from vmi.formats.tables.escapes import LONG_TEXTS, MARKUP, exact, unescape
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import LINE, RECORDS, SERIES, STOCK, STOCKS, spellings
from vmi.formats.tables.period_lists import number_weekdays
from vmi.formats.tables.roads import Roads
from vmi.formats.tables.series import Timeline
from vmi.formats.tables.settings import Settings
from vmi.formats.tables.sheets import Cell, CellError, Row, Sheet, Spot
from vmi.formats.tables.stocks import Stocks
from vmi.formats.tables.table import Table
from vmi.model.problem import Problem
from vmi.model.records import from_data


def choose(names: Iterable[str], noun: str) -> dict[str, str]:
    """For each table, the sheet or file that holds it. Warns of those that hold none."""
    chosen: dict[str, str] = {}
    for name in names:
        table = layout.table_named(name.rpartition(".")[0] if noun == "file" else name)
        if table is None:
            advice = did_you_mean(name.partition(".")[0], layout.TABLES)
            message = "this is no known table, and is not read."
            message += f" {advice}" if advice.startswith("Did") else ""
            warn(Mistake(f'{noun} "{name}"', message))
        elif chosen.setdefault(table, name) != name:
            message = f'"{chosen[table]}" and "{name}" both hold the {table}. Keep one {noun}.'
            raise InputError(message)
    return chosen


def assemble(sheets: dict[str, Sheet], beside: Callable[[str], Sheet] | None = None) -> Problem:
    """The problem in these tables. `beside` opens the OSRM response that a setting names."""
    long_texts = sheets.pop(LONG_TEXTS, None)
    unescape(sheets.values(), long_texts)
    findings = Findings()
    for sheet in sheets.values():
        if sheet.noun == "sheet" and not sheet.rows:
            findings.doubt(Spot(sheet), "it is empty.")
    settings = Settings(sheets.get("settings"), findings)
    needed = ["vehicles"] if "sites" in sheets else ["depots", "customers", "vehicles"]
    if missing := [table for table in needed if table not in sheets]:
        raise InputError(
            f'there is no table "{missing[0]}". The least that a problem needs is the tables '
            "depots, customers and vehicles, each a sheet or a CSV file of that name."
        )
    if "osrm" in settings.how:
        if beside is None:
            message = "a file can be named only by tables that are read from a path. Remove this."
            raise settings.spot("osrm").error(message)
        sheets["osrm"] = beside(settings.how["osrm"])
    data = _Assembly(sheets, findings, settings).data()
    findings.stop_if_failed()
    try:
        return from_data(Problem, data)
    except InputError as error:
        raise InputError(map(findings.located, error.errors)) from None


class _Assembly:
    def __init__(self, sheets: dict[str, Sheet], findings: Findings, settings: Settings) -> None:
        self.sheets, self.findings, self.settings = sheets, findings, settings
        self.lists: dict[str, list[dict[str, Any]]] = {name: [] for name in RECORDS}
        self.timeline = Timeline(findings)
        self.stocks = Stocks(findings, self.timeline)
        self.tables = {name: self._open(name) for name in (*RECORDS, "sites") if name in sheets}
        self.tables |= self.stocks.open(sheets)

    def data(self) -> dict[str, Any]:
        for name in RECORDS:
            if name == "products":
                self._imply_zones()
            for table, row in self._rows(name):
                self._add_record(name, table, row)
            if name == "products" and name not in self.tables:
                self.lists[name] += self.stocks.implied_products(self.tables.values())
        self.stocks.read(self.tables)
        self._read_vehicle_counts()
        network = {name: self.lists.pop(name) for name in ("depots", "customers")}
        data: dict[str, Any] = {**self.lists, "network": network}
        self.settings.fill(data)
        if not self.findings.ids["depot"]:
            sheet = self.sheets.get("depots") or self.sheets["sites"]
            self.findings.fail(Spot(sheet), "there is no depot. Add one for vehicles to start at.")
        self.findings.stop_if_failed()
        self._read_roads(data["network"]["travel"])
        lists = [v.get("count") for v in data["vehicles"]] + self.stocks.series_in_cells()
        longest = max((len(values) for values in lists if isinstance(values, tuple)), default=0)
        self.timeline.finish(horizon := data["horizon"], self.settings, longest)
        owners = [horizon, *data["patterns"], *network["customers"]]
        first = self.timeline.first_weekday(horizon, self.settings)
        number_weekdays(owners, first, horizon["periods"], self.findings)
        stocks = (s for site in network["customers"] for s in site.get("stock", {}).values())
        if "format" not in self.settings.how and not any("demand" in stock for stock in stocks):
            sheet = self.sheets.get("customers") or self.sheets["sites"]
            message = 'no customer has any demand. Add a column or a table "demand".'
            self.findings.doubt(Spot(sheet), message)
        return data

    def _open(self, name: str) -> Table:
        names, fields = layout.record_columns(name)
        has_demand = name in ("customers", "sites")
        table = Table(self.sheets[name], self.findings, names, fields, may_be_wide=has_demand)
        if "id" not in table.columns and "name" in table.columns:
            table.columns["id"] = table.columns.pop("name")
        table.review_others()
        return table

    def _rows(self, name: str) -> list[tuple[Table, Row]]:
        table, sites = self.tables.get(name), self.tables.get("sites")
        rows = [(table, row) for row in table.rows] if table and table.require("id") else []
        if sites and name in STOCKS and sites.require("id", "type"):
            rows += [(sites, r) for r in sites.rows if sites.needed(r, "type", _site_type) == name]
        return rows

    def _imply_zones(self) -> None:
        """With no table of zones, they are those that the products name."""
        if "zones" in self.tables or not (products := self.tables.get("products")):
            return
        for row in products.rows:
            id = products.read(row, "zone", lambda cell, _: text_of(cell))
            if id is not None and not self.findings.alike("zone", id):
                self.findings.define("zone", id, products.spot(row, "zone"))
                self.lists["zones"].append({"id": id})

    def _add_record(self, name: str, table: Table, row: Row) -> None:
        is_site, spot = name in STOCKS, table.spot(row, "id")
        if not self._is_record(name, table, row):
            return
        record = table.with_extras(row, table.values(row, RECORDS[name]))
        if (id := table.needed(row, "id", lambda cell, _: text_of(cell))) is None:
            return
        if first := self.findings.ids["site" if is_site else name[:-1]].get(id):
            where = f'row {first.row} of "{first.sheet.name}"'
            message = f'{where} has the id "{id}" too. Rename or remove one.'
            if "product" in table.columns:
                message += ' Several products go in the table "stock".'
            self.findings.fail(spot, message)
            return
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", id):
            message = f'"{id}" looks like a long id that a spreadsheet rounded. Format ids as text.'
            self.findings.doubt(spot, message)
        path = f"{'network.' * is_site}{name}[{len(self.lists[name])}]"
        self.findings.origins[path] = table.origin(row)
        self.findings.define(name[:-1], id, spot)
        self.lists[name].append(record)
        if is_site:
            self.findings.define("site", id, spot)
            self._add_site_columns(name, table, row, record)
            self.stocks.add_site(id, name, record, path, table, row)

    def _is_record(self, name: str, table: Table, row: Row) -> bool:
        """Any text makes an id, so a total, a rule or a footnote would pass for one."""
        spot = table.spot(row, "id")
        cell = row.at(spot.column)
        is_markup = type(cell) is str and MARKUP.fullmatch(cell)
        if is_markup or table.is_total(row, "id"):
            what = "a line of layout" if is_markup else "a row of totals"
            message = f"this looks like {what}. Remove it; or, if it is an id, write {exact(cell)}."
            self.findings.fail(spot, message)
            return False
        is_alone = len(row.cells) - row.cells.count(None) == 1 < len(table.columns)
        # A vehicle with no limits would take over the plan; a product often has just an id.
        is_odd = name == "vehicles" or (row is table.rows[-1] and str(cell).count(" ") >= 2)
        if type(cell) is str and is_alone and is_odd and "format" not in self.settings.how:
            message = f'"{cell[:40]}" is read as a {name[:-1]}, with nothing else given.'
            self.findings.doubt(spot, f"{message} If it is a note, remove it.")
        return True

    def _add_site_columns(self, name: str, table: Table, row: Row, site: dict[str, Any]) -> None:
        if table.is_filled(row, "open") or table.is_filled(row, "close"):
            if "window" in site:
                self.findings.fail(table.spot(row, "window"), "give this, or open and close.")
            opens = table.read(row, "open", table.cells.time)
            site["window"] = [opens or 0, table.needed(row, "close", table.cells.time)]
        if name == "depots":
            if line := table.values(row, LINE):
                site["production"] = line
            if table.read(row, "unlimited", lambda cell, _: flag_of(cell)) is False:
                site["stock"] = {}
        if table is self.tables.get("sites"):
            own = {*RECORDS[name], *STOCKS[name], *(LINE if name == "depots" else ())}
            for column in table.columns.keys() & {*RECORDS["customers"], *STOCK, *LINE} - own:
                if row.at(table.columns[column]) not in (None, 0, "0"):
                    message = f"a {name[:-1]} takes no {column}. Empty the cell."
                    self.findings.fail(table.spot(row, column), message)

    def _read_vehicle_counts(self) -> None:
        if sheet := self.sheets.get("vehicle_counts"):
            names = spellings(["vehicle", "period", "quantity"], vehicle="id", quantity="count")
            table = Table(sheet, self.findings, names, {}, may_be_wide=True)
            table.review_others(are_kept=False)
            vehicles = {vehicle.get("id"): vehicle for vehicle in self.lists["vehicles"]}
            field = RECORDS["vehicles"][SERIES["vehicle_counts"]]
            is_whole = table.require("vehicle") and (table.periods or table.require("quantity"))
            for row in table.rows if is_whole else ():
                if (id := table.mention(row, "vehicle", "vehicle")) in vehicles and id:
                    self.timeline.add_row(table, row, vehicles[id], field)

    def _read_roads(self, travel: dict[str, Any]) -> None:
        sites = self.stocks.sites
        order = travel.get("order", list(sites))
        if sorted(order) != sorted(sites):
            raise self.settings.spot("order").error("list each site once, or remove this setting.")
        roads = Roads(self.findings, order)
        for name in (*layout.MATRICES, "osrm"):
            if sheet := self.sheets.get(name):
                if sheet.osrm is None:
                    found = roads.read(sheet, "distances" if name == "osrm" else name)
                else:
                    found = roads.from_osrm(sheet, sites)
                for twice in sorted(found.keys() & travel.keys()):
                    self.findings.fail(Spot(sheet), f"another table gives {twice} too. Keep one.")
                travel |= found


def _site_type(cell: Cell, _: Spot) -> str:
    word = text_of(cell)
    table = layout.table_named(word) or layout.table_named(f"{word}s")
    if table is None or table not in STOCKS:
        raise CellError(f'"{word[:40]}" is no type of site. Write depot or customer.')
    return table
