"""Lists of periods, by number or by weekday: `1; 3; 5-7` or `Mon-Fri`."""

import re
from collections.abc import Iterable
from typing import Any

import attrs

from vmi.formats.tables.dates import weekday
from vmi.formats.tables.findings import Findings
from vmi.formats.tables.sheets import Spot
from vmi.model.sizes import MOST_PERIODS

_MOST_LISTED = 2 * MOST_PERIODS


@attrs.frozen
class Weekdays:
    """Stands for a list of periods until the horizon is known. Monday is 0."""

    days: frozenset[int]
    spot: Spot


def period_list(text: str, spot: Spot) -> list[int] | Weekdays | None:
    """None unless the text lists only numbers, or only weekdays."""
    items = re.findall(r"[^;,|/\s]+", re.sub(" ?[-\u2013] ?| to ", "-", text))
    ends = [[weekday(word) for word in item.split("-")] for item in items]
    if not any(day is not None for pair in ends for day in pair):
        return None if "/" in text else _numbers(items)  # 3/4 may be a date
    days: set[int] = set()
    for pair in ends:
        first, last = pair[0], pair[-1]
        if first is None or last is None or len(pair) > 2:
            return None
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return Weekdays(frozenset(days), spot)


def _numbers(items: Iterable[str]) -> list[int] | None:
    periods: list[int] = []
    for item in items:
        found = re.fullmatch(r"(\d{1,5})(?:-(\d{1,5}))?", item)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not span or len(periods) + len(span) > _MOST_LISTED:
            return None
        periods.extend(span)
    return periods


def number_weekdays(
    owners: Iterable[dict[str, Any]], first: int | None, periods: int, findings: Findings
) -> None:
    """Put the periods in place of each `Weekdays`. `first` is the weekday of period 1."""
    for owner in owners:
        for name, value in owner.items():
            if not isinstance(value, Weekdays):
                continue
            if first is None:
                findings.fail(
                    value.spot,
                    "weekdays need periods of one day, and a start_date. Set it in the table "
                    '"settings", or write the periods\' numbers like 1; 3; 5-7.',
                )
            else:
                owner[name] = [t + 1 for t in range(periods) if (first + t) % 7 in value.days]
