"""Finished trials on disk, a line each, under a key that stands for all that decided them."""

import contextlib
import hashlib
import os
from typing import Any

import attrs
import orjson

from vmi.errors import InputError, Mistake
from vmi.formats.atomic import FilePath
from vmi.formats.versions import newer_fault
from vmi.studies.comparison import Trial

_FORMAT = "vmi.journal/1"
_HEADER = b'{"format": "%s"}' % _FORMAT.encode()
_STATUSES = ("optimal", "feasible", "infeasible", "unknown")


def key_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


class Journal:
    """It is only ever added to, so trials with other settings stay in it, unused."""

    def __init__(self, path: FilePath | None) -> None:
        """With no path it keeps nothing. Raises `InputError` for a file that it cannot use."""
        self._path = path
        self._trials: dict[str, Trial] = {}
        self.warnings: list[str] = []
        if path is not None:
            try:
                self._open(path)
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                message = f"it cannot be the journal: {reason}. Choose another name."
                raise InputError([Mistake("", message, file=os.fspath(path))]) from None

    def find(self, key: str) -> Trial | None:
        return self._trials.get(key)

    def add(self, key: str, trial: Trial) -> None:
        """Keep a trial that ran to its end. A refusal or a failure is tried afresh next time."""
        if self._path is None or trial.status not in _STATUSES:
            return
        try:
            # The line break comes first, to close any line that an interruption has cut short.
            line = b"\n" + orjson.dumps({"key": key, "trial": attrs.asdict(trial)})
            with open(self._path, "ab") as file:
                file.write(line)
        except (OSError, orjson.JSONEncodeError) as error:
            self.warnings = [f"Some trials could not be added to the journal: {error}."]

    def _open(self, path: FilePath) -> None:
        if os.path.exists(path) and not os.path.isfile(path):
            raise ValueError("it is no ordinary file")
        with open(path, "ab+") as file:
            file.seek(0)
            header = file.readline(2 * len(_HEADER))
            if not header:
                file.write(_HEADER)
            elif header.strip() != _HEADER:
                tag = header.decode(errors="replace").rpartition(" ")[2].strip('"}\r\n')
                fault = newer_fault(tag, _FORMAT) or "it holds something else"
                raise ValueError(fault.rstrip("."))
            else:
                for line in file:
                    with contextlib.suppress(ValueError, TypeError, KeyError):
                        self._remember(orjson.loads(line))

    def _remember(self, entry: Any) -> None:
        trial = Trial(**entry["trial"] | {"resumed": True})
        if isinstance(trial.cost, int | float | None) and isinstance(trial.seconds, int | float):
            self._trials[entry["key"]] = trial
