"""Distances and durations: from a square table, a from/to list, or OSRM's table service."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from vmi.formats.tables.cells import DASHES, Cells, text_of
from vmi.formats.tables.dates import minutes
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.layout import CORNER, NO_ROAD, key_of, spellings
from vmi.formats.tables.sheets import MOST_CELLS, Cell, CellError, Row, Sheet, Spot
from vmi.formats.tables.table import HEADER_WITHIN, Table, label_of, name_of
from vmi.model.containers import MATRIX
from vmi.model.kinds import AMOUNT, Place

Matrix: TypeAlias = list[list[Any]]

_UNSET: Any = ...
_NO_ROAD = {key_of(NO_ROAD), "none", "null", "na", "x", "inf"}
_PER_UNIT = {"distances": 1000, "durations": 60}  # OSRM answers in metres and seconds
_KM_PER_DEGREE = 111.2


class Roads:
    """Reads matrices whose rows and columns follow `order`."""

    def __init__(self, findings: Findings, order: Sequence[str]) -> None:
        self._findings, self._order = findings, order
        self._index = {id: position for position, id in enumerate(order)}

    def read(self, sheet: Sheet, name: str) -> dict[str, Matrix]:
        """The matrix `name`; from a list that has both, distances and durations."""
        if len(self._order) ** 2 > MOST_CELLS:
            raise Spot(sheet).error(
                f"a matrix of {len(self._order):,} sites passes the limit of {MOST_CELLS:,} "
                "cells. Give coordinates instead."
            )
        names = spellings(["from", "to", "distance", "duration"], **{name[:-1]: "value"})
        for position, row in enumerate(sheet.rows[:HEADER_WITHIN]):
            is_marked = row.cells[0] == CORNER
            if not is_marked and {"from", "to"} <= {name_of(cell, names) for cell in row.cells}:
                return self._from_list(Table(sheet, self._findings, names, {}), name)
            sites = sum(bool(self._findings.alike("site", label_of(c))) for c in row.cells[1:])
            if is_marked or sites >= min(2, len(self._order)):
                return {name: self._from_square(sheet, row, sheet.rows[position + 1 :], name)}
        if sheet.rows:
            raise Spot(sheet, sheet.rows[0].number).error(
                "there is no header. Put the sites' ids above the columns and before the rows, "
                f"or give the columns from, to and {name[:-1]}."
            )
        return {}

    def _blank(self) -> Matrix:
        return [[_UNSET] * len(self._order) for _ in self._order]

    def _from_list(self, table: Table, name: str) -> dict[str, Matrix]:
        columns: list[str] = [
            column for column in ("distance", "duration") if column in table.columns
        ]
        table.review_others(are_kept=False)
        if not table.require(*columns or [name[:-1]]):
            return {}
        matrices = {column: self._blank() for column in columns}
        for row in table.rows:
            ends = [table.mention(row, end, "site") for end in ("from", "to")]
            if ends[0] is None or ends[1] is None:
                continue
            start, end = self._index[ends[0]], self._index[ends[1]]
            for column, matrix in matrices.items():
                if (cell := row.at(table.columns[column])) is None:
                    continue
                try:
                    value = _leg(table.cells, cell, column == "duration", start == end)
                    if matrix[start][end] not in (_UNSET, value):
                        raise CellError("an earlier row gives this leg another value. Keep one.")
                    matrix[start][end] = value
                except CellError as error:
                    self._findings.fail(table.spot(row, column), str(error))
        used = [c for c in columns if any(table.is_filled(row, c) for row in table.rows)]
        return {f"{c}s": self._completed(matrices[c], table.sheet, c) for c in used}

    def _from_square(self, sheet: Sheet, header: Row, rows: list[Row], name: str) -> Matrix:
        side = next(c for c, cell in enumerate(rows[0].cells) if cell is not None) if rows else 0
        body = lambda: (cell for row in rows for cell in row.cells[side + 1 :])  # noqa: E731
        cells, matrix = Cells(sheet, self._findings, body, list), self._blank()
        tops = range(side + 1, len(header.cells))
        ends = self._sites([(header.cells[c], Spot(sheet, header.number, c)) for c in tops], sheet)
        starts = self._sites([(r.at(side), Spot(sheet, r.number, side)) for r in rows], sheet)
        self._findings.stop_if_failed()
        for start, row in zip(starts, rows, strict=True):
            if len(row.cells) > len(header.cells):
                spot = Spot(sheet, row.number, len(row.cells) - 1)
                self._findings.fail(spot, "this cell has no site above it. Remove it.")
            for column, end, cell in zip(tops, ends, row.cells[side + 1 :], strict=False):
                try:
                    if cell is not None:
                        matrix[start][end] = _leg(cells, cell, name == "durations", start == end)
                except CellError as error:
                    spot = Spot(sheet, row.number, column, self._order[end])
                    self._findings.fail(spot, str(error))
        return self._completed(matrix, sheet, name[:-1])

    def _sites(self, labels: list[tuple[Cell, Spot]], sheet: Sheet) -> list[int]:
        """The position of each site along one side of a square table, which must list all."""
        found: dict[str, int] = {}
        for cell, spot in labels:
            try:
                if cell is None:
                    raise CellError("the site's id is missing. Fill it in.")
                if (id := self._findings.resolve("site", text_of(cell), spot)) in found:
                    raise CellError(f'"{id}" is listed twice. List each site once.')
                found[id] = self._index[id]
            except CellError as error:
                self._findings.fail(spot, str(error))
        if len(found) == len(labels) and (missing := [s for s in self._order if s not in found]):
            message = f"it leaves out {', '.join(missing[:10])}. Give each site a row and a column."
            self._findings.fail(Spot(sheet), message)
        return list(found.values())

    def _completed(self, matrix: Matrix, sheet: Sheet, noun: str) -> Matrix:
        """Fill the gaps. If no leg is given both ways, each holds for both; the rest is no road."""
        for site, row in enumerate(matrix):
            row[site] = 0 if row[site] is _UNSET else row[site]
        if not any(_UNSET in row for row in matrix):
            return matrix
        is_half = not any(
            value is not _UNSET and matrix[end][start] is not _UNSET
            for start, row in enumerate(matrix)
            for end, value in enumerate(row[:start])
        )
        if is_half:
            matrix = [
                [back if there is _UNSET else there for there, back in zip(*pair, strict=True)]
                for pair in zip(matrix, zip(*matrix, strict=True), strict=True)
            ]
        if (gaps := sum(row.count(_UNSET) for row in matrix)) and not self._findings.mistakes:
            start = next(site for site, row in enumerate(matrix) if _UNSET in row)
            self._findings.doubt(
                Spot(sheet),
                f'there is no {noun} from "{self._order[start]}" to '
                f'"{self._order[matrix[start].index(_UNSET)]}". Such legs ({gaps:,}) are read as '
                f'having no road; write "{NO_ROAD}" to say so.',
            )
        return [[None if value is _UNSET else value for value in row] for row in matrix]

    def from_osrm(self, sheet: Sheet, sites: Mapping[str, Mapping[str, Any]]) -> dict[str, Matrix]:
        """Kilometres and minutes from a response that was asked for the sites in order."""
        response, spot, size = sheet.osrm, Spot(sheet), len(self._order)
        names = [name for name in _PER_UNIT if isinstance(response, Mapping) and name in response]
        if not names or response.get("code", "Ok") != "Ok":
            raise spot.error(
                "this is no answer of OSRM's table service with code Ok. Ask again, with "
                "annotations=distance,duration."
            )
        found = {}
        for name in names:
            place = Place([], name)
            matrix = MATRIX.parse(response[name], place)
            if place.mistakes:
                raise spot.error(str(place.mistakes[0]))
            if {len(matrix), *map(len, matrix)} != {size}:
                raise spot.error(
                    f"its {name} are not {size} by {size}. Ask OSRM for all sites: "
                    "the depots, then the customers."
                )
            found[name] = [[v and v / _PER_UNIT[name] for v in row] for row in matrix]
        for side in ("sources", "destinations"):
            points = response.get(side)
            for id, point in zip(self._order, points if type(points) is list else (), strict=False):
                if (away := _km_astray(sites[id], point)) > 1:
                    raise spot.error(
                        f'its point for "{id}" is {away:,.0f} km from that site. Ask OSRM for '
                        "lon,lat of the depots, then the customers; or list its order of sites "
                        "in the setting order."
                    )
        return found


def _leg(cells: Cells, cell: Cell, is_duration: bool, is_diagonal: bool) -> float | None:
    if type(cell) is str and not cell[0].isdigit():
        if cell in DASHES or key_of(cell) in _NO_ROAD:
            return 0 if is_diagonal and key_of(cell) != key_of(NO_ROAD) else None
    elif is_duration and (clock := minutes(cell)) is not None:
        cell = clock
    return cells.amount(cell, AMOUNT)


def _km_astray(site: Mapping[str, Any], point: Any) -> float:
    """How far OSRM's point is from a site, beyond the way to the road; 0 if that is unknown."""
    try:
        lon, lat = point["location"]
        east = ((lon - site["lon"] + 180) % 360 - 180) * math.cos(math.radians(lat))
        away = _KM_PER_DEGREE * math.hypot(east, lat - site["lat"])
        return away - float(point.get("distance", 0)) / 1000
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        return 0
