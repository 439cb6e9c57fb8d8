"""The desk's folder: one SQLite file, in which each change is a transaction of its own.

A day is a list of states and a place in it, so undoing only moves the place. Its `version` counts
every change, and a change of a version that is no longer the last is refused.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from spdp._desk._state import DayState, StoredFile
from spdp._errors import InputError, Problem, SpdpError

FORMAT = 1
OUTDATED = "this day was changed in another tab, so your change was not made"
_APPLICATION = int.from_bytes(b"spdp")
_MOST_UNDONE = 100
_SCHEMA = """
    CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE days (
        id INTEGER PRIMARY KEY, version INTEGER NOT NULL, place INTEGER NOT NULL,
        made TEXT NOT NULL DEFAULT (datetime('now', 'localtime')), is_listed INTEGER DEFAULT 1
    );
    CREATE TABLE states (
        day INTEGER, place INTEGER, label TEXT, state TEXT NOT NULL, PRIMARY KEY (day, place)
    );
    CREATE TABLE fronts (day INTEGER PRIMARY KEY, number INTEGER, basis TEXT, front TEXT);
    CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT NOT NULL)
"""


class OutdatedError(SpdpError):
    """The day has changed since its version was read."""


class StoredDay(NamedTuple):
    """`undo` and `redo` name the changes, and `front` is 0 without one for this state."""

    id: int
    version: int
    state: DayState
    undo: str | None
    redo: str | None
    front: int


class DeskStore:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "desk.sqlite"

    def prepare(self) -> None:
        """Raises `InputError` if the folder cannot hold a desk, or holds one of another format."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot keep a desk here: {str(error.strerror).lower()}"
            raise InputError(Problem(cause, file=str(self.path.parent))) from None
        with self._opened(writes=True) as database:
            kind, version = (
                database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                marks = f"PRAGMA application_id = {_APPLICATION}", f"PRAGMA user_version = {FORMAT}"
                for statement in (*_SCHEMA.split(";"), *marks):
                    database.execute(statement)
            elif kind != _APPLICATION:
                raise self._unusable("this is no desk of spdp's; choose another folder")
            elif version != FORMAT:
                raise self._unusable(f"it has the format {version}, so it needs a later spdp")

    def add_file(self, name: str, content: bytes) -> StoredFile:
        digest = hashlib.sha256(content).hexdigest()
        with self._opened(writes=True) as database:
            database.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", (digest, content))
        return StoredFile(name=name, digest=digest)

    def content(self, file: StoredFile) -> bytes:
        with self._opened() as database:
            query = "SELECT content FROM files WHERE digest = ?"
            return database.execute(query, (file.digest,)).fetchone()[0]

    def recall(self, key: str, default: Any = None) -> Any:
        """What is kept from day to day."""
        with self._opened() as database:
            row = database.execute("SELECT value FROM memory WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else default

    def listed(self) -> list[dict[str, Any]]:
        query = """SELECT id, made, state FROM days JOIN states ON day = id
            WHERE is_listed AND states.place = days.place ORDER BY id DESC"""
        with self._opened() as database:
            days = [
                (*row, DayState.model_validate_json(text)) for *row, text in database.execute(query)
            ]
        return [{"id": k, "made": made, "name": s.name, "phase": s.phase} for k, made, s in days]

    def unlist(self, day: int) -> None:
        with self._opened(writes=True) as database:
            database.execute("UPDATE days SET is_listed = 0 WHERE id = ?", (day,))

    def add_day(self, state: DayState, memory: Mapping[str, Any]) -> int:
        with self._opened(writes=True) as database:
            day = database.execute("INSERT INTO days (version, place) VALUES (1, 0)").lastrowid
            _add_state(database, (day, 0, None), state, memory)
        return int(day or 0)

    def day(self, day: int) -> StoredDay:
        with self._opened() as database:
            version, place = _version_and_place(database, day)
            query = "SELECT place, label, state FROM states WHERE day = ? AND place IN (?, ?)"
            rows = {k: row for k, *row in database.execute(query, (day, place, place + 1))}
            state = DayState.model_validate_json(rows[place][1])
            query = "SELECT number FROM fronts WHERE day = ? AND basis = ?"
            (front,) = database.execute(query, (day, state.basis)).fetchone() or (0,)
        return StoredDay(day, version, state, rows[place][0], rows.get(place + 1, [None])[0], front)

    def change(
        self, day: int, version: int, state: DayState, label: str | None, memory: Mapping[str, Any]
    ) -> None:
        """One without a `label` cannot be undone, and nor can those before it."""
        with self._opened(writes=True) as database:
            place = _move(database, day, version, 1)
            first = place if label is None else place - _MOST_UNDONE
            query = "DELETE FROM states WHERE day = ? AND (place >= ? OR place < ?)"
            database.execute(query, (day, place, first))
            query = "UPDATE states SET label = NULL WHERE day = ? AND place = ?"
            database.execute(query, (day, first))
            _add_state(database, (day, place, label), state, memory)

    def step(self, day: int, version: int, by: int) -> None:
        """Undo with -1, and redo with 1."""
        with self._opened(writes=True) as database:
            query = "SELECT 1 FROM states WHERE day = ? AND place = ?"
            if not database.execute(query, (day, _move(database, day, version, by))).fetchone():
                raise InputError(f"there is nothing to {'undo' if by < 0 else 'redo'}")

    def front(self, day: int, number: int) -> str | None:
        """None if another has taken its place."""
        with self._opened() as database:
            query = "SELECT front FROM fronts WHERE day = ? AND number = ?"
            return (database.execute(query, (day, number)).fetchone() or (None,))[0]

    def keep_front(self, day: int, basis: str, front: str) -> None:
        query = """INSERT INTO fronts VALUES (?, 1, ?, ?) ON CONFLICT (day)
            DO UPDATE SET number = number + 1, basis = excluded.basis, front = excluded.front"""
        with self._opened(writes=True) as database:
            database.execute(query, (day, basis, front))

    @contextmanager
    def _opened(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            connection = sqlite3.connect(self.path, timeout=30, isolation_level=None)
            with closing(connection) as database, database:
                database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield database
        except sqlite3.Error as error:
            raise self._unusable(f"cannot {'save' if writes else 'read'}: {error}") from None

    def _unusable(self, cause: str) -> InputError:
        return InputError(Problem(cause, file=str(self.path)))


def _version_and_place(database: sqlite3.Connection, day: int) -> tuple[int, int]:
    if row := database.execute("SELECT version, place FROM days WHERE id = ?", (day,)).fetchone():
        return row
    raise InputError(f"there is no day {day} in this folder")


def _move(database: sqlite3.Connection, day: int, version: int, by: int) -> int:
    """Returns the new place."""
    last, place = _version_and_place(database, day)
    if version != last:
        raise OutdatedError(OUTDATED)
    query = "UPDATE days SET version = version + 1, place = ? WHERE id = ?"
    database.execute(query, (place + by, day))
    return place + by


def _add_state(
    database: sqlite3.Connection, head: tuple[Any, ...], state: DayState, memory: Mapping[str, Any]
) -> None:
    database.execute("INSERT INTO states VALUES (?, ?, ?, ?)", (*head, state.model_dump_json()))
    pairs = ((key, json.dumps(value)) for key, value in memory.items())
    database.executemany("INSERT OR REPLACE INTO memory VALUES (?, ?)", pairs)
