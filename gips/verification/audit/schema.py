"""Whether the book's structure is what the migrations make, and whether SQLite finds the file sound."""

import sqlite3
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from gips.store import Snapshot, migrations
from gips.store.table_shapes import TableShape
from gips.verification.audit.faults import Fault

MOST_COMPLAINTS = 10


class SchemaObject(NamedTuple):
    """A table, index, trigger or view. Its `sql` has all that there is to know of it, generated columns included."""

    kind: str
    table: str
    sql: str


@cache
def expected_shapes() -> dict[str, TableShape]:
    """The tables as the migrations make them, so that nothing is taken on the word of the book."""
    with migrations.model() as model:
        tables = [name for name, one in _schema(model).items() if one.kind == "table" and name != "alembic_version"]
        return {table: TableShape.read(model, table) for table in tables}


def _schema(connection: sqlite3.Connection) -> dict[str, SchemaObject]:
    """Without the statistics that ANALYZE leaves, which change no result, and the indices that a table's keys imply."""
    sql = "SELECT name, type, tbl_name, sql FROM sqlite_master WHERE sql NOTNULL AND name NOT GLOB 'sqlite_stat[1-4]'"
    rows = sorted(connection.execute(sql))
    return {name: SchemaObject(kind, table, " ".join(text.split())) for name, kind, table, text in rows}


def schema_faults(connection: sqlite3.Connection) -> tuple[list[Fault], list[Fault]]:
    """The book's own tables that are missing or altered, whose rows cannot be checked, and every other difference.

    What someone added is a fault too: a trigger could change rows as they are stored, and an index refuse them.
    """
    with migrations.model() as model:
        expected, found = _schema(model), _schema(connection)
    tables, others = [], []
    for name, one in expected.items():
        if found.get(name) == one:
            continue
        if one.kind == "table":
            what = "The table's columns or key were altered." if name in found else "The table is missing."
            tables.append(Fault(name, None, what))
        else:
            others.append(Fault(one.table, None, f"The {one.kind} {name} was dropped or altered."))
    added = {name: one for name, one in found.items() if name not in expected}
    return tables, others + [Fault(one.table, None, f"The {one.kind} {name} was added.") for name, one in added.items()]


def integrity_faults(snapshot: Snapshot) -> list[Fault]:
    """SQLite's own check of every page, and of every index against its table."""
    return [Fault("file", None, f"SQLite finds it damaged: {complaint}.") for complaint in _complaints(snapshot)]


def _complaints(snapshot: Snapshot) -> Iterator[str]:
    for verdict in snapshot.arrays(f"PRAGMA integrity_check({MOST_COMPLAINTS})", [], {"verdict": "O"})["verdict"]:
        if verdict != "ok":
            yield verdict.splitlines()[-1]
