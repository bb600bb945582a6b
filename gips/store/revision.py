"""Writing one revision: its rows, their seals, and its link in the hash chain."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from error_log.chain import Entry, Seal, digest_rows, link_hash
from gips.store.inserting import MANY_ROWS, insert
from gips.store.snapshot import Columns, Snapshot, among, changes, distinct, row_count, texts
from gips.store.table_shapes import TableShape


class Revision(Snapshot):
    """The revision being written. It sees its own rows, and leaves no trace if it stores none."""

    def __init__(
        self, connection: sqlite3.Connection, path: Path, number: int, user: str, action: str, reason: str | None
    ) -> None:
        super().__init__(connection, path, number)
        self.entry = Entry(number, datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), user, action, reason)
        self.seals: list[Seal] = []
        self.discarded = False

    @property
    def before(self) -> Snapshot:
        return self.at(self.revision - 1)

    def discard(self) -> None:
        """Store nothing when the transaction ends, as for a dry run."""
        self.discarded = True

    def append(self, table: str, rows: pd.DataFrame | Columns | Sequence[Mapping[str, Any]]) -> None:
        """Add rows, filling in `revision`, and `withdrawn` and `seq` unless given. Missing columns stay empty.

        A revision seals each block of a table once, so all its rows for a block must come in one call.
        """
        given = rows if isinstance(rows, dict) else {str(name): cells for name, cells in pd.DataFrame(rows).items()}
        if not given or not row_count(given):
            return
        if not self.seals:
            self.connection.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?)", self.entry)
            self._written.add("revisions")
        self._written.add(table)
        shape = self.shape(table)
        completed = self._completed(shape, given)
        for block, columns in blocks(shape, completed):
            self.seals.append(Seal(table, block, row_count(columns), self._insert(table, columns)))
        self._check_references(table, completed)

    def _check_references(self, table: str, columns: Columns) -> None:
        keys = self.connection.execute('SELECT "from", "table", "to" FROM pragma_foreign_key_list(?)', [table])
        for column, parent, key in (one for one in keys.fetchall() if one[0] in columns):
            wanted = distinct(columns[column])
            condition, listed = among(key, wanted)
            (found,) = self.connection.execute(
                f'SELECT count(*) FROM "{parent}" WHERE {condition}', [listed]
            ).fetchone()
            if found != len(wanted):
                raise sqlite3.IntegrityError(f"{table}.{column} refers to a row that {parent} lacks")

    def _insert(self, table: str, columns: Columns) -> str:
        """Insert the rows and return their digest, which for many rows another core works out meanwhile."""
        if row_count(columns) < MANY_ROWS:
            insert(self.connection, table, columns)
            return digest_rows(columns)
        with ThreadPoolExecutor(1) as pool:
            digest = pool.submit(digest_rows, columns)
            insert(self.connection, table, columns)
            return digest.result()

    def finish(self) -> None:
        if self.seals:
            self._written |= {"seals", "chain"}
            self.connection.executemany(f"INSERT INTO seals VALUES ({self.revision}, ?, ?, ?, ?)", self.seals)
            link = link_hash(self.before.hash, self.entry, self.seals)
            self.connection.execute("INSERT INTO chain VALUES (?, ?)", [self.revision, link])

    def _completed(self, shape: TableShape, rows: Mapping[str, Any]) -> Columns:
        """The rows as the database will give them back, in order of the primary key."""
        if unknown := rows.keys() - shape.dtypes.keys():
            raise KeyError(f"{shape.name} has no column {unknown}")
        columns = {name: _as_stored(rows[name], dtype) for name, dtype in shape.dtypes.items() if name in rows}
        columns["revision"] = np.full(row_count(rows), self.revision)
        if "withdrawn" in shape.dtypes:
            columns.setdefault("withdrawn", np.zeros(row_count(rows), dtype=np.int64))
        key = [name for name in shape.primary_key if name not in ("revision", "seq")]
        if key and not in_order(columns, key):
            order = np.lexsort([columns[name] for name in reversed(key)])
            columns = {name: column[order] for name, column in columns.items()}
        if "seq" in shape.dtypes:
            position = np.arange(row_count(rows))
            columns["seq"] = position - np.maximum.accumulate(position * changes(columns, key))
        return columns


def blocks(shape: TableShape, columns: Columns) -> Iterator[tuple[int, Columns]]:
    """Rows that are in order of the primary key, by block."""
    if shape.block_size is None:
        yield 0, columns
        return
    numbers = columns[shape.primary_key[0]] // shape.block_size
    starts = np.flatnonzero(changes({"block": numbers}, ["block"])).tolist()
    for start, end in zip(starts, [*starts[1:], len(numbers)], strict=True):
        yield int(numbers[start]), {name: column[start:end] for name, column in columns.items()}


def _as_stored(cells: pd.Series | NDArray[Any], dtype: str) -> NDArray[Any]:
    """Text as objects, with None for an empty cell. Numbers as integers where none can be empty, else as floats."""
    column = np.asarray(cells)
    if column.dtype.kind in "iub" and dtype != "O":
        return column.astype(np.int64, copy=False)
    if dtype == "O":
        return texts(column)
    return (np.where(pd.isna(column), np.nan, column) if column.dtype == object else column).astype(dtype, copy=False)


def in_order(columns: Columns, key: Sequence[str]) -> bool:
    tied = np.ones(max(row_count(columns) - 1, 0), dtype=bool)
    for name in key:
        earlier, later = columns[name][:-1], columns[name][1:]
        if (tied & (earlier > later)).any():
            return False
        tied &= earlier == later
    return True
