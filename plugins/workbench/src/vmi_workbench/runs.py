"""The queue of runs. They go one at a time, because each uses all the cores it is given."""

import contextlib
import logging
import math
import queue
import sqlite3
import threading
import time
from typing import Any

from vmi_workbench import earlier, plans
from vmi_workbench.history import History
from vmi_workbench.process import Process
from vmi_workbench.records import ConflictError, Run, Upload, Version

GRACE_SECONDS = 10.0  # to answer a cancel, before the process is killed
OVERRUN_SECONDS = 60.0  # past the time limit and a tenth, before the run is cancelled

_SERVER_STOPPED = "The workbench stopped before this run had ended. Start it again."
_KILLED = "The run's process was killed, perhaps for lack of memory. Start it again."
_UNRESPONSIVE = "The run did not stop when asked, so it was killed, and its plan is lost."

logger = logging.getLogger("vmi.workbench")


class Runs:
    """Does the history's runs, from now until `close`. Those of an earlier server have failed."""

    def __init__(self, history: History, workers: int | None) -> None:
        self._history, self._workers = history, workers
        self._waiting: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self._processes: dict[int, Process] = {}
        self._cancelled: set[int] = set()
        self._is_closing = False
        self._fail_unfinished()
        self._thread = threading.Thread(target=self._work, name="vmi-workbench", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closing = True
        self._waiting.put(None)
        self._thread.join()
        self._fail_unfinished()

    def start(self, problem: int, start: Version | None, method: str, time_limit: float) -> int:
        run = self._history.add_run(problem, start, method, time_limit)
        self._waiting.put(run)
        return run

    def cancel(self, run: int) -> None:
        """End a run early. One that has found a feasible plan keeps it."""
        with self._history.transaction():
            if self._history.get(Run, id=run).state == "queued":
                self._history.set_state(run, "cancelled")
            self._cancelled.add(run)

    def progress(self, run: int) -> dict[str, Any]:
        """The fields of the latest `vmi.Progress`, if the run is under way and has sent one."""
        process = self._processes.get(run)
        return process.progress if process else {}

    def _fail_unfinished(self) -> None:
        for state in ("queued", "running"):
            for run in self._history.all(Run, state=state):
                self._history.set_state(run.id, "failed", _SERVER_STOPPED)

    def _work(self) -> None:
        while (number := self._waiting.get()) is not None and not self._is_closing:
            try:
                with self._history.transaction():
                    run = self._history.get(Run, id=number)
                    self._history.set_state(number, "running")
                if run.is_active:
                    self._record(run, self._outcome(run))
            except Exception as error:
                if not isinstance(error, ConflictError):
                    logger.exception("Run %d failed", number)
                with contextlib.suppress(sqlite3.Error):  # with a full disk, the next start does it
                    self._history.set_state(number, "failed", f"No plan was kept: {error}")

    def _job(self, run: Run) -> dict[str, Any]:
        history, problem = self._history, run.problem
        source = run.start_problem or problem
        start = history.plan(source, run.start) if run.start else history.released(problem)
        shift = earlier.days_passed(history, source, problem)
        kept = min(max(history.frozen(source) - shift, 0), history.problem(problem).horizon.periods)
        is_afresh = not run.start and not kept
        return {
            "problem": history.document(Upload, id=problem).decode(),
            "start": None if is_afresh else plans.as_json(start).decode(),
            "shift": shift,
            "keep_periods": kept,
            "method": run.method,
            "time_limit": run.time_limit,
            "workers": self._workers,
        }

    def _outcome(self, run: Run) -> dict[str, Any]:
        process = self._processes[run.id] = Process(self._job(run))
        overdue, kill_at = time.monotonic() + 1.1 * run.time_limit + OVERRUN_SECONDS, math.inf
        try:
            while not (process.has_ended(0.05) or self._is_closing or time.monotonic() > kill_at):
                if kill_at == math.inf and (
                    run.id in self._cancelled or time.monotonic() > overdue
                ):
                    process.cancel()
                    kill_at = time.monotonic() + GRACE_SECONDS
        finally:
            outcome = self._processes.pop(run.id).finish()
        if outcome is None:
            reason = _UNRESPONSIVE if time.monotonic() > kill_at else _KILLED
            return {"message": _SERVER_STOPPED if self._is_closing else reason, "killed": True}
        return outcome

    def _record(self, run: Run, outcome: dict[str, Any]) -> None:
        history, message = self._history, outcome["message"]
        was_cancelled = run.id in self._cancelled and "killed" not in outcome
        if "plan" not in outcome:
            if was_cancelled:
                history.set_state(run.id, "cancelled", message)
            else:
                history.set_state(run.id, "failed", message or "No plan was found in time.")
            return
        note = f"{'Replanned' if run.start else 'Planned'} with {run.method}"
        note += ", cancelled early" if was_cancelled else ""
        parent = None if run.carries_on else run.start
        if run.start_problem and run.carries_on:
            source = history.get(Upload, id=run.start_problem)
            note += f", from version {run.start} of {source.name} ({source.first_day})"
        with history.transaction():
            version = history.add_version(run.problem, parent, note, outcome["plan"].encode())
            history.set_state(
                run.id, "cancelled" if was_cancelled else "finished", message, version
            )
