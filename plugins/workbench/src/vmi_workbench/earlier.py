"""The plans of earlier uploads, from which a new day's run can start."""

import datetime

import vmi
from vmi_workbench.history import History
from vmi_workbench.records import Release, Upload, Version

_MOST_OFFERED = 10


def offered(history: History, upload: Upload) -> list[tuple[Upload, Version]]:
    """The current plan of each other problem that covers this one's first day, latest first."""
    if history.frozen(upload.id):
        return []
    others = history.search(_first_day(upload), "", 0, _MOST_OFFERED + 1)
    found = [(other, _current(history, other.id)) for other in others if other.id != upload.id]
    return [(other, version) for other, version in found if version]


def days_passed(history: History, earlier: int, problem: int) -> int:
    """The shift between two uploads. Raises `InputError` unless the earlier covers the other."""
    then, now = history.get(Upload, id=earlier), history.get(Upload, id=problem)
    if not then.first_day <= now.first_day <= then.last_day:
        raise vmi.InputError(f"that plan does not cover {now.first_day}. Choose another.", "start")
    return (_first_day(now) - _first_day(then)).days


def _first_day(upload: Upload) -> datetime.date:
    return datetime.date.fromisoformat(upload.first_day)


def _current(history: History, problem: int) -> Version | None:
    """The latest version, unless an older one that differs from it has been released."""
    latest = next(iter(history.all(Version, problem=problem)), None)
    releases = history.all(Release, problem=problem)
    if latest and releases and not history.agrees(problem, history.plan(problem, latest.number)):
        return history.get(Version, problem=problem, number=releases[0].version)
    return latest
