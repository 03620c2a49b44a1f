"""Lets a program end a run on time even if a stage does not ask whether to stop."""

import math
import threading
import time
from collections.abc import Callable

_THREAD_NAME = "vmi-run"
_GRACE_SECONDS = 1.2  # of the 2 s that an interrupted command has; the rest is for writing
_POLL_SECONDS = 0.05


class Watchdog(threading.Event):
    """A `cancel=` with which the run works in a thread of its own, that can be left behind.

    Nothing can end that thread, so this is only for a program that exits after the run.
    With `keeps_time`, a run is also left soon after its time limit.
    """

    def __init__(self, *, keeps_time: bool) -> None:
        super().__init__()
        self._keeps_time = keeps_time

    def supervise(self, work: Callable[[], None], is_overdue: Callable[[], bool]) -> bool:
        """Do the work, raising what it raises. Returns False if it had to be left behind."""
        errors: list[BaseException] = []

        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                errors.append(error)

        thread = threading.Thread(target=guarded, name=_THREAD_NAME, daemon=True)
        thread.start()
        give_up = math.inf
        while thread.is_alive():
            if time.monotonic() >= give_up:
                return False
            if self.is_set() or (self._keeps_time and is_overdue()):
                give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
            thread.join(_POLL_SECONDS)
        if errors:
            raise errors[0]
        return True


def is_run_left_behind() -> bool:
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())
