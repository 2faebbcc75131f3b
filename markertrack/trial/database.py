"""The SQLite file under a trial: its tables, transactions and checksums."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from threading import RLock
from typing import Literal, NamedTuple

import msgspec

from markertrack.errors import InputError
from markertrack.trial.edits import Step
from markertrack.trial.migrations import migrated
from markertrack.trial.results import to_json

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"MTRK")
_WAIT_FOR_OTHER_WRITER_S = 20
# On POSIX, closing a file drops all of this process's locks on it, so no thread may peek during a transaction.
_FILE_IN_USE = RLock()
_TABLES = (
    "parts (name TEXT PRIMARY KEY, data BLOB NOT NULL, crc32 INTEGER NOT NULL)",
    "steps (number INTEGER PRIMARY KEY, data BLOB NOT NULL, crc32 INTEGER NOT NULL, abandoned INTEGER NOT NULL)",
    "revision (contents INTEGER NOT NULL, steps INTEGER NOT NULL)",
)


class SaveError(InputError):
    """A change could not be written. The file is as it was before that change."""


class Revision(NamedTuple):
    """Counts of the writes to each layer, by which a reader sees that another program has written."""

    contents: int
    steps: int


def is_trial(path: Path) -> bool:
    try:
        with _FILE_IN_USE, path.open("rb") as file:
            start = file.read(72)
    except OSError:
        return False
    return start.startswith(b"SQLite format 3\0") and int.from_bytes(start[68:72]) == APPLICATION_ID


@contextmanager
def transaction(path: Path, mode: Literal["read", "write", "create"]) -> Iterator[sqlite3.Connection]:
    """The file is open only within this block, so that it can be moved or copied between edits."""
    if mode != "create":
        _check_is_trial(path, SaveError if mode == "write" else InputError)
    try:
        with _FILE_IN_USE, closing(_connect(path)) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.execute("BEGIN" if mode == "read" else "BEGIN IMMEDIATE")
            if mode == "create":
                _create_tables(connection)
            else:
                _check_version(connection, path)
            if mode != "read":
                connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        if mode != "read":
            raise SaveError(
                f"Cannot write to {path}: {error}. All that was saved before is safe. "
                "Free some space, or work on a copy in a writable folder."
            ) from error
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_READONLY):
            raise InputError(
                f"Cannot open {path}: {error}. Try again, or copy it with its journal file to a writable folder."
            ) from error
        raise damaged(path, error) from error


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path.absolute(), timeout=_WAIT_FOR_OTHER_WRITER_S, isolation_level=None)


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is a damaged trial ({cause}). It was left as it is; restore it from a backup.")


def read_revision(connection: sqlite3.Connection) -> Revision:
    return Revision(*connection.execute("SELECT contents, steps FROM revision").fetchone())


def read_parts(connection: sqlite3.Connection) -> dict[str, bytes]:
    rows = connection.execute("SELECT name, data, crc32 FROM parts")
    return {name: migrated(name, _checked(data, crc)) for name, data, crc in rows}


def replace_parts(connection: sqlite3.Connection, prefix: str, parts: Iterable[tuple[str, bytes]]) -> None:
    """One that is the same is not written again, as a long log would be with each new part of the tracks."""
    named = connection.execute("SELECT name FROM parts WHERE substr(name, 1, ?) = ?", (len(prefix), prefix))
    stale = {name for (name,) in named}
    for name, data in parts:
        stale.discard(name)
        row = (name, data, zlib.crc32(data))
        if not connection.execute("SELECT 1 FROM parts WHERE name = ? AND data = ? AND crc32 = ?", row).fetchone():
            connection.execute("REPLACE INTO parts VALUES (?, ?, ?)", row)
    connection.executemany("DELETE FROM parts WHERE name = ?", ((name,) for name in stale))


def count_new_contents(connection: sqlite3.Connection) -> None:
    connection.execute("UPDATE revision SET contents = contents + 1")


def read_steps(connection: sqlite3.Connection) -> tuple[Step, ...]:
    rows = connection.execute("SELECT data, crc32, abandoned FROM steps ORDER BY number")
    steps = [(msgspec.json.decode(_checked(data, crc), type=Step), abandoned) for data, crc, abandoned in rows]
    if any(abandoned and not step.undone for step, abandoned in steps):
        raise ValueError("a step that stands is marked as abandoned")
    return tuple(step for step, abandoned in steps if not abandoned)


def check_structure(connection: sqlite3.Connection) -> None:
    """A row's checksum cannot show that the row itself is gone."""
    if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise ValueError("its pages do not fit together")


def next_step_number(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT coalesce(max(number), 0) + 1 FROM steps").fetchone()[0])


def write_step(connection: sqlite3.Connection, step: Step, *, abandoned: bool = False) -> Step:
    """Returns the step as it will be read back. An abandoned one stays in the file but cannot be redone."""
    data = to_json(step)
    stored = msgspec.json.decode(data, type=Step)  # what could not be read again must never be written
    connection.execute("REPLACE INTO steps VALUES (?, ?, ?, ?)", (step.number, data, zlib.crc32(data), abandoned))
    connection.execute("UPDATE revision SET steps = steps + 1")
    return stored


def _checked(data: bytes, crc32: int) -> bytes:
    if zlib.crc32(data) != crc32:
        raise ValueError("a checksum does not match")
    return data


def _create_tables(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    for table in _TABLES:
        connection.execute(f"CREATE TABLE {table}")
    connection.execute("INSERT INTO revision VALUES (0, 0)")


def _check_is_trial(path: Path, error: type[InputError]) -> None:
    try:
        with _FILE_IN_USE:
            path.open("rb").close()
    except OSError as cause:
        raise error(f"Cannot open the trial {path}: {cause.strerror}. Give the path of a .mtrk file.") from cause
    if not is_trial(path):
        raise error(f"{path} is not a MarkerTrack trial. Give a .mtrk file made by `markertrack run` or the window.")


def _check_version(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} was saved by a newer MarkerTrack (format {version}; this one reads up to {FORMAT_VERSION}). "
            "It was left as it is; upgrade MarkerTrack to open it."
        )
