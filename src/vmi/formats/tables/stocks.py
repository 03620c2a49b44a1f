"""What sites hold, use, receive and make: the tables with a row for a site and a product."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from vmi.formats.tables.cells import text_of
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import RECIPE, SERIES, STOCK, STOCKS, series_columns, spellings
from vmi.formats.tables.series import Timeline
from vmi.formats.tables.sheets import Row, Sheet
from vmi.formats.tables.table import Table

ONLY_PRODUCT = "goods"

_STOCK_TABLES = ("stock", "depot_stock")
_SERIES = {table: name for table, name in SERIES.items() if name in STOCK}


def product_in(table: Table, row: Row) -> str | None:
    """The product that a row names, or else the only one."""
    products = table.findings.ids["product"]
    if len(products) == 1 and not table.is_filled(row, "product"):
        return next(iter(products))
    if "product" not in table.columns:
        table.findings.stop_if_failed()  # an earlier mistake may be why
        some = ", ".join(f'"{id[:40]}"' for id in list(products)[:3])
        some += ", ..." if len(products) > 3 else ""
        raise table.spot(table.header).error(
            f'there is no column "product" to say which of the products ({some}) a row is for. '
            'Add it, or move the stock\'s columns to a table "stock" that has it.'
        )
    return table.mention(row, "product", "product")


class Stocks:
    """Fills in the `stock` and `production` of the sites that it is given."""

    def __init__(self, findings: Findings, timeline: Timeline) -> None:
        self._findings, self._timeline = findings, timeline
        self.sites: dict[str, dict[str, Any]] = {}
        self._kinds: dict[str, str] = {}
        self._paths: dict[str, str] = {}
        self._described: set[tuple[str, str]] = set()

    def open(self, sheets: Mapping[str, Sheet]) -> dict[str, Table]:
        tables = {}
        for name in (*_STOCK_TABLES, *_SERIES, "production"):
            if name in _STOCK_TABLES:
                fields, names = STOCK, spellings(["site", "product", *STOCK], max="capacity")
            elif name in _SERIES:
                fields, names = {}, series_columns(name)
            else:
                fields, names = RECIPE, spellings(["site", "product", *RECIPE])
            if name in sheets:
                is_wide = name != "production"
                tables[name] = table = Table(sheets[name], self._findings, names, fields, is_wide)
                table.review_others(are_kept=name not in _SERIES)
        return tables

    def implied_products(self, tables: Iterable[Table]) -> list[dict[str, Any]]:
        """With no table of products, they are those that other tables name, or else just one."""
        findings = self._findings
        for table in (tables := list(tables)):
            for row in table.rows if "product" in table.columns else ():
                id = table.read(row, "product", lambda cell, _: text_of(cell))
                if id is not None and not findings.alike("product", id):
                    findings.define("product", id, table.spot(row, "product"))
        if not findings.ids["product"]:
            findings.define("product", ONLY_PRODUCT, tables[0].spot(tables[0].header))
        return [{"id": id} for id in findings.ids["product"]]

    def add_site(
        self, id: str, kind: str, site: dict[str, Any], path: str, table: Table, row: Row
    ) -> None:
        """Take a site, with the stock of one product if its own row gives any."""
        self.sites[id], self._kinds[id], self._paths[id] = site, kind, path
        fields = {name: field for name, field in STOCKS[kind].items() if name != "extras"}
        values = table.values(row, fields)
        has_demand = kind == "customers" and any(row.at(c) is not None for c in table.periods)
        if values or has_demand or table.is_filled(row, "product"):
            self._describe(table, row, id, values, has_demand)

    def read(self, tables: Mapping[str, Table]) -> None:
        for name in (*_STOCK_TABLES, *_SERIES, "production"):
            if not (table := tables.get(name)):
                continue
            if name in _SERIES and table.labels and not table.rows:
                self._findings.doubt(
                    table.spot(table.header), "there are no rows below the header."
                )
            is_long = name in _SERIES and not table.periods
            for row in table.rows if table.require("site", *["quantity"] * is_long) else ():
                noun = {"demand": "customer", "receipts": "depot", "production": "depot"}
                if (id := table.mention(row, "site", noun.get(name, "site"))) is None:
                    continue
                if name in _STOCK_TABLES:
                    self._add_stock(table, row, id)
                elif name == "production":
                    self._add_recipe(table, row, id)
                elif (product := product_in(table, row)) is not None:
                    self._add_series(table, row, id, product, _SERIES[name])

    def series_in_cells(self) -> list[Any]:
        stocks = (stock for site in self.sites.values() for stock in site.get("stock", {}).values())
        return [stock.get(name) for stock in stocks for name in _SERIES.values()]

    def _stock(self, table: Table, row: Row, id: str, product: str) -> dict[str, Any]:
        stocks: dict[str, dict[str, Any]] = self.sites[id].setdefault("stock", {})
        if product not in stocks:
            stocks[product] = {}
            self._findings.origins[f"{self._paths[id]}.stock.{product}"] = table.origin(row)
        return stocks[product]

    def _add_series(self, table: Table, row: Row, id: str, product: str, name: str) -> None:
        stocked = self.sites[id].get("stock", ())
        if name == "demand" and self._described and product not in stocked:
            message = (
                f'"{id}" has no row of stock for "{product}", so it starts empty, with no max.'
            )
            if near := difflib.get_close_matches(product, list(stocked), n=1):
                message += f' Did you mean "{near[0]}"?'
            self._findings.doubt(table.spot(row, "product" if near else "site"), message)
        self._timeline.add_row(table, row, self._stock(table, row, id, product), STOCK[name])

    def _add_stock(self, table: Table, row: Row, id: str) -> None:
        kind = self._kinds[id]
        for name in table.columns:
            if (
                name in STOCK
                and name not in STOCKS[kind]
                and row.at(table.columns[name]) not in (None, 0, "0", "-")
            ):
                message = f"a {kind[:-1]} takes no {name}. Empty the cell."
                self._findings.fail(table.spot(row, name), message)
        values = table.with_extras(row, table.values(row, STOCKS[kind]))
        by_period = [column for column in table.periods if row.at(column) is not None]
        if by_period and kind == "depots":
            message = 'a depot has no demand. What it gets goes in the table "receipts".'
            self._findings.fail(table.spot(row, by_period[0]), message)
        self._describe(table, row, id, values, bool(by_period))

    def _describe(
        self, table: Table, row: Row, id: str, values: dict[str, Any], has_demand: bool
    ) -> None:
        if (product := product_in(table, row)) is None:
            return
        stock = self._stock(table, row, id, product)
        is_own_row = "site" not in table.columns
        if (id, product) in self._described or stock.keys() & values.keys():
            message = f'the stock of "{product}" at "{id}" is also given elsewhere. Keep one row.'
            self._findings.fail(table.spot(row, "site"), message)
        elif not is_own_row:
            self._described.add((id, product))
        stock |= values
        for name in values:
            self._findings.origins[f"{self._paths[id]}.stock.{product}.{name}"] = table.origin(
                row, name
            )
        if has_demand:
            self._timeline.add_row(table, row, stock, STOCK["demand"])

    def _add_recipe(self, table: Table, row: Row, id: str) -> None:
        if (product := product_in(table, row)) is None:
            return
        recipes = self.sites[id].setdefault("production", {}).setdefault("products", {})
        if product in recipes:
            message = f'an earlier row has "{product}" at "{id}" too. Keep one.'
            self._findings.fail(table.spot(row, "product"), message)
        recipes[product] = table.with_extras(row, table.values(row, RECIPE))
        path = f"{self._paths[id]}.production.products.{product}"
        self._findings.origins[path] = table.origin(row)
