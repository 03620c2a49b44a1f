"""What surrounds a long run: the time budget, the progress line, and signals."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

import click

from vmi.cli.answer import printable, say
from vmi.cli.summary import amount
from vmi.pipeline.watchdog import Watchdog
from vmi.results import Progress

SIGNALS = (signal.SIGINT, signal.SIGTERM)

scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Spread the work over this Dask cluster, which must be a trusted one.",
)

_LEAST_SECONDS = 0.5  # a method gets this even if reading has used the whole limit
_INSIST_SECONDS = 2.0  # until then, the first signal is still being answered
_REDRAW_SECONDS = 0.2


def time_to_solve(limit: float | None, started: float, reading_began: float) -> float | None:
    """What is left of the whole command's limit, less time to write, guessed from reading."""
    if limit is None:
        return None
    now = time.monotonic()
    writing = min((now - reading_began) / 2, limit / 10)
    return max(limit - (now - started) - writing, min(limit, _LEAST_SECONDS))


def cancel_on_signal(*, keeps_time: bool = True) -> threading.Event:
    """An event that Ctrl-C or SIGTERM sets from now on, so neither spoils the writing.

    A stage that goes on regardless is left behind. A late second signal gives up on everything.
    """
    cancel, times = Watchdog(keeps_time=keeps_time), []

    def handle(*_: object) -> None:
        times.append(time.monotonic())
        if len(times) == 1:
            cancel.set()
        elif times[-1] - times[0] > _INSIST_SECONDS:
            raise KeyboardInterrupt

    for number in SIGNALS:
        signal.signal(number, handle)
    return cancel


@contextlib.contextmanager
def progress_line(quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A `progress=` callback that keeps one line up to date, if there is a terminal to show it."""
    if quiet or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    line = _LiveLine()
    line.start()
    try:
        yield line.update
    finally:
        line.done.set()
        line.join()
        say("\r\x1b[K")


class _LiveLine(threading.Thread):
    """Redraws by itself, so that the clock runs on while a stage is silent."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.done = threading.Event()
        self._latest: tuple[Progress, float] | None = None

    def update(self, state: Progress) -> None:
        self._latest = state, time.monotonic()

    def run(self) -> None:
        while not self.done.wait(_REDRAW_SECONDS):
            if self._latest:
                state, reported = self._latest
                say(f"\r{_describe(state, time.monotonic() - reported)[: _columns() - 1]}\x1b[K")


def _describe(state: Progress, age: float) -> str:
    parts = ["no plan yet" if state.cost is None else f"best cost {amount(state.cost)}"]
    if state.lower_bound is not None:
        parts.append(f"bound {amount(state.lower_bound)}")
    if state.time_left is None:
        parts.append(f"{state.seconds + age:.0f} s so far")
    else:
        parts.append(f"{max(0, state.time_left - age):.0f} s left")
    return " | ".join([*parts, printable(state.stage)])


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
