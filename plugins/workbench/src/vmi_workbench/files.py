"""Files that come in from the planner, and go out to the ERP."""

import datetime
import io
import logging
import re
import tempfile
import threading
from pathlib import Path, PureWindowsPath

import attrs

import vmi
from vmi_workbench import wording


def display_name(file_name: str) -> str:
    """The name that a browser sent, with no folder. It is only ever shown, never opened."""
    return "".join(filter(str.isprintable, PureWindowsPath(file_name).name))[:200] or "problem"


def read_upload(
    content: bytes, file_name: str, first_day: datetime.date | None
) -> tuple[vmi.Problem, list[str]]:
    """Any kind of problem file, and the reader's warnings. `first_day` replaces its start date."""
    name, doubts, logger = PureWindowsPath(file_name), _Doubts(), logging.getLogger("vmi")
    logger.addHandler(doubts)
    try:
        problem = vmi.read_problem(io.BytesIO(content))  # with no path, it can open no other file
    except vmi.InputError as error:
        if name.suffix.lower() == ".csv":
            message = "one CSV file is one table. Make a workbook of its folder with vmi convert."
            raise vmi.InputError(message, file_name) from None
        raise vmi.InputError(attrs.evolve(m, file=file_name) for m in error.errors) from None
    finally:
        logger.removeHandler(doubts)
    horizon = attrs.evolve(problem.horizon, start_date=first_day or problem.horizon.start_date)
    return attrs.evolve(problem, horizon=horizon, name=problem.name or name.stem), doubts.messages


class _Doubts(logging.Handler):
    """Collects the warnings of the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append(record.getMessage())


def download_name(name: str, ending: str) -> str:
    """A name that is harmless in a header and on any file system."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', name)[:60].strip('-') or 'plan'}-{ending}"


def for_erp(problem: vmi.Problem, plan: vmi.Plan, period: int, number: int) -> tuple[str, bytes]:
    """The name and content of the file with one period's deliveries, from version `number`."""
    with tempfile.TemporaryDirectory(prefix="vmi-workbench-") as folder:
        vmi.export(problem, plan, folder, format="csv", periods=[period])
        content = Path(folder, "deliveries.csv").read_bytes()
    when = wording.date_of(problem, period) or f"day{period}"
    return download_name(problem.name or "", f"{when}-v{number}.csv"), content
