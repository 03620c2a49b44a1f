"""Tell type checkers that a constructor takes text where the field holds minutes or a date.

They change nothing: the field's kind converts, so that it can report a mistake with its path.
"""

import datetime
from collections.abc import Sequence
from typing import cast


def as_minutes(time: float | str | None) -> float | None:
    return cast("float | None", time)


def as_window(window: Sequence[float | str] | None) -> tuple[float, float] | None:
    return cast("tuple[float, float] | None", window)


def as_date(date: datetime.date | str | None) -> datetime.date | None:
    return cast("datetime.date | None", date)
