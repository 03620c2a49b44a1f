"""The server's end of a run's process."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from typing import Any

# -P keeps files in the working folder from standing in for modules.
COMMAND = (sys.executable, "-P", "-m", "vmi_workbench.worker")


class Process:
    """A worker with its job. Threads do the reading and writing, so that no call here can hang."""

    def __init__(self, job: dict[str, Any]) -> None:
        self.progress: dict[str, Any] = {}
        self._outcome: dict[str, Any] | None = None
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lines.put(json.dumps(job).encode() + b"\n")
        # In a session of its own, out of reach of Ctrl-C, and to be killed with its children.
        self._child = subprocess.Popen(
            COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def has_ended(self, wait: float) -> bool:
        self._reader.join(wait)
        return not self._reader.is_alive() or self._child.poll() is not None

    def cancel(self) -> None:
        """Ask for the best plan so far."""
        self._lines.put(b"cancel\n")

    def finish(self) -> dict[str, Any] | None:
        """Kill whatever is left, and return the outcome if the worker sent one."""
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        self._child.wait()
        self._lines.put(b"")
        self._reader.join(5)
        return self._outcome

    def _read(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as pipe:
            for line in pipe:
                with contextlib.suppress(ValueError, TypeError):  # cut short, or a start-up print
                    message = json.loads(line)
                    if "progress" in message:
                        self.progress = message["progress"]
                    elif "message" in message:
                        self._outcome = message

    def _write(self) -> None:
        assert self._child.stdin is not None
        with contextlib.suppress(OSError), self._child.stdin as pipe:
            while line := self._lines.get():
                pipe.write(line)
                pipe.flush()
