"""Runs independent tasks on an executor, on a Dask cluster, or else on the local cores."""

import contextlib
import os
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from itertools import islice
from typing import Generic, TypeVar

import attrs

from vmi.errors import InputError
from vmi.solvers import dask_cluster
from vmi.solvers.dask_cluster import DaskClient

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.05
_CENSUS_SECONDS = 1.0
_PATIENCE_SECONDS = 10.0  # for a cluster without workers to get one back
_QUEUED_PER_SLOT = 4
_LOST = "The cluster or executor was lost; the remaining work was done on this machine."


def read_executor(given: futures.Executor | DaskClient | None) -> futures.Executor | None:
    """What the user passed, as a plain executor. Raises `InputError` for anything else."""
    if isinstance(given, futures.Executor | None):
        return given
    if not dask_cluster.is_client(given):
        kind = type(given).__name__
        message = f"expected a concurrent.futures.Executor or a Dask client, not {kind}."
        raise InputError(message, "executor")
    executor: futures.Executor = given.get_executor(pure=False)
    return executor


def slots(executor: object, workers: int) -> int:
    """How many tasks run at once: `workers` without an executor, or if it does not tell."""
    if client := dask_cluster.client_of(executor):
        return dask_cluster.threads(client) or workers
    return int(getattr(executor, "_max_workers", workers))


def spread(
    task: Callable[[T, threading.Event], R],
    items: Iterable[T],
    *,
    executor: futures.Executor | DaskClient | None = None,
    workers: int = 1,
    should_stop: Callable[[], bool] = lambda: False,
    warn: Callable[[str], object] = lambda _: None,
) -> Iterator[tuple[int, R]]:
    """Call `task(item, cancel)` for each item, and yield `(index, result)` as each one ends.

    Without an executor, `workers` threads do the work. With one, the task, items and results must
    pickle; if it breaks down, the threads take over and `warn` is told. A task's error is raised.

    `should_stop` is asked several times a second, in the calling thread. Once it agrees, `cancel`
    is set and no task starts. Local tasks are then awaited and still yield; others are dropped.
    """
    executor = read_executor(executor)
    waiting: Iterator[tuple[int, T]] = enumerate(items)
    if executor is not None:
        lost = yield from _remotely(task, waiting, executor, workers, should_stop)
        if not lost:
            return
        warn(_LOST)
        waiting = iter([*lost, *waiting])
    yield from _locally(task, waiting, workers, should_stop)


def _locally(
    task: Callable[[T, threading.Event], R],
    waiting: Iterator[tuple[int, T]],
    workers: int,
    should_stop: Callable[[], bool],
) -> Iterator[tuple[int, R]]:
    cancel = threading.Event()
    running: dict[futures.Future[R], int] = {}
    with futures.ThreadPoolExecutor(workers, thread_name_prefix="vmi-task") as pool:
        try:
            while True:
                if cancel.is_set() or should_stop():
                    cancel.set()
                else:
                    for index, item in islice(waiting, workers - len(running)):
                        running[pool.submit(task, item, cancel)] = index
                if not running:
                    return
                for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancel.set()


def _remotely(
    task: Callable[[T, threading.Event], R],
    waiting: Iterator[tuple[int, T]],
    pool: futures.Executor,
    workers: int,
    should_stop: Callable[[], bool],
) -> Generator[tuple[int, R], None, list[tuple[int, T]]]:
    """Returns the items that were under way, if the executor breaks down."""
    census = _Census(pool, workers)
    running: dict[futures.Future[R], tuple[int, T]] = {}
    with _Lease.held(pool) as lease:
        try:
            while not should_stop():
                room = max(_QUEUED_PER_SLOT * census.slots - len(running), 0)
                for entry in islice(waiting, room):
                    try:
                        running[pool.submit(_Call(task, entry[1], lease))] = entry
                    except Exception:  # shut down or broken; each kind has an error of its own
                        return [*running.values(), entry]
                if not running:
                    break
                for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                    if future.cancelled() or isinstance(future.exception(), _BREAKDOWNS):
                        return list(running.values())
                    yield running.pop(future)[0], future.result()
                if running and census.is_deserted():
                    return list(running.values())
            return []
        finally:
            for future in running:
                future.cancel()


_BREAKDOWNS = (futures.BrokenExecutor, futures.CancelledError)


class _Census:
    """Follows the size of a cluster, which would hold its tasks for ever if it had no workers."""

    def __init__(self, executor: object, workers: int) -> None:
        self.slots = slots(executor, workers)
        self._client = dask_cluster.client_of(executor)
        self._asked = self._staffed = time.monotonic()

    def is_deserted(self) -> bool:
        if self._client and time.monotonic() - self._asked > _CENSUS_SECONDS:
            threads, self._asked = dask_cluster.threads(self._client), time.monotonic()
            if threads != 0:  # a scheduler that is too busy to answer still has its workers
                self.slots, self._staffed = threads or self.slots, self._asked
        return self._asked - self._staffed > _PATIENCE_SECONDS


@attrs.frozen
class _Lease:
    """Lets a task in a pool on this machine see that its caller has left: a file is gone."""

    path: str | None

    @classmethod
    @contextlib.contextmanager
    def held(cls, pool: object) -> Iterator["_Lease"]:
        with contextlib.ExitStack() as stack:
            path = None
            if isinstance(pool, futures.ThreadPoolExecutor | futures.ProcessPoolExecutor):
                with contextlib.suppress(OSError):
                    path = stack.enter_context(tempfile.NamedTemporaryFile(prefix="vmi-")).name
            yield cls(path)

    def has_ended(self) -> bool:
        return self.path is not None and not os.path.exists(self.path)


@attrs.frozen
class _Call(Generic[T, R]):
    """A task as it travels. Where it runs, a thread watches for its caller to give up on it."""

    task: Callable[[T, threading.Event], R]
    item: T = attrs.field(repr=False)
    lease: _Lease

    def __call__(self) -> R:
        cancel, done, is_dropped = threading.Event(), threading.Event(), dask_cluster.watch_task()

        def watch() -> None:
            while not done.wait(_POLL_SECONDS):
                if self.lease.has_ended() or is_dropped():
                    cancel.set()

        threading.Thread(target=watch, name="vmi-watch", daemon=True).start()
        try:
            return self.task(self.item, cancel)
        finally:
            done.set()
