"""Dates, times of day and the names of periods, as people and spreadsheets write them."""

import datetime as dt
import functools
import re
from collections.abc import Callable, Iterable

from vmi.formats.tables.notation import described
from vmi.formats.tables.sheets import Cell, CellError

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EPOCH = dt.datetime(1899, 12, 30)
_SERIALS = range(25_569, 73_051)  # a spreadsheet's days of 1970 to 2099, all above any period
_LONGEST = 60

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +")
_TIME_OF_DAY = re.compile(r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-][\d:]+)?$")
_DATE = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/., ]+(\d\d?|[a-z]{3,9})(?:[-/., ]+(\d{1,4}))?\.?")
_CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?))?|h)? ?(?:([ap])\.? ?m\.?)?")
_PERIOD = re.compile(r"(?:demand)?[ _]*(?:period|day|week|p|d|t|w)?[ _-]*(\d{1,5})(?:\.0+)?")


def period_number(cell: Cell) -> int | None:
    """The period that a cell like 3 or "Day 3" names."""
    if type(cell) is str:
        found = _PERIOD.fullmatch(cell[:_LONGEST].lower())
        cell = int(found[1]) if found else None
    is_period = type(cell) in (int, float) and 0 <= cell < _SERIALS.start and cell == int(cell)
    return int(cell) if is_period else None


def weekday(cell: Cell) -> int | None:
    """0 for a cell like "Mon" or "Monday"."""
    return _position(cell.lower().rstrip("."), _DAYS) if type(cell) is str else None


def _position(word: str, names: tuple[str, ...]) -> int | None:
    return next((i for i, name in enumerate(names) if word[2:] and name.startswith(word)), None)


def minutes(cell: Cell) -> float | None:
    """The minutes of a cell that is written as a clock shows them, else None."""
    if isinstance(cell, dt.datetime) and cell.year <= 1900:
        # A spreadsheet's days from 1 on count from the last day of 1899.
        since = cell.replace(tzinfo=None) - _EPOCH
        cell = since - dt.timedelta(days=min(since.days, 1))
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, dt.timedelta):
        return _from_seconds(round(cell.total_seconds(), 2))
    if type(cell) is not str or cell.isdigit():
        return None
    if not (found := _CLOCK.fullmatch(" ".join(cell.lower().split()))):
        return None
    hours, rest, seconds = int(found[1]), int(found[2] or 0), float(found[3] or 0)
    if rest > 59 or seconds >= 60 or (found[4] and not 1 <= hours <= 12):
        raise CellError(f"{described(cell)} is not a time. Write it like 07:30.")
    if found[4]:
        hours = hours % 12 + 12 * (found[4] == "p")
    return _from_seconds(3600 * hours + 60 * rest + seconds)


def _from_seconds(seconds: float) -> float:
    return seconds / 60 if seconds % 60 else int(seconds // 60)


def _parts(cell: Cell) -> tuple[str, str, str] | None:
    if type(cell) is not str or len(cell) > _LONGEST:
        return None
    text = _TIME_OF_DAY.sub("", _WEEKDAY.sub("", " ".join(cell.lower().split())))
    found = _DATE.fullmatch(re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if not found or any(p.isalpha() and _position(p, _MONTHS) is None for p in found.groups("")):
        return None
    return found[1], found[2], found[3] or ""


def _counted(cell: Cell) -> dt.date | None:
    """The date of a spreadsheet's day number, or of a number like 20270131."""
    if type(cell) is str and (found := re.fullmatch(r"(\d{5}|\d{8})(?:[.,]0+)?", cell)):
        cell = int(found[1])
    if type(cell) in (int, float) and _SERIALS.start <= cell < _SERIALS.stop:
        return (_EPOCH + dt.timedelta(days=int(cell))).date()
    try:
        return dt.date.fromisoformat(str(cell)) if type(cell) is int else None
    except ValueError:
        return None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, dt.date) or bool(_counted(cell) or _parts(cell))


class Dates:
    """Reads the dates of one table. `cells` lists them, and is called only in doubt."""

    def __init__(
        self, order: str | None, start: dt.date | None, cells: Callable[[], Iterable[Cell]]
    ) -> None:
        self._stated, self._start, self._cells = order, start, cells

    @functools.cached_property
    def _orders_seen(self) -> set[str]:
        dates = filter(None, map(_parts, {cell for cell in self._cells() if type(cell) is str}))
        pairs = [(int(a), int(b)) for a, b, _ in dates if (a + b).isdigit() and len(a) < 3]
        return {"dmy" if a > 12 else "mdy" for a, b in pairs if (a > 12) != (b > 12)}

    def read(self, cell: Cell) -> dt.date:
        if isinstance(cell, dt.date):
            return dt.date(cell.year, cell.month, cell.day)
        if counted := _counted(cell):
            return counted
        try:
            if parts := _parts(cell):
                return self._from_parts(cell, *parts)
        except ValueError:
            pass
        order = f" with date_order {self._stated}" if self._stated else ""
        raise CellError(f"{described(cell)} is not a date{order}. Write it like 2027-01-31.")

    def _from_parts(self, text: str, first: str, second: str, third: str) -> dt.date:
        if first.isdigit() and (len(first) == 4 or (self._stated == "ymd" and third)):
            year, month, day = first, second, third
        elif first.isalpha() or (second.isdigit() and self._order(text, first, second) == "mdy"):
            month, day, year = first, second, third
        else:
            day, month, year = first, second, third
        number = (_position(month, _MONTHS) or 0) + 1 if month.isalpha() else int(month)
        if year:
            return dt.date(int(year) + 2000 * (len(year) <= 2), number, int(day))
        if self._start is None:
            raise CellError(f'"{text}" has no year. Add it, or set start_date in "settings".')
        is_next_year = number < self._start.month - 6
        return dt.date(self._start.year + is_next_year, number, int(day))

    def _order(self, text: str, first: str, second: str) -> str:
        if self._stated:
            return "mdy" if self._stated == "ymd" else self._stated
        if len(self._orders_seen) > 1:
            raise CellError(
                "some dates of this table have the day first, and some the month. "
                "Write them all alike, best like 2027-01-31."
            )
        if self._orders_seen:
            return next(iter(self._orders_seen))
        if int(first) == int(second) or f"{first}.{second}." in text:
            return "dmy"  # no country writes the month first with dots
        if min(int(first), int(second)) > 12:
            raise ValueError(text)
        raise CellError(
            f'"{text}" may have the day or the month first, and the table does not settle which. '
            'In the table "settings", set date_order to dmy or mdy.'
        )
