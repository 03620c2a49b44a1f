"""The SQLite file: its schema, and opening it only if it is ours."""

import sqlite3
import struct
from pathlib import Path

import vmi

APPLICATION_ID = int.from_bytes(b"vmiW")

# Step n takes a file from schema version n to n + 1. Add steps; never change a released one.
STEPS = (
    """
    CREATE TABLE problems (
        id INTEGER PRIMARY KEY,
        created TEXT NOT NULL,
        name TEXT NOT NULL,
        file_name TEXT NOT NULL,
        first_day TEXT NOT NULL,
        last_day TEXT NOT NULL,
        warnings TEXT NOT NULL,
        document BLOB NOT NULL
    );
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        problem INTEGER NOT NULL REFERENCES problems,
        created TEXT NOT NULL,
        start_problem INTEGER,
        start INTEGER,
        method TEXT NOT NULL,
        time_limit REAL NOT NULL,
        state TEXT NOT NULL,
        message TEXT NOT NULL DEFAULT '',
        version INTEGER,
        FOREIGN KEY (start_problem, start) REFERENCES versions,
        FOREIGN KEY (problem, version) REFERENCES versions
    );
    CREATE INDEX runs_of_problem ON runs (problem);
    CREATE TABLE versions (
        problem INTEGER NOT NULL REFERENCES problems,
        number INTEGER NOT NULL,
        created TEXT NOT NULL,
        parent INTEGER,
        note TEXT NOT NULL,
        cost REAL NOT NULL,
        violations INTEGER NOT NULL,
        document BLOB NOT NULL,
        PRIMARY KEY (problem, number),
        FOREIGN KEY (problem, parent) REFERENCES versions
    );
    CREATE TABLE releases (
        problem INTEGER NOT NULL REFERENCES problems,
        period INTEGER NOT NULL,
        created TEXT NOT NULL,
        version INTEGER NOT NULL,
        file_name TEXT NOT NULL,
        document BLOB NOT NULL,
        PRIMARY KEY (problem, period),
        FOREIGN KEY (problem, version) REFERENCES versions
    );
    """
    + "".join(
        f"CREATE TRIGGER no_{change}_of_{table} BEFORE {change} ON {table} "
        f"BEGIN SELECT RAISE(ABORT, '{table} are kept for good'); END;"
        for table in ("problems", "versions", "releases")
        for change in ("update", "delete")
    ),
)


def connect(path: Path) -> sqlite3.Connection:
    """Open or make the history, and lock it until the connection closes or the process dies.

    Raises `InputError`, and leaves the file as it is, if it is another program's, from a newer
    workbench, or in use.
    """
    connection = None
    try:
        _check_header(path)
        connection = sqlite3.connect(
            path.absolute(), timeout=0.5, isolation_level=None, check_same_thread=False
        )
        connection.row_factory = sqlite3.Row
        _prepare(path, connection)
    except BaseException as error:
        if connection is not None:
            connection.close()
        if not isinstance(error, OSError | sqlite3.Error):
            raise
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise _refusal(path, "is in use, perhaps by another workbench. Stop that one") from None
        reason = getattr(error, "strerror", None) or error
        raise _refusal(path, f"cannot be used: {reason}. Check the file and its folder") from None
    return connection


def _check_header(path: Path) -> None:
    """Read the bytes, because SQLite would replay a stranger's journal merely on opening it."""
    if not path.exists():
        return
    if not path.is_file():
        raise _refusal(path, "is not a file. Name one")
    with path.open("rb") as file:
        header = file.read(100)
    if header:
        is_sqlite = len(header) == 100 and header.startswith(b"SQLite format 3\0")
        version, _, application = struct.unpack(">3i", header[60:72]) if is_sqlite else (0, 0, 0)
        _check_identity(path, application, version)


def _check_identity(path: Path, application: int, version: int) -> None:
    if application != APPLICATION_ID or version < 1:
        raise _refusal(path, "is not a workbench's history, and is left as it is. Move it")
    if version > len(STEPS):
        raise _refusal(
            path,
            f"has schema version {version}, and this workbench reads up to {len(STEPS)}. "
            "It is left as it is. Upgrade vmi-planner",
        )


def _prepare(path: Path, connection: sqlite3.Connection) -> None:
    connection.executescript(
        "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA locking_mode = EXCLUSIVE;"
        "BEGIN EXCLUSIVE; COMMIT;"
    )
    application, version, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if application or version or tables:
        _check_identity(path, application, version)
    for number, step in enumerate(STEPS[version:], version + 1):
        connection.executescript(
            f"BEGIN; {step} PRAGMA application_id = {APPLICATION_ID};"
            f"PRAGMA user_version = {number}; COMMIT;"
        )


def _refusal(path: Path, fault: str) -> vmi.InputError:
    return vmi.InputError(f'"{path}" {fault}, or choose another file.', "--database")
