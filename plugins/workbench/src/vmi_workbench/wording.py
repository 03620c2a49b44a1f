"""Dates, times and numbers as a planner reads them."""

import datetime

import vmi


def date_of(problem: vmi.Problem, period: int) -> datetime.date | None:
    if (first := problem.horizon.start_date) is None:
        return None
    return first + min(datetime.timedelta(period - 1), datetime.date.max - first)


def day(problem: vmi.Problem, period: int) -> str:
    """A period as a planner calls it: "Mon 4 Jan", or "day 1" if the problem has no dates."""
    date = date_of(problem, period)
    return f"{date:%a} {date.day} {date:%b}" if date else f"day {period}"


def figure(value: float) -> str:
    """A quantity for reading, with no more decimals than it needs."""
    return f"{round(value, 3) + 0.0:,.3f}".rstrip("0").rstrip(".")


def clock(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


def full_date(text: str) -> str:
    date = datetime.date.fromisoformat(text)
    return f"{date:%a} {date.day} {date:%b} {date.year}"


def moment(text: str) -> str:
    local = datetime.datetime.fromisoformat(text).astimezone()
    return f"{local.day} {local:%b %Y, %H:%M}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
