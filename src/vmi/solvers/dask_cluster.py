"""All that vmi knows of Dask, which is imported only to connect to a scheduler."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from vmi.errors import InputError

_CONNECT_SECONDS = 3.0
_FIRST_WORKER_SECONDS = 10.0
_ANSWER_SECONDS = 0.5
_FLAG = "--scheduler"


class DaskClient(Protocol):
    """A `distributed.Client`, for type checkers that have no Dask."""

    def get_executor(self, **options: Any) -> Any: ...


@contextlib.contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, closed afterwards; None without an address.

    Raises `InputError` if Dask is not installed, no scheduler answers, or it has no workers.
    """
    if address is None:
        yield None
        return
    client = _open(address)
    try:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            message = f'"{address}" has no workers. Start one with: dask worker {address}'
            raise InputError(message, _FLAG) from None
        yield client
    finally:
        with contextlib.suppress(OSError):  # the results are in, whatever became of the cluster
            client.close(timeout=_ANSWER_SECONDS)


def _open(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        message = 'it needs Dask. Install it with: pip install "vmi-planner[dask]"'
        raise InputError(message, _FLAG) from None
    host, _, port = address.rpartition("://")[2].rpartition(":")
    # Given no address, Dask would start a cluster of its own.
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        message = f'"{address}" is no address. Write it like tcp://10.0.0.5:8786.'
        raise InputError(message, _FLAG)
    new_client: Any = distributed.Client
    try:
        return new_client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        advice = "Check the address, or start one with: dask scheduler"
        raise InputError(f'no Dask scheduler answers at "{address}". {advice}', _FLAG) from None
    except Exception as error:
        reason = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
        raise InputError(f'"{address}" cannot be used: {reason}.', _FLAG) from None


def is_client(thing: object) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(thing, distributed.Client)


def client_of(executor: object) -> Any:
    """The client that this is, or whose `get_executor()` it is; else None."""
    found = getattr(executor, "_client", executor)
    return found if is_client(found) else None


def threads(client: Any) -> int | None:
    """How many tasks the cluster runs at once; None if its scheduler does not answer at once."""
    if client.status != "running":
        return 0
    try:
        return sum(client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
    except Exception:  # whatever a connection raises as it goes down
        return None


def watch_task() -> Callable[[], bool]:
    """Tells whether the Dask task that calls this was cancelled since, or lost its client.

    Dask cannot interrupt a running task; its worker only marks it. Elsewhere the answer is no.
    """
    if distributed := sys.modules.get("distributed"):
        with contextlib.suppress(ValueError, AttributeError, KeyError):
            worker = distributed.get_worker()
            task = worker.state.tasks[worker.get_current_task()]
            return lambda: task.state == "cancelled" or worker.status.name.startswith("clos")
    return lambda: False
