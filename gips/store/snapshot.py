"""Reading the book as it stood at one revision."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gips.store.bulk import BulkReader, address
from gips.store.table_shapes import TableShape, quoted

Columns = dict[str, NDArray[Any]]
SERIALIZED = 3


def among(column: str, values: Iterable[Any]) -> tuple[str, str]:
    """The condition that a column holds one of any number of values, and its one parameter."""
    listed = values.tolist() if isinstance(values, np.ndarray | pd.Series | pd.Index) else list(values)
    return f'"{column}" IN (SELECT value FROM json_each(?))', json.dumps(listed)


def row_count(columns: Mapping[str, Any]) -> int:
    return len(next(iter(columns.values())))


def take(columns: Columns, rows: NDArray[Any]) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    """The rows of several parts. A column that a part lacks is empty there."""
    dtypes = {name: column.dtype for part in parts for name, column in part.items()}
    if len(parts) == 1:
        return parts[0]
    return {
        name: np.concatenate([part[name] if name in part else blanks(row_count(part), dtype) for part in parts])
        for name, dtype in dtypes.items()
    }


def blanks(count: int, dtype: Any) -> NDArray[Any]:
    return np.full(count, None) if np.dtype(dtype).kind == "O" else np.full(count, np.nan)


def texts(cells: pd.Series | NDArray[Any]) -> NDArray[Any]:
    """Python strings, with None for a blank."""
    return np.where(pd.isna(cells), np.array(None), np.asarray(cells, dtype=object))


def changes(columns: Mapping[str, NDArray[Any]], key: Sequence[str]) -> NDArray[np.bool_]:
    """Which rows differ in their key from the row before."""
    differs = np.zeros(row_count(columns), dtype=bool)
    differs[:1] = True
    for name in key:
        differs[1:] |= columns[name][1:] != columns[name][:-1]
    return differs


def distinct(column: NDArray[Any]) -> NDArray[Any]:
    """The different cells that are not blank. It is quick where equal ones stand together, as those of a key do."""
    cells = pd.unique(column[changes({"cells": column}, ["cells"])])
    return np.asarray(cells[~pd.isna(cells)])


def in_force(versions: Columns, key: Sequence[str]) -> Columns:
    """Of rows in order of key and revision, those of each key's latest revision that are not withdrawn."""
    starts = changes(versions, key)
    latest = versions["revision"][np.roll(starts, -1)][starts.cumsum() - 1]
    keep = (versions["revision"] == latest) & (versions["withdrawn"] == 0)
    return {name: column[keep] for name, column in versions.items() if name != "withdrawn"}


class Snapshot:
    """An open transaction that sees no row later than `revision`.

    A condition is SQL on the table and `codes`, or a tuple of that and its parameters. Rows come in order of the key.
    Any thread may call the methods, but only the one that opened the transaction uses `connection` itself.
    """

    def __init__(self, connection: sqlite3.Connection, path: Path, revision: int) -> None:
        self.connection, self.path, self.revision = connection, path, revision
        self._shapes: dict[str, TableShape] = {}
        self._bulk, self._turn = BulkReader(path), Lock()
        self._written: set[str] = set()
        self._only: frozenset[str] | None = None

    @property
    def committed(self) -> bool:
        """Whether the file itself holds all that this snapshot reads."""
        return not self.connection.total_changes if self._only is None else self._only.isdisjoint(self._written)

    @property
    def suits_threads(self) -> bool:
        """Whether several threads can gain by reading at once. sqlite3 is their fallback, and must allow that."""
        return self.committed and sqlite3.threadsafety == SERIALIZED

    def at(self, revision: int) -> "Snapshot":
        other = Snapshot(self.connection, self.path, revision)
        other._shapes, other._bulk, other._turn, other._written = self._shapes, self._bulk, self._turn, self._written
        return other

    def for_reading(self, *tables: str) -> "Snapshot":
        """The same, for a reader of these tables alone. Their pages stay as they are while others are written."""
        other = self.at(self.revision)
        other._only = frozenset(tables)
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        """While it is `committed`, a snapshot can be sent to a worker process, which reads under this one's lock."""
        return _without_lock, (self.path, self.revision)

    @property
    def hash(self) -> str:
        """The hash of the latest finished revision."""
        found = self.connection.execute(
            "SELECT hash FROM chain WHERE revision <= ? ORDER BY revision DESC LIMIT 1", [self.revision]
        ).fetchone()
        return str(found[0]) if found else ""

    def shape(self, table: str) -> TableShape:
        if table not in self._shapes:
            with self._turn:
                self._shapes[table] = TableShape.read(self.connection, table)
        return self._shapes[table]

    def arrays(self, sql: str, parameters: Sequence[Any], dtypes: Mapping[str, str]) -> Columns:
        """A query's columns as arrays. NULL is NaN among floats. sqlite3 would bind a numpy number as a blob."""
        plain = [value.item() if isinstance(value, np.generic | np.ndarray) else value for value in parameters]
        if found := self.in_bulk(sql, plain, dtypes):
            return found
        by_number = {str(number): value for number, value in enumerate(plain, start=1)}  # Python 3.12 wants ?1 named
        with self._turn:
            cursor = self.connection.execute(sql, by_number if "?1" in sql else plain)
            rows = np.fromiter(cursor, dtype=list(dtypes.items()))
        return {name: np.ascontiguousarray(rows[name]) for name in dtypes}

    def untyped(self, sql: str) -> list[tuple[Any, ...]]:
        """A query's rows, whatever their cells hold."""
        with self._turn:
            return self.connection.execute(sql).fetchall()

    def in_bulk(self, sql: str, parameters: Sequence[Any], dtypes: Mapping[str, str]) -> Columns | None:
        """The same, if the fast way is open and every cell has its column's type."""
        return self._bulk.arrays(sql, parameters, dtypes) if self.committed else None

    def columns(self, table: str, *conditions: str | tuple[Any, ...], names: Sequence[str] = ()) -> Columns:
        shape = self.shape(table)
        names = list(dict.fromkeys(names or shape.dtypes))
        parts = [(one,) if isinstance(one, str) else one for one in (*conditions, ("revision <= ?", self.revision))]
        where = " AND ".join(f"({part[0]})" for part in parts)
        sql = f'SELECT {quoted(names)} FROM "{table}" WHERE {where} ORDER BY {quoted(shape.primary_key)}'
        parameters = [value for part in parts for value in part[1:]]
        return self.for_reading(table, "codes").arrays(sql, parameters, {name: shape.dtypes[name] for name in names})

    def rows(self, table: str, *conditions: str | tuple[Any, ...], names: Sequence[str] = ()) -> pd.DataFrame:
        """Every stored row, replaced ones too."""
        return pd.DataFrame(self.columns(table, *conditions, names=names), copy=False)

    def current_columns(self, table: str, *conditions: str | tuple[Any, ...], names: Sequence[str] = ()) -> Columns:
        key = self.shape(table).key
        found = self.columns(table, *conditions, names=[*key, "revision", "withdrawn", *names] if names else ())
        return in_force(found, key)

    def current(self, table: str, *conditions: str | tuple[Any, ...], names: Sequence[str] = ()) -> pd.DataFrame:
        """The rows in force in a versioned table: their key, revision and `names`. Conditions must be on the key."""
        return pd.DataFrame(self.current_columns(table, *conditions, names=names), copy=False)

    def file_names(self) -> dict[int, str]:
        """The name of each imported file, by the number that a fact's `file` holds."""
        return dict(zip(*self.columns("files", names=["id", "name"]).values(), strict=True))

    def next_id(self, table: str) -> int:
        """The next free value of a table's first key column."""
        column = self.shape(table).primary_key[0]
        return int(self.connection.execute(f'SELECT coalesce(max("{column}"), 0) + 1 FROM "{table}"').fetchone()[0])


@cache
def _without_lock(path: Path, revision: int) -> Snapshot:
    """A lock of its own would wait behind any writer who is waiting for the parent's."""
    connection = sqlite3.connect(address(path, "mode=ro&immutable=1"), uri=True, check_same_thread=False)
    return Snapshot(connection, path, revision)
