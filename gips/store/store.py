"""Opening the book, and one explicit transaction for each operation."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gips.refusals import Refusal
from gips.store import bulk, faults, migrations
from gips.store.backups import copy_book, name_before_upgrade
from gips.store.revision import Revision
from gips.store.snapshot import Snapshot

PRAGMAS = ("foreign_keys = OFF", "synchronous = EXTRA", "fullfsync = ON", "cache_size = -65536", "trusted_schema = OFF")
"""`Revision` checks foreign keys once for each distinct value. SQLite would spend a third of a load doing so by row."""


@dataclass(frozen=True)
class Store:
    """The book at `path`. `wait` is how many seconds to wait for someone else's work to end.

    With `seen`, a write is refused unless that is still the latest revision.
    """

    path: Path
    wait: float = 30
    seen: int | None = None

    @contextmanager
    def reading(self, revision: int | None = None) -> Iterator[Snapshot]:
        with self._transaction("DEFERRED") as connection:
            latest = _latest_revision(connection)
            if revision is not None and not 1 <= revision <= latest:
                raise Refusal(f"There is no revision {revision}. The book's revisions run from 1 to {latest}.")
            yield Snapshot(connection, self.path, revision or latest)

    @contextmanager
    def writing(self, user: str, action: str, reason: str | None = None, *, create: bool = False) -> Iterator[Revision]:
        """A new revision, stored whole when the block ends, or not at all."""
        is_new = create and not os.path.lexists(self.path)
        try:
            with self._transaction("IMMEDIATE", create=create) as connection:
                self._refuse_if_changed(connection)
                revision = Revision(connection, self.path, _latest_revision(connection) + 1, user, action, reason)
                yield revision
                if revision.seals and not revision.discarded:
                    revision.finish()
                    self._commit(connection)
        finally:
            with suppress(OSError):
                if is_new and not self.path.stat().st_size and not Path(f"{self.path}-journal").exists():
                    self.path.unlink()

    def backup(self, target: Path) -> None:
        """Write a consistent copy of the book, in the format that it has."""
        with self._opened() as connection:
            connection.execute("BEGIN DEFERRED")
            if self._format(connection) is None:
                raise self._refusal(faults.NO_BOOK)
            copy_book(connection, self.path, target)

    @contextmanager
    def _transaction(self, kind: str, *, create: bool = False) -> Iterator[sqlite3.Connection]:
        with self._opened(create=create) as connection:
            connection.execute(f"BEGIN {kind}")
            version = self._format(connection)
            if version is None and not create:
                raise self._refusal(faults.NO_BOOK)
            if version is None:
                migrations.create(connection)
            elif version < migrations.FORMAT:
                connection.execute("ROLLBACK")
                self._upgrade(connection)
                connection.execute(f"BEGIN {kind}")
            yield connection

    @contextmanager
    def _opened(self, *, create: bool = False) -> Iterator[sqlite3.Connection]:
        """The book keeps a rollback journal. Unlike WAL it needs no shared memory, and leaves one file when idle."""
        if self.path.is_dir():
            raise self._refusal(faults.NOT_A_BOOK)
        if not create and not self.path.is_file():
            raise self._refusal(faults.NO_BOOK)
        with (
            bulk.HANDLES.kept_open(),
            faults.in_plain_words(self.path),
            closing(self._connect(create=create)) as connection,
        ):
            try:
                for pragma in PRAGMAS:
                    connection.execute(f"PRAGMA {pragma}")
                yield connection
            except FileNotFoundError:
                self._refuse_if_moved()
                raise
            except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, sqlite3.IntegrityError):
                faults.refuse_if_damaged(connection, self.path)  # a damaged page can yield any kind of nonsense
                raise

    def _connect(self, *, create: bool) -> sqlite3.Connection:
        address = bulk.address(self.path, "mode=rwc" if create else "mode=rw")
        return sqlite3.connect(address, timeout=self.wait, isolation_level=None, uri=True, check_same_thread=False)

    def _format(self, connection: sqlite3.Connection) -> str | None:
        """None for an empty file, which is what a first import leaves if it is killed."""
        if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return None
        if connection.execute("PRAGMA application_id").fetchone()[0] != migrations.APPLICATION_ID:
            raise self._refusal(faults.NOT_A_BOOK)
        version = str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
        if not version.isdecimal():
            raise Refusal(faults.DAMAGED.format(path=self.path, error="its format is not recorded"))
        if version > migrations.FORMAT:
            raise self._refusal(faults.NEWER)
        return version

    def _upgrade(self, connection: sqlite3.Connection) -> None:
        """Take a backup, then migrate. Someone else may have done both in the meantime."""
        connection.execute("BEGIN DEFERRED")
        version = self._format(connection)
        if version is not None and version < migrations.FORMAT:
            copy_book(connection, self.path, name_before_upgrade(self.path, version))
        connection.execute("ROLLBACK")
        migrations.upgrade(connection)

    def _commit(self, connection: sqlite3.Connection) -> None:
        self._refuse_if_moved()
        connection.execute("COMMIT")

    def _refuse_if_changed(self, connection: sqlite3.Connection) -> None:
        if self.seen not in (None, latest := _latest_revision(connection)):
            last = connection.execute("SELECT user, action FROM revisions WHERE revision = ?", [latest]).fetchone()
            who = f" Its latest change is revision {latest}, by {last[0]} ({last[1]})." if last else ""
            raise Refusal(f"The book has changed since you looked at it.{who} Nothing was stored. Look again first.")

    def _refuse_if_moved(self) -> None:
        """Outside Windows, an open file can be deleted and would take the commit with it."""
        if not self.path.exists():
            raise self._refusal(faults.MOVED)

    def _refusal(self, message: str) -> Refusal:
        return Refusal(message.format(path=self.path))


def _latest_revision(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT coalesce(max(revision), 0) FROM revisions").fetchone()[0])
