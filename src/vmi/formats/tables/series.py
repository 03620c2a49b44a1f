"""Values by period, from long and wide tables, and the horizon that they imply."""

import datetime as dt
import itertools
from typing import Any, TypeAlias

import attrs

from vmi.formats.tables.cells import DASHES
from vmi.formats.tables.dates import is_date, period_number, weekday
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import Field
from vmi.formats.tables.notation import described
from vmi.formats.tables.settings import Settings
from vmi.formats.tables.sheets import MOST_CELLS, Cell, CellError, Row, Spot
from vmi.formats.tables.table import Table
from vmi.model.sizes import MOST_PERIODS

When: TypeAlias = int | dt.date


@attrs.define
class _Series:
    owner: dict[str, Any]
    name: str
    spot: Spot
    values: dict[When, float] = attrs.field(factory=dict)


class Timeline:
    """Gathers values by period or date, until the horizon is known and they can be listed."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._series: dict[tuple[int, str], _Series] = {}
        self._moments: dict[Table, dict[When, Spot]] = {}
        self._headers: dict[Table, list[tuple[int, When]]] = {}
        self._known: dict[tuple[Table, str], When] = {}

    def add_row(self, table: Table, row: Row, owner: dict[str, Any], field: Field) -> None:
        """Read a row's values for one field: under periods, beside a period, or for all."""

        def amount(cell: Cell, _: Spot) -> float:
            return 0 if cell in DASHES else table.cells.amount(cell, field.metadata["kind"].number)

        values: list[tuple[int | str, When | None]] = []
        if table.periods:
            values += self._header(table)
        elif "period" in table.columns:
            when = table.needed(row, "period", lambda cell, spot: self._when(table, cell, spot))
            values += [] if when is None else [("quantity", when)]
        else:
            values.append(("quantity", None))
        for column, when in values:
            if column == "quantity" and not table.is_filled(row, "quantity"):
                self._findings.doubt(
                    table.spot(row, column), "it is empty, so the row is not read."
                )
            if (value := table.read(row, column, amount)) is None:
                continue
            key = (id(owner), field.name)
            series = self._series.get(key)
            if field.name in owner or (series and (when is None or when in series.values)):
                message = f"this {field.name} is also given elsewhere. Keep one, or add them up."
                self._findings.fail(table.spot(row, column), message)
            elif when is None:
                owner[field.name] = value
            else:
                series = series or _Series(owner, field.name, table.spot(row))
                self._series[key] = series
                series.values[when] = value

    def values_of(self, owner: dict[str, Any], name: str) -> dict[When, float]:
        series = self._series.get((id(owner), name))
        return series.values if series else {}

    def first_weekday(self, horizon: dict[str, Any], settings: Settings) -> int | None:
        """The weekday of period 1, if periods are days and the tables tell it."""
        if settings.how.get("days_per_period", 1) != 1:
            return None
        if start := horizon.get("start_date"):
            return int(start.weekday())
        firsts = {weekday(table.header.at(table.periods[0])) for table in self._headers} - {None}
        return firsts.pop() if len(firsts) == 1 else None

    def _header(self, table: Table) -> list[tuple[int, When]]:
        if table not in self._headers:
            found: dict[When, int] = {}
            for column in table.periods:
                when = table.read(table.header, column, lambda c, at: self._when(table, c, at))
                if when is not None and found.setdefault(when, column) != column:
                    message = "another column is for this period too. Rename or remove one."
                    self._findings.fail(table.spot(table.header, column), message)
            self._headers[table] = [(column, when) for when, column in found.items()]
        return self._headers[table]

    def _when(self, table: Table, cell: Cell, spot: Spot) -> When:
        key = (table, repr(cell))
        if key not in self._known:
            self._known[key] = when = self._read_when(table, cell)
            self._moments.setdefault(table, {}).setdefault(when, spot)
        return self._known[key]

    def _read_when(self, table: Table, cell: Cell) -> When:
        if (number := period_number(cell)) is not None:
            if number == 0:
                raise CellError("periods count from 1, not 0. Add 1 to each.")
            return number
        if (day := weekday(cell)) is not None:
            start = self._findings.start_date
            first = weekday(table.header.at(table.periods[0])) if table.periods else None
            if (first := start.weekday() if start else first) is None:
                raise CellError('a weekday needs start_date. Set it in the table "settings".')
            return (day - first) % 7 + 1
        if not is_date(cell):
            raise CellError(f"{described(cell)} is no period. Write it like 3 or 2027-01-31.")
        return table.cells.dates.read(cell)

    def finish(self, horizon: dict[str, Any], settings: Settings, longest_list: int) -> None:
        """Complete the horizon from what was read, and give each owner its list."""
        periods = self._number_periods(horizon, settings)
        ahead = horizon.get("lookahead", 0)
        if "periods" not in horizon:
            if (last := max([longest_list, *periods.values()]) - ahead) < 1:
                raise settings.spot("periods").error(
                    'the number of periods is missing. Add a table "settings" with the row '
                    '"periods, 7", or give the demand by period or date.'
                )
            horizon["periods"] = min(last, MOST_PERIODS)
        planned = horizon["periods"]
        self._check_range(periods, planned, ahead)
        if len(self._series) * (planned + ahead) > MOST_CELLS:
            message = f"the values by period pass the limit of {MOST_CELLS:,}. Plan fewer periods."
            raise settings.spot("periods").error(message)
        self._findings.stop_if_failed()
        for series in self._series.values():
            values = {periods[when]: value for when, value in series.values.items()}
            if len(values) < len(series.values):
                self._findings.fail(series.spot, "two of its dates are in one period. Add them up.")
            length = planned + ahead * (series.name == "demand" or max(values) > planned)
            series.owner[series.name] = [values.get(t, 0) for t in range(1, length + 1)]

    def _number_periods(self, horizon: dict[str, Any], settings: Settings) -> dict[When, int]:
        spots = {when: spot for moments in self._moments.values() for when, spot in moments.items()}
        dates = sorted(when for when in spots if isinstance(when, dt.date))
        numbered: dict[When, int] = {when: when for when in spots if isinstance(when, int)}
        if not dates:
            return numbered
        start, days = horizon.get("start_date", dates[0]), settings.how.get("days_per_period")
        gap = min(((b - a).days for a, b in itertools.pairwise(dates)), default=1)
        if days is None and gap >= 7 and horizon.get("periods", 0) <= (dates[-1] - start).days:
            raise spots[dates[1]].error(
                f"the dates are {gap} or more days apart, so a period may be a day or longer. "
                'In the table "settings", set days_per_period; or number the periods.'
            )
        if days in (None, 1):
            horizon["start_date"] = start
        return numbered | {date: (date - start).days // (days or 1) + 1 for date in dates}

    def _check_range(self, periods: dict[When, int], planned: int, ahead: int) -> None:
        for table, moments in self._moments.items():
            for when, spot in moments.items():
                if periods[when] < 1:
                    self._findings.fail(spot, f"{when} is before start_date. Change one of them.")
                elif periods[when] > planned + ahead:
                    message = f"period {periods[when]} is past the horizon of {planned + ahead}."
                    self._findings.fail(spot, f"{message} Remove it, or set periods higher.")
            last = max(periods[when] for when in moments)
            if last < planned:
                message = f"it ends at period {last} of {planned}; later values are taken as 0."
                self._findings.doubt(Spot(table.sheet), message)
            elif (first := min(periods[when] for when in moments)) > 1 and table.periods:
                message = f"it starts at period {first}; earlier values are taken as 0."
                self._findings.doubt(Spot(table.sheet), message)
