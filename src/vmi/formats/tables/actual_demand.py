"""One table of demand, read for a problem that exists already."""

import datetime
from collections import defaultdict
from typing import Any

from vmi.errors import InputError
from vmi.formats.tables.csv_files import read_csv
from vmi.formats.tables.escapes import unescape
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import STOCK, series_columns
from vmi.formats.tables.series import Timeline
from vmi.formats.tables.sheets import Budget, Row, Sheet, Spot
from vmi.formats.tables.stocks import product_in
from vmi.formats.tables.table import Table
from vmi.formats.tables.workbooks import read_workbook
from vmi.formats.text import ZIP_MARK
from vmi.model.problem import Problem


def read_demand(
    problem: Problem, content: bytes, file: str, periods: int
) -> dict[tuple[str, str, int], float]:
    """What a CSV file or a workbook gives for each customer, product and period up to `periods`."""
    findings, sheet = Findings(), _sheet(content, file)
    findings.start_date = problem.horizon.start_date
    stocked = {customer.id: customer.stock for customer in problem.network.customers}
    for id in stocked:
        findings.define("customer", id, Spot(sheet))
    for listed in problem.products:
        findings.define("product", listed.id, Spot(sheet))
    table = Table(sheet, findings, series_columns("demand"), {}, may_be_wide=True)
    table.review_others(are_kept=False)
    timeline = Timeline(findings)
    owners: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    for row in table.rows if table.require("site", *["quantity"] * (not table.periods)) else ():
        customer, product = _stock_in(table, row)
        if customer and product and product not in stocked[customer]:
            message = f'"{customer}" does not stock "{product}". Remove the row.'
            findings.fail(table.spot(row, "product"), message)
        elif customer and product:
            timeline.add_row(table, row, owners[customer, product], STOCK["demand"])
    found: dict[tuple[str, str, int], float] = {}
    for key, owner in owners.items():
        values = dict.fromkeys(range(1, periods + 1), owner["demand"]) if owner else {}
        for when, value in timeline.values_of(owner, "demand").items():
            period = when if isinstance(when, int) else _period(when, findings.start_date, sheet)
            if period in values:
                findings.fail(Spot(sheet), f'"{key[0]}" has period {period} twice. Keep one.')
            values[period] = value
        found |= {(*key, t): value for t, value in values.items() if 1 <= t <= periods}
    findings.stop_if_failed()
    if not found:
        findings.doubt(Spot(sheet), f"it has no value for periods 1 to {periods}, so none is used.")
    return found


def _sheet(content: bytes, file: str) -> Sheet:
    if not content.startswith(ZIP_MARK):
        sheet = read_csv(content, Sheet("demand", file, noun=""), Budget(), None)
    elif "demand" in (sheets := read_workbook(content)):
        sheet = sheets["demand"]
    else:
        raise InputError('the workbook has no sheet "demand". Give that name to the one to read.')
    unescape([sheet], None)
    return sheet


def _stock_in(table: Table, row: Row) -> tuple[str | None, str | None]:
    customer = table.mention(row, "site", "customer")
    return customer, customer and product_in(table, row)


def _period(date: datetime.date, start: datetime.date | None, sheet: Sheet) -> int:
    if start is None:
        raise Spot(sheet).error("dates need the problem's start_date. Or number the periods.")
    return (date - start).days + 1
