"""Judges whether a stage stops when told, by counting its lines of Python and not by a clock."""

import contextlib
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from vmi.plugin import Context

_MOST_LINES = 2_000_000
_MOST_QUESTIONS = 200_000
_MOMENT = 0.05


class Overrun(BaseException):
    """Ends a stage that would go on and on. No `except Exception` can swallow it."""


class Deadline:
    """Time that runs out for each step after it has asked `questions` times; if None, never."""

    def __init__(self, questions: int | None) -> None:
        self._questions = questions
        self._asked = self._lines = self._imports = 0

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Around one step. Raises `Overrun` from within it."""
        self._asked = self._lines = 0
        before = sys.gettrace()
        if self._questions is not None:
            sys.settrace(self._trace)
        try:
            yield
        finally:
            sys.settrace(before)

    def govern(self, context: Context) -> None:
        """Make a context answer by this deadline."""
        deadline = self

        class Counted(Context):
            def should_stop(self) -> bool:
                return deadline._has_passed() or super().should_stop()

        class Timed(Counted):
            time_left = property(lambda _: 0.0 if deadline._has_passed() else _MOMENT)
            must_stop = property(lambda _: deadline._has_passed())

        context.__class__ = Counted if self._questions is None else Timed

    def _has_passed(self) -> bool:
        self._asked += 1
        if self._questions is None:
            if self._asked > _MOST_QUESTIONS:
                raise Overrun("waits to be stopped, though `iterations` is set and no time limit")
            return False
        if self._asked <= self._questions:
            self._lines = 0
        return self._asked > self._questions

    def _trace(self, frame: FrameType, event: str, _: object) -> Any:
        if frame.f_code.co_name == "_find_and_load":  # a first import is no fault of the stage
            self._imports += (event == "call") - (event == "return")
        elif self._imports:
            return None
        self._lines += 1
        if self._lines > _MOST_LINES:
            fault = (
                "after its time was up"
                if self._asked > (self._questions or 0)
                else ("without asking `context.should_stop()`")
            )
            raise Overrun(f"ran {_MOST_LINES:,} lines {fault}")
        return self._trace
