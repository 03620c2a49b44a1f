"""Problems, runs, versions and releases. Only a run's row ever changes, and nothing is deleted."""

import contextlib
import datetime
import functools
import io
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

import vmi
from vmi_workbench import database, plans, wording
from vmi_workbench.records import ConflictError, NotFoundError, Release, Run, State, Upload, Version

R = TypeVar("R", Upload, Run, Version, Release)

_TABLES = {Upload: "problems", Run: "runs", Version: "versions", Release: "releases"}


class History:
    """The database, for any number of threads. Each method is one transaction."""

    def __init__(self, path: Path) -> None:
        self._connection = database.connect(path)
        self._connection.create_function("casefold", 1, str.casefold, deterministic=True)
        self._lock = threading.RLock()
        # Checking an edit must be quick, and documents never change.
        self.problem = functools.lru_cache(maxsize=2)(self._read_problem)
        self.plan = functools.lru_cache(maxsize=4)(self._read_plan)

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Make several calls one step, which no other thread can come between."""
        with self._lock:
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute("BEGIN")
            with self._connection:
                yield

    def get(self, kind: type[R], **key: int) -> R:
        """The row with this key. Raises `NotFoundError`."""
        for row in self.all(kind, **key):
            return row
        raise NotFoundError

    def all(self, kind: type[R], **key: int | str) -> list[R]:
        """The rows with these values, newest first."""
        return self._select(kind, f"{_matching(key)} ORDER BY rowid DESC", key)

    def document(self, kind: type[R], **key: int) -> bytes:
        """The file that is kept with a row."""
        for row in self._ask(f"SELECT document FROM {_TABLES[kind]} WHERE {_matching(key)}", key):
            return bytes(row[0])
        raise NotFoundError

    def search(self, day: datetime.date | None, name: str, skip: int, most: int) -> list[Upload]:
        """The problems that cover a day and have some text in a name, latest days first."""
        return self._select(
            Upload,
            "(:day IS NULL OR :day BETWEEN first_day AND last_day) "
            "AND (instr(casefold(name), :name) OR instr(casefold(file_name), :name)) "
            "ORDER BY first_day DESC, id DESC LIMIT :most OFFSET :skip",
            {"day": day and day.isoformat(), "name": name.casefold(), "skip": skip, "most": most},
        )

    def add_problem(
        self, problem: vmi.Problem, file_name: str, warnings: Sequence[str] = ()
    ) -> int:
        vmi.write_problem(problem, document := io.BytesIO())
        today = datetime.date.today()
        return self._insert(
            Upload,
            name=problem.name or file_name,
            file_name=file_name,
            first_day=(wording.date_of(problem, 1) or today).isoformat(),
            last_day=(wording.date_of(problem, problem.horizon.periods) or today).isoformat(),
            warnings="\n".join(warnings),
            document=document.getvalue(),
        )

    def add_version(self, problem: int, parent: int | None, note: str, document: bytes) -> int:
        """Check a plan and keep it. Raises `ConflictError` if it changes a released period."""
        plan = vmi.read_plan(io.BytesIO(document))
        verdict = vmi.check(self.problem(problem), plan)
        with self.transaction():
            self._require_agreement(problem, plan)
            number = len(self.all(Version, problem=problem)) + 1
            self._insert(
                Version,
                problem=problem,
                number=number,
                parent=parent,
                note=note,
                cost=verdict.cost.total,
                violations=len(verdict.violations),
                document=document,
            )
        return number

    def add_run(self, problem: int, start: Version | None, method: str, time_limit: float) -> int:
        """Raises `ConflictError` if the start would undo a release."""
        with self.transaction():
            self.get(Upload, id=problem)
            settings: dict[str, object] = {"method": method, "time_limit": time_limit}
            if start is not None:
                if start.problem != problem and self.frozen(problem):
                    raise ConflictError("A day is released, so start from one of its own versions.")
                self._require_agreement(start.problem, self.plan(start.problem, start.number))
                settings |= {"start_problem": start.problem, "start": start.number}
            return self._insert(Run, problem=problem, state="queued", **settings)

    def set_state(
        self, run: int, state: State, message: str = "", version: int | None = None
    ) -> None:
        self._ask(
            "UPDATE runs SET state = :state, message = :message, version = :version "
            "WHERE id = :id AND state IN ('queued', 'running')",
            {"id": run, "state": state, "message": message, "version": version},
        )

    def add_release(self, version: Version, period: int, file_name: str, document: bytes) -> None:
        """Freeze the periods up to this one. Raises `ConflictError` unless it is the next due."""
        problem, plan = version.problem, self.plan(version.problem, version.number)
        with self.transaction():
            frozen = self.frozen(problem)
            if period <= frozen:
                raise ConflictError("That day is released already. Reload to get its file.")
            self._require_agreement(problem, plan)
            if period != plans.next_to_release(plan, frozen):
                raise ConflictError("Only the first day with routes not yet released can be.")
            if any(run.is_active for run in self.all(Run, problem=problem)):
                raise ConflictError(
                    "A run is still planning this day. Wait for it or cancel it, then release."
                )
            file = {"file_name": file_name, "document": document}
            self._insert(Release, problem=problem, period=period, version=version.number, **file)

    def frozen(self, problem: int) -> int:
        """How many periods, from the first, are released."""
        return max((release.period for release in self.all(Release, problem=problem)), default=0)

    def released(self, problem: int) -> vmi.Plan:
        """The routes and production of the frozen periods."""
        for last in self.all(Release, problem=problem):
            return plans.through(self.plan(problem, last.version), last.period)
        return vmi.Plan()

    def agrees(self, problem: int, plan: vmi.Plan) -> bool:
        """Whether the plan has the frozen periods just as they were released."""
        with self._lock:
            return plans.is_same(plans.through(plan, self.frozen(problem)), self.released(problem))

    def _require_agreement(self, problem: int, plan: vmi.Plan) -> None:
        if not self.agrees(problem, plan):
            last = self.all(Release, problem=problem)[0]
            raise ConflictError(
                f"The routes are released up to {wording.day(self.problem(problem), last.period)}, "
                f"and this plan differs from them. Work from version {last.version} or a later one."
            )

    def _read_problem(self, problem: int) -> vmi.Problem:
        return vmi.read_problem(io.BytesIO(self.document(Upload, id=problem)))

    def _read_plan(self, problem: int, number: int) -> vmi.Plan:
        return vmi.read_plan(io.BytesIO(self.document(Version, problem=problem, number=number)))

    def _select(self, kind: type[R], condition: str, values: dict[str, Any]) -> list[R]:
        columns = ", ".join(attrs.fields_dict(kind))
        rows = self._ask(f"SELECT {columns} FROM {_TABLES[kind]} WHERE {condition}", values)
        return [kind(*row) for row in rows]

    def _insert(self, kind: type[R], **values: object) -> int:
        values["created"] = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        columns, marks = ", ".join(values), ", ".join(f":{column}" for column in values)
        with self._lock:
            sql = f"INSERT INTO {_TABLES[kind]} ({columns}) VALUES ({marks})"
            return self._connection.execute(sql, values).lastrowid or 0

    def _ask(self, sql: str, values: dict[str, Any]) -> list[Any]:
        with self._lock:
            return self._connection.execute(sql, values).fetchall()


def _matching(key: dict[str, Any]) -> str:
    return " AND ".join(f"{column} = :{column}" for column in key)
