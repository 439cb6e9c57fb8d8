"""A router's answers on disk. What is lost or damaged is only asked for again."""

import hashlib
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from logging import getLogger
from pathlib import Path

from spdp._runtime._cache import cache_folder

_SCHEMA = """
    CREATE TABLE IF NOT EXISTS answers (key TEXT, value BLOB, checksum INTEGER);
    CREATE INDEX IF NOT EXISTS by_key ON answers (key);
"""


def folder_of(identity: str) -> Path:
    return cache_folder("roads") / hashlib.sha256(identity.encode()).hexdigest()[:32]


class Store:
    """Values are only added, so commands that run at once lose nothing. A key may have several."""

    def __init__(self, identity: str) -> None:
        self._path = folder_of(identity) / "answers.sqlite"

    def get(self, keys: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        query = "SELECT value, checksum FROM answers WHERE key = ?"
        with suppress(OSError, sqlite3.Error), self._opened() as database:
            for key in keys:
                for value, checksum in database.execute(query, (key,)).fetchall():
                    if isinstance(value, bytes) and checksum == _checksum(key, value):
                        yield key, value

    def add(self, values: Mapping[str, bytes]) -> None:
        rows = ((key, value, _checksum(key, value)) for key, value in values.items())
        try:
            with self._opened() as database:
                database.executemany("INSERT INTO answers VALUES (?, ?, ?)", rows)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", error)
            advice = "SPDP_CACHE_DIR names another folder"
            getLogger("spdp").warning(
                "%s: cannot keep the roads (%s); %s", cache_folder("roads"), cause, advice
            )

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(self._path, timeout=20)) as database, database:
                database.executescript(_SCHEMA)
                yield database
        except sqlite3.DatabaseError as error:
            if not isinstance(error, sqlite3.OperationalError):  # damaged, not locked or full
                self._path.unlink(missing_ok=True)
            raise


class NoStore:
    def get(self, keys: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        return iter(())

    def add(self, values: Mapping[str, bytes]) -> None:
        pass


def _checksum(key: str, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key.encode()))
