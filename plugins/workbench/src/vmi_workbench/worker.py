"""The process that does one run. It never touches the database.

Standard input brings the job as a line of JSON. Any further line cancels the run, and the end of
the input means that the server is gone. Standard output carries lines of JSON: `progress`, and
last the outcome, which has a `message` and perhaps a `plan`.
"""

import io
import json
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn

import attrs

import vmi
from vmi_workbench import plans


def main() -> NoReturn:
    channel, writing = os.fdopen(os.dup(1), "w"), threading.Lock()
    os.dup2(2, 1)  # so that a stage's prints stay out of the channel

    def send(message: dict[str, Any]) -> None:
        with writing:
            print(json.dumps(message), file=channel, flush=True)

    try:
        job, cancel = json.loads(sys.stdin.buffer.readline()), threading.Event()
        threading.Thread(target=_listen, args=(cancel,), daemon=True).start()
        send(_solve(job, cancel, lambda state: send({"progress": attrs.asdict(state)})))
    except (vmi.InputError, vmi.PluginError) as error:
        send({"message": str(error)})
    except MemoryError:
        send({"message": "The run ran out of memory. Start the workbench with fewer --workers."})
    except Exception as error:
        send({"message": f"The run met an unexpected {type(error).__name__}: {error}."})
    finally:
        _leave()


def _solve(
    job: dict[str, Any], cancel: threading.Event, progress: Callable[[vmi.Progress], None]
) -> dict[str, Any]:
    result = vmi.solve(
        vmi.read_problem(io.StringIO(job["problem"])),
        job["method"],
        time_limit=job["time_limit"],
        workers=job["workers"],
        start=vmi.read_plan(io.StringIO(job["start"])) if job["start"] else None,
        shift=job["shift"],
        keep_periods=job["keep_periods"],
        progress=progress,
        cancel=cancel,
    )
    if result.status == "infeasible":
        return {"message": f"This is impossible as it stands.\n{result.explanation}"}
    breaks_pin = any(violation.code == "pin" for violation in result.violations)
    if not result.feasible and (cancel.is_set() or breaks_pin or not result.plan.routes):
        advice = result.explanation or "Give the run more time."
        return {"message": "" if cancel.is_set() else f"No plan was found in time.\n{advice}"}
    return {"message": result.explanation or "", "plan": plans.as_json(result).decode()}


def _listen(cancel: threading.Event) -> NoReturn:
    while sys.stdin.buffer.readline():
        cancel.set()
    _leave()


def _leave() -> NoReturn:
    """End at once, and take along whatever a stage has started."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


if __name__ == "__main__":
    main()
