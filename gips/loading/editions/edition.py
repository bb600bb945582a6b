"""One edition of a file or sheet: the keys of the rows that it gives to one table."""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from composites.dates import ALWAYS, NEVER, Flags, last_day, month_of
from gips.loading.stored_columns import RENAMED, columns_of, inline_flows, shaped, stored_name
from gips.reading import InputTable
from gips.reading.edits import edit_number
from gips.store import Snapshot, among
from gips.store.table_shapes import TableShape

MOST_KEYS = 2_000_000
"""A longer table is a bulk load, which no spreadsheet could hold. Its keys are not listed."""
FIGURES = ("amount", "value")
_BEARING_ON_KEYS = ("withdrawn", "amount", "flow", "line")

Name = tuple[str, str]
"""A file's name without its folder, and its sheet's, in lower case."""


def file_and_sheet(source: str) -> tuple[str, str]:
    """The parts of a source's name, such as "in/master.xlsx [Flows]". No sheet's name has a bracket in it."""
    match = re.fullmatch(r"(.*) \[([^\[\]]*)\]", source, re.DOTALL)
    return (match[1], match[2]) if match else (source, "")


def name_of(source: str) -> Name:
    """Each edit made in the workbench is a file of its own, whatever it is called."""
    path, sheet = file_and_sheet(source)
    file = re.split(r"[/\\]", path)[-1].casefold()
    return f"{edit}/{file}" if (edit := edit_number(path)) else file, sheet.casefold()


@dataclass(eq=False, kw_only=True)
class Edition:
    """`read` gives the key columns, and `absent` for a key that the file withdraws, or has lacked since last time.

    `source` is the path as it was given. A table without dates runs from `ALWAYS` to `NEVER`. A flow column's
    edition has that of its `valuations`. An edition that is not `listed` is known only by the rows that name it.
    `sync` is False for a file that, its layout says, never holds all its rows.
    """

    file: int
    source: str
    sha256: str
    shape: TableShape
    first: int
    last: int
    rows: int
    read: Callable[[], pd.DataFrame]
    revision: int
    listed: bool = True
    sync: bool | None = None
    valuations: "Edition | None" = None

    @cached_property
    def name(self) -> Name:
        return name_of(self.source)

    @property
    def table(self) -> str:
        return self.shape.name

    @cached_property
    def mentioned(self) -> pd.DataFrame:
        return self.read().drop_duplicates(self.shape.key, ignore_index=True)

    @cached_property
    def keys(self) -> pd.DataFrame:
        return self.mentioned.loc[~self.mentioned["absent"], self.shape.key]

    @property
    def subject(self) -> str:
        """The column that says whom a row is about."""
        return next(name for name in self.shape.key if name != "day")

    def is_about(self, rows: pd.DataFrame) -> Flags:
        """Whether it has anything on each row's portfolio, index or other subject."""
        return rows[self.subject].isin((self.valuations or self).keys[self.subject]).to_numpy()

    def shared_with(self, other: "Edition") -> pd.DataFrame:
        return self.keys[found_in(self.keys, other.keys, self.shape.key)]

    def repeats(self, other: "Edition") -> bool:
        """Whether it gives rows under the very same keys."""
        if (self.first, self.last, self.rows) != (other.first, other.last, other.rows):
            return False
        if self.sha256 == other.sha256:
            return True
        return other.listed and len(self.keys) == len(other.keys) == len(self.shared_with(other))

    def overlaps(self, rows: pd.DataFrame) -> bool:
        """Whether it could have any of these keys. A monthly figure's key is the end of its month."""
        return "day" not in rows or bool(rows["day"].between(self.first, int(last_day(month_of(self.last)))).any())

    def record(self, lacking: pd.DataFrame | None = None) -> dict[str, Any]:
        """Its row of `file_keys`. What it is `lacking` is kept too, for a later --sync to withdraw."""
        row = {"file": self.file, "table_name": self.table, "first": self.first, "last": self.last, "rows": self.rows}
        if not self.listed:
            return row | {"withdrawn": False, "keys": None}
        keys = self.keys.assign(absent=False)
        if lacking is not None and len(lacking):
            keys = pd.concat([keys, lacking[self.shape.key].assign(absent=True)], ignore_index=True)
        return row | {"withdrawn": False, "keys": _packed(keys)}

    def withdrawal(self) -> dict[str, Any]:
        return replace(self, listed=False).record() | {"withdrawn": True}


def editions_of(
    snapshot: Snapshot, table: InputTable, file: int, ids: Mapping[str, Mapping[str, int]], *, sync: bool
) -> Iterator[Edition]:
    """What an incoming table gives. A valuations table may give flows as well."""
    shape, rows = snapshot.shape(stored_name(table.kind)), table.rows
    dated = "day" in shape.key and len(rows)

    def keys(shape: TableShape, part: pd.DataFrame, *, inline: bool = False) -> pd.DataFrame:
        if part.empty:
            return no_keys(shape)
        wanted = [name for name in part if RENAMED.get(str(name), name) in (*shape.key, *_BEARING_ON_KEYS)]
        columns = columns_of(replace(table, rows=part[wanted]), slice(None), file, ids)
        columns = shaped(shape, inline_flows(columns) if inline else columns)
        return pd.DataFrame({name: columns[name] for name in shape.key} | {"absent": columns["withdrawn"]})

    edition = Edition(
        file=file,
        source=table.source.name,
        sha256=table.source.sha256,
        shape=shape,
        first=int(rows["date"].min()) if dated else ALWAYS,
        last=int(rows["date"].max()) if dated else NEVER,
        rows=len(rows),
        read=partial(keys, shape, rows),
        revision=snapshot.revision,
        listed=len(rows) <= MOST_KEYS,
        sync=(sync or None) if table.sync is None else table.sync,
    )
    yield edition
    if "flow" in rows and len(rows):
        flows, given = snapshot.shape("flows"), rows[rows["flow"].fillna(0) != 0]
        read = partial(keys, flows, given, inline=True)
        yield replace(edition, shape=flows, rows=len(given), read=read, valuations=edition)


def one_for_each_table(editions: Iterable[Edition]) -> Iterator[Edition]:
    """A provider's download can give to one table from several of its sections."""
    parts: dict[tuple[int, str], list[Edition]] = {}
    for edition in editions:
        parts.setdefault((edition.file, edition.table), []).append(edition)
    for theirs in parts.values():
        filled = [one for one in theirs if one.rows] or theirs[:1]
        yield filled[0] if len(filled) == 1 else _joined(filled)


def _joined(parts: list[Edition]) -> Edition:
    return replace(
        parts[0],
        first=min(one.first for one in parts),
        last=max(one.last for one in parts),
        rows=sum(one.rows for one in parts),
        read=lambda: pd.concat([one.mentioned for one in parts]),
        valuations=None,
    )


def no_keys(shape: TableShape) -> pd.DataFrame:
    return pd.DataFrame({name: np.empty(0, shape.dtypes[name]) for name in shape.key} | {"absent": np.empty(0, bool)})


def _packed(keys: pd.DataFrame) -> str:
    table, sink = pa.table({str(name): cells.to_numpy() for name, cells in keys.items()}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as stream:
        stream.write_table(table)
    return base64.b64encode(sink.getvalue()).decode()


def unpacked(text: str) -> pd.DataFrame:
    table = pa.ipc.open_stream(base64.b64decode(text)).read_all()
    return pd.DataFrame({name: table[name].to_numpy() for name in table.column_names})


def found_in(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> Flags:
    """Whether each of `rows` has the key of one of `others`."""
    if rows.empty or others.empty:
        return np.zeros(len(rows), dtype=bool)
    ours, theirs = rows[key[0]], others[key[0]]
    found = np.array(ours.isin(theirs))  # the first column is quick to compare, and often settles most rows
    both = pd.concat([rows.loc[found, key], others.loc[theirs.isin(ours), key]], ignore_index=True)
    numbers, count = both.groupby(key, sort=False, dropna=False).ngroup().to_numpy(), int(found.sum())
    found[found] = np.isin(numbers[:count], numbers[count:])
    return found


def in_force_among(snapshot: Snapshot, shape: TableShape, keys: pd.DataFrame) -> pd.DataFrame:
    """The stored rows that are in force under these keys."""
    first = shape.key[0]
    conditions: list[Any] = [] if first == "day" else [among(first, keys[first].unique().tolist())]
    if "day" in keys and len(keys):
        conditions.append(("day BETWEEN ? AND ?", keys["day"].min(), keys["day"].max()))
    is_a_list = shape.name == "holdings"
    figures = [name for name in FIGURES if name in shape.dtypes and not is_a_list]
    rows = snapshot.current(shape.name, *conditions if len(keys) else ["FALSE"], names=["file", *figures])
    rows = rows.drop_duplicates(shape.key) if is_a_list else rows
    return rows[found_in(rows, keys, shape.key)].reset_index(drop=True)
