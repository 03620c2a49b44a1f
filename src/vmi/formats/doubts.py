"""Warnings of readers and writers, which go to the log and to whoever is listening."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from vmi.errors import Mistake

_log = logging.getLogger("vmi.formats")
_listeners: ContextVar[tuple[Callable[[str], object], ...]] = ContextVar("listeners", default=())


def warn(doubt: Mistake) -> None:
    """Log something that was read, but perhaps not as it was meant."""
    _log.warning("%s", doubt)
    for listener in _listeners.get():
        listener(str(doubt))


@contextlib.contextmanager
def hearing_warnings(listener: Callable[[str], object]) -> Iterator[None]:
    """Pass the warnings of this thread's readers and writers to `listener`, besides the log."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)
