"""Puts a model in units that suit the solvers, whose tolerances are absolute.

Every factor is a power of two, so nothing is lost to rounding. A model in ordinary units is left
exactly as it is.
"""

from __future__ import annotations

import math

import numpy as np

from vmi.solvers.mip.expressions import Floats, Ints
from vmi.solvers.mip.messages import Columns, Report, Rows, Settings

_LEAST_COST, _MOST_COST = 1e-4, 1e7
_MOST_AMOUNT = 1e6
_AMOUNT_BITS = 8  # larger amounts are brought down to about this size
_PASSES = 4


class Scale:
    """The solver sees our variables ÷ `unit`, our rows ÷ `row_unit` and our costs ÷ `money`."""

    def __init__(self, columns: Columns, rows: Rows) -> None:
        self.unit = _column_units(columns, rows)
        self._keeps_amounts = bool((self.unit == 1).all())
        self.row_unit = np.empty(0)
        self.money = _money(columns.cost * self.unit)

    def adapt(self, columns: Columns) -> bool:
        """Take in new columns and costs. Returns False if they call for another scale."""
        if added := len(columns.cost) - len(self.unit):
            if not self._keeps_amounts:
                return False
            self.unit = np.append(self.unit, np.ones(added))
        return _money(columns.cost * self.unit) == self.money

    def columns(self, columns: Columns) -> Columns:
        lower, upper, cost, integer = columns
        return Columns(lower / self.unit, upper / self.unit, cost * self.unit / self.money, integer)

    def more_rows(self, rows: Rows) -> Rows:
        """The rows in the solver's units. They follow those of earlier calls."""
        if self._keeps_amounts:
            self.row_unit = np.append(self.row_unit, np.ones(len(rows.length)))
            return rows
        row, unit = _row_of_entries(rows), self.unit[rows.column]
        coefficient = rows.coefficient * unit
        # Only a row with a rescaled column is rescaled: to leave that column's coefficient near 1.
        bits = np.where(unit > 1, _bits(coefficient), math.nan)
        row_unit = _power(_means(row, bits, len(rows.length)))
        self.row_unit = np.append(self.row_unit, row_unit)
        return rows._replace(
            lower=rows.lower / row_unit,
            upper=rows.upper / row_unit,
            coefficient=coefficient / row_unit[row],
        )

    def settings(self, settings: Settings) -> Settings:
        start = None if settings.start is None else settings.start / self.unit
        return settings._replace(cutoff=settings.cutoff / self.money, start=start)

    def restore(self, report: Report) -> Report:
        """The solver's report in our units."""
        values, duals, reduced = report.values, report.duals, report.reduced_costs
        return report._replace(
            values=None if values is None else values * self.unit,
            bound=report.bound * self.money,
            duals=None if duals is None else duals * self.money / self.row_unit,
            reduced_costs=None if reduced is None else reduced * self.money / self.unit,
        )


def _money(cost: Floats) -> float:
    """The unit that puts the small and the large costs on either side of 10."""
    sizes = np.abs(cost[1:][cost[1:] != 0])  # the first column holds the constant
    if not sizes.size:
        return 1.0
    high = float(sizes.max())
    low = max(float(np.quantile(sizes, 0.05)), 1e-12 * high)
    if low >= _LEAST_COST and high <= _MOST_COST:
        return 1.0
    return 2.0 ** round(math.log2(math.sqrt(low) * math.sqrt(high) / 10))


def _column_units(columns: Columns, rows: Rows) -> Floats:
    """Units for the continuous columns, from the limits and the integers that they meet."""
    limits = np.where(np.isfinite(rows.upper), rows.upper, rows.lower)
    amounts = limits, rows.coefficient, columns.lower, columns.upper
    if all(np.abs(some[np.isfinite(some)]).max(initial=0) <= _MOST_AMOUNT for some in amounts):
        return np.ones(len(columns.cost))
    height, width = len(limits), len(columns.cost)
    row, entry = _row_of_entries(rows), _bits(rows.coefficient)
    bound, limit = np.fmax(_bits(columns.lower), _bits(columns.upper)), _bits(limits)
    rows_and_own = np.append(row, np.arange(height))
    columns_and_own = np.append(rows.column, np.arange(width)).astype(np.intp)
    size = np.where(columns.integer, 0, bound)
    for _ in range(_PASSES):
        row_size = _means(rows_and_own, np.append(entry + size[rows.column], limit), height)
        size = _means(columns_and_own, np.append(row_size[row] - entry, bound), width)
        size[columns.integer] = 0
    return _power(size - _AMOUNT_BITS)


def _row_of_entries(rows: Rows) -> Ints:
    return np.repeat(np.arange(len(rows.length)), rows.length)


def _bits(values: Floats) -> Floats:
    """The logarithms of the sizes; NaN for 0 and infinity, which say nothing of units."""
    return np.log2(np.where(np.isfinite(values) & (values != 0), np.abs(values), math.nan))


def _means(group: Ints, values: Floats, groups: int) -> Floats:
    known = ~np.isnan(values)
    counts = np.bincount(group[known], minlength=groups)
    return np.bincount(group[known], values[known], groups) / np.where(counts, counts, math.nan)


def _power(bits: Floats) -> Floats:
    return np.asarray(2.0 ** np.fmax(bits, 0).round())
