"""Worker processes: started on demand, reused between solves, never left behind."""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO

from vmi.solvers.mip.messages import READY, Report
from vmi.solvers.mip.model import Model, Snapshot

_COMMAND = ("-P", "-m", "vmi.solvers.mip.worker")
_FROZEN_SECONDS = 60


class Worker:
    """One process. Threads do its reading and writing, so that no call here can block."""

    def __init__(self) -> None:
        self.ready = False
        self._silence = 0.0  # counts only our waiting, so that a suspended run is not misled
        self.holds: Snapshot | None = None
        self._inbox: queue.SimpleQueue[Report | str] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, *_COMMAND],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_environment(),
            # Out of reach of the terminal's Ctrl-C: the caller decides when it stops.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        for task, pipe in (self._read, self._process.stdout), (self._write, self._process.stdin):
            threading.Thread(target=task, args=(pipe,), name="vmi-mip", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def receive(self, seconds: float) -> Report | None:
        """The next report, if one comes in time. A crash or a freeze is reported as `failed`."""
        try:
            message = self._inbox.get(timeout=max(seconds, 0.0))
        except queue.Empty:
            self._silence += max(seconds, 0.0)
            if self._silence < _FROZEN_SECONDS:
                return None
            return Report("failed", error=f"its process was frozen for {_FROZEN_SECONDS} s")
        self._silence = 0.0
        self.ready |= message == READY
        return message if isinstance(message, Report) else None

    def kill(self) -> None:
        self._process.kill()
        self._outbox.put(None)

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(pipe))
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1.0)
        self.kill()
        self._inbox.put(Report("failed", error=f"its process ended with {self._process.wait()}"))

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()


def _environment() -> dict[str, str]:
    # The script's own folder is left out: a `mip.py` there would hide the library.
    folders = [*filter(None, sys.path[1:]), str(Path(__file__).parents[3])]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, folders)),
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }


class _Pool:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start empty, as a forked child must: the workers belong to its parent."""
        self._lock = threading.Lock()
        self._idle: list[Worker] = []

    def take(self, model: Model) -> Worker:
        """An idle worker, for choice the one that holds `model`, or else a new one."""
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            if self._idle:
                best = max(self._idle, key=lambda it: (model._continues(it.holds), it.ready))
                self._idle.remove(best)
                return best
        return Worker()

    def give_back(self, worker: Worker) -> None:
        with self._lock:
            self._idle.append(worker)
            if len(self._idle) > (os.cpu_count() or 1):
                self._idle.pop(0).kill()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().kill()


POOL = _Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.forget)


def warm_up() -> None:
    """Start a solver process in the background, unless one is idle. Returns at once."""
    with contextlib.suppress(OSError):  # the first solve will report it
        POOL.give_back(POOL.take(Model()))
