"""The rows of the history, without their documents. Times are ISO 8601 text, in UTC."""

from typing import Literal, TypeAlias

import attrs

State: TypeAlias = Literal["queued", "running", "finished", "cancelled", "failed"]


class NotFoundError(LookupError):
    """The history has no such row."""


class ConflictError(Exception):
    """What is asked for is at odds with the history, as when another tab has released the day."""


@attrs.frozen
class Upload:
    """A problem. An undated one has the day of its upload as `first_day` and `last_day`."""

    id: int
    created: str
    name: str
    file_name: str
    first_day: str
    last_day: str
    warnings: str  # the reader's, one a line


@attrs.frozen
class Run:
    """One call of the solver, and the `version` it made.

    It begins afresh, or from the version `start` of `start_problem`: its own, or an earlier upload.
    """

    id: int
    problem: int
    created: str
    start_problem: int | None
    start: int | None
    method: str
    time_limit: float
    state: State
    message: str
    version: int | None

    @property
    def carries_on(self) -> bool:
        """Whether it begins from an earlier upload's plan."""
        return self.start_problem not in (None, self.problem)

    @property
    def is_active(self) -> bool:
        return self.state in ("queued", "running")


@attrs.frozen
class Version:
    """A plan, numbered from 1 within its problem."""

    problem: int
    number: int
    created: str
    parent: int | None
    note: str
    cost: float
    violations: int


@attrs.frozen
class Release:
    """A period's routes as sent to the ERP. It freezes every period up to its own."""

    problem: int
    period: int
    created: str
    version: int
    file_name: str
