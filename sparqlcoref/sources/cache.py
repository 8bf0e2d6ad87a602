"""Validated answers in SQLite, a row for each key, so that batch sizes do not matter."""

import sqlite3
import time
from collections.abc import Callable, Mapping, Sequence
from hashlib import blake2b
from itertools import chain
from pathlib import Path
from threading import Lock
from typing import TypeAlias, TypeVar

import orjson

from sparqlcoref.model.terms import Literal, Term

Cells: TypeAlias = tuple[Term | None, ...]
T = TypeVar("T")

FORMAT_VERSION = 1
FILE_NAME = f"answers-v{FORMAT_VERSION}.sqlite"
# Nothing is synced to disk: a killed run loses nothing, and a power cut at worst the cache.
_SCHEMA = f"""
PRAGMA journal_mode = WAL;
PRAGMA synchronous = OFF;
PRAGMA cache_size = -20000;
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE IF NOT EXISTS answers (
    id BLOB PRIMARY KEY, scope TEXT NOT NULL, stored REAL NOT NULL, expires REAL NOT NULL,
    rows BLOB NOT NULL, checksum BLOB NOT NULL
);
CREATE INDEX IF NOT EXISTS by_scope ON answers (scope);
"""
_VARIABLES = 900  # Old SQLites take 999 in one statement.
_RECORDS = _VARIABLES // 6


def digest(*parts: object) -> str:
    return blake2b(repr(parts).encode(), digest_size=16).hexdigest()


class Cache:
    """A file that several runs may share, or memory. No fault of the cache ever fails a run."""

    def __init__(self, folder: Path | None, warn: Callable[[str], None]) -> None:
        self._path = folder / FILE_NAME if folder else None
        self._warn = warn
        self._lock = Lock()
        self._db: sqlite3.Connection | None = None
        self._usable = True
        self._rebuilt = False

    def get(
        self, scope: str, question: str, keys: Sequence[Term], max_age: float
    ) -> dict[Term, list[Cells]]:
        ids = {_id(scope, question, key): key for key in keys}
        wanted, found = list(ids), {}

        def read(db: sqlite3.Connection) -> None:
            for start in range(0, len(wanted), _VARIABLES):
                some = wanted[start : start + _VARIABLES]
                marks = ",".join("?" * len(some))
                sql = f"SELECT id, rows, checksum FROM answers WHERE stored > ? AND id IN ({marks})"
                for id_, rows, checksum in db.execute(sql, [time.time() - max_age, *some]):
                    if isinstance(rows, bytes) and checksum == _checksum(id_, rows):
                        found[ids[id_]] = [tuple(map(_term, row)) for row in orjson.loads(rows)]

        self._guarded(read)
        return found

    def put(
        self, scope: str, question: str, answers: Mapping[Term, list[Cells]], keep: float
    ) -> None:
        now, records = time.time(), []
        for key, cells in answers.items():
            id_, rows = _id(scope, question, key), orjson.dumps(cells, default=tuple)
            records.append((id_, scope, now, now + keep, rows, _checksum(id_, rows)))

        def write(db: sqlite3.Connection) -> None:
            # Not executemany, which waits for Python's lock after every row while a thread computes.
            with db:
                for start in range(0, len(records), _RECORDS):
                    some = records[start : start + _RECORDS]
                    marks = ",".join(["(?,?,?,?,?,?)"] * len(some))
                    db.execute(f"INSERT OR REPLACE INTO answers VALUES {marks}", [*chain(*some)])

        self._guarded(write)

    def count(self, scope: str) -> int:
        sql = "SELECT COUNT(*) FROM answers WHERE scope = ?"
        return int(self._guarded(lambda db: db.execute(sql, [scope]).fetchone()[0]) or 0)

    def forget(self, scope: str) -> None:
        def delete(db: sqlite3.Connection) -> None:
            with db:
                db.execute("DELETE FROM answers WHERE scope = ?", [scope])

        self._guarded(delete)

    def close(self) -> None:
        with self._lock:
            self._usable = False
            if self._db:
                self._db.close()

    def _guarded(self, use: Callable[[sqlite3.Connection], T]) -> T | None:
        with self._lock:
            while self._usable:
                try:
                    self._db = self._db or self._open()
                    return use(self._db)
                except (sqlite3.Error, OSError) as error:
                    self._recover(error)
            return None

    def _open(self) -> sqlite3.Connection:
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        db = sqlite3.connect(self._path or ":memory:", timeout=30, check_same_thread=False)
        for pause in (0.05, 0.2, 1, None):
            try:
                db.executescript(_SCHEMA)
                with db:
                    db.execute("DELETE FROM answers WHERE expires < ?", [time.time()])
                break
            except sqlite3.Error as error:
                # Switching to WAL does not wait for a run that is creating the file too.
                if pause is None or "locked" not in str(error):
                    db.close()
                    raise
                time.sleep(pause)
        return db

    def _recover(self, error: Exception) -> None:
        if self._db:
            self._db.close()
        self._db = None
        damaged = type(error) is sqlite3.DatabaseError or "no such" in str(error)
        if self._path and damaged and not self._rebuilt:
            self._rebuilt = True
            try:
                for suffix in ("", "-wal", "-shm"):
                    Path(f"{self._path}{suffix}").unlink(missing_ok=True)
            except OSError as cause:
                error = cause
            else:
                self._warn("The cache was damaged and has been rebuilt.")
                return
        self._usable = False
        self._warn(f"The cache cannot be used ({error}), so this run goes without it.")


def _id(scope: str, question: str, key: Term) -> bytes:
    return blake2b(f"{scope}{question}{key!r}".encode(), digest_size=16).digest()


def _checksum(id_: bytes, rows: bytes) -> bytes:
    """SQLite notices a damaged page structure, but not a changed byte in a value."""
    return blake2b(id_ + rows, digest_size=8).digest()


def _term(cell: str | list[str] | None) -> Term | None:
    return Literal(*cell) if isinstance(cell, list) else cell
