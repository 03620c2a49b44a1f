"""The process in which python-mip runs. It reads requests on standard input until that closes."""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import IO

from vmi.solvers.mip.messages import PULSE, READY, STOP, Change, LibraryError, Report, Settings
from vmi.solvers.mip.session import Session

_Request = tuple[Change, Settings, threading.Event]


def main() -> None:
    replies = _claim_standard_output()
    turn, is_working = threading.Lock(), threading.Event()

    def reply(message: object) -> None:
        with turn:
            pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()

    requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()
    threading.Thread(target=_pulse, args=(is_working, reply), daemon=True).start()
    with contextlib.suppress(Exception):  # a solve that needs it will report why
        import mip.cbc  # noqa: F401
    # Collecting an old model calls into cffi, which deadlocks if it interrupts another such call.
    gc.freeze()
    gc.disable()
    reply(READY)
    session = Session()
    while True:
        change, settings, stop = requests.get()
        is_working.set()
        try:
            reply(session.solve(change, settings, stop, reply))
        except (LibraryError, ImportError) as error:
            reply(Report("failed", error=f"it could not be loaded ({error})", is_harmless=True))
        except Exception as error:
            reply(Report("failed", error=f"{type(error).__name__}: {error}"))
        is_working.clear()
        gc.collect()


def _claim_standard_output() -> IO[bytes]:
    """Keep the pipe for replies, and send whatever the solvers print nowhere."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return replies


def _listen(requests: queue.SimpleQueue[_Request]) -> None:
    stop = threading.Event()
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                change, settings = message
                requests.put((change, settings, stop))
    finally:
        os._exit(0)  # the caller is gone; both solvers release the GIL, so this runs mid-solve


def _pulse(is_working: threading.Event, reply: Callable[[object], None]) -> None:
    """Show that the process is not frozen, which is all that a run with no clock can go by."""
    while is_working.wait():
        time.sleep(1)
        reply(PULSE)


def _watch_parent(parent: int) -> None:
    """A fork of the caller keeps our input open, so its closing is not the only sign of death."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    main()
