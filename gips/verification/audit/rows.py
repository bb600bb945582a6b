"""Whether every stored row is as its revision sealed it. Nothing here trusts a cell to have its column's type."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from error_log.chain import Seal, digest_rows
from gips.store import Snapshot
from gips.store.snapshot import Columns, changes, row_count, take
from gips.store.table_shapes import TableShape, quoted
from gips.verification.audit.faults import Fault

NUMBERS = {int, float, type(None)}
Place = tuple[float, float]
"""A revision and a block."""


@dataclass(frozen=True)
class Part:
    """The rows of a table that meet the SQL condition `where`, and their seals by revision and block."""

    shape: TableShape
    where: str
    seals: Mapping[Place, Seal]


def parts_of(shape: TableShape, seals: Mapping[int, Sequence[Seal]]) -> list[Part]:
    """A part for each sealed block. Together they take in every possible key, so that no row can lie between them."""
    by_block: dict[int, dict[Place, Seal]] = {}
    for revision, theirs in seals.items():
        for seal in (seal for seal in theirs if seal.table == shape.name):
            by_block.setdefault(seal.block if shape.block_size else 0, {})[revision, seal.block] = seal
    key, (first, *others) = quoted(shape.primary_key[:1]), sorted(by_block) or [0]
    edges = [block * (shape.block_size or 0) for block in others]
    lows, highs = ["TRUE", *(f"{key} >= {edge}" for edge in edges)], [*(f"{key} < {edge}" for edge in edges), "TRUE"]
    return [
        Part(shape, f"{low} AND {high}", by_block.get(block, {}))
        for block, low, high in zip([first, *others], lows, highs, strict=True)
    ]


def lenient_text(raw: bytes) -> str:
    return raw.decode(errors="surrogateescape")


@dataclass(frozen=True)
class Scan:
    """What reading a part showed. In a table that has days, `first_days` is the earliest that each revision stored."""

    table: str
    faults: list[Fault]
    first_days: dict[float, float]


def scan(snapshot: Snapshot, part: Part) -> Scan:
    found, first_days = dict[Place, tuple[int, str]](), dict[float, float]()
    for (revision, block), columns in _by_place(part.shape, _read(snapshot, part)):
        found[revision, block] = row_count(columns), digest_rows(columns)
        if "day" in part.shape.primary_key and "day" in columns:
            first_days[revision] = min(float(columns["day"].min()), first_days.get(revision, np.inf))
    return Scan(part.shape.name, list(_faults(part, found)), first_days)


def _faults(part: Part, found: Mapping[Place, tuple[int, str]]) -> Iterator[Fault]:
    for revision, block in sorted({*found, *part.seals}):
        seal = part.seals.get((revision, block))
        (rows, digest), sealed = found.get((revision, block), (0, "")), seal.rows if seal else 0
        if seal is None or (rows, digest) != (seal.rows, seal.digest):
            number = int(revision) if float(revision).is_integer() else None
            yield Fault(part.shape.name, number, _what_happened(rows, sealed))


def _what_happened(rows: int, sealed: int) -> str:
    if rows == sealed:
        return f"A row was edited: the {sealed:,} sealed together no longer give their digest."
    what = "deleted" if rows < sealed else "slipped in"
    change = "A row was" if abs(rows - sealed) == 1 else f"{abs(rows - sealed):,} rows were"
    return f"{change} {what}: {sealed:,} sealed, {rows:,} found."


def _by_place(shape: TableShape, columns: Columns) -> Iterator[tuple[Place, Columns]]:
    """The rows of each revision and block."""
    first_key, size = columns[shape.primary_key[0]], shape.block_size
    places = {
        "block": np.floor(first_key / size) if size else np.zeros(len(first_key)),
        "revision": columns["revision"],
    }
    order = np.lexsort(list(places.values()))
    starts = np.flatnonzero(changes(take(places, order), list(places)))
    for rows in np.split(order, starts)[1:]:
        place = float(places["revision"][rows[0]]), float(places["block"][rows[0]])
        yield place, columns if len(starts) == 1 else take(columns, rows)


def _read(snapshot: Snapshot, part: Part) -> Columns:
    """The rows in order of the key, with every number as a float."""
    shape = part.shape
    dtypes = {name: "O" if dtype == "O" else "f8" for name, dtype in shape.dtypes.items()}
    source = f'FROM "{shape.name}" WHERE {part.where} ORDER BY {quoted(shape.primary_key)}'
    sql = f"SELECT {quoted(list(dtypes))} {source}"
    if found := _without_blank_columns(snapshot, source, dtypes) or snapshot.in_bulk(sql, [], dtypes):
        return found
    cells = list(chain.from_iterable(snapshot.untyped(sql)))
    return {name: _column(cells[at :: len(dtypes)], dtype) for at, (name, dtype) in enumerate(dtypes.items())}


def _without_blank_columns(snapshot: Snapshot, source: str, dtypes: dict[str, str]) -> Columns | None:
    """A blank column adds nothing to a digest. So those that the first row leaves blank are not fetched, if all do."""
    first = chain.from_iterable(snapshot.untyped(f"SELECT {quoted(list(dtypes))} {source} LIMIT 1"))
    blank = [name for name, cell in zip(dtypes, first, strict=False) if cell is None]
    if not blank or "revision" in blank:
        return None
    others = {name: dtype for name, dtype in dtypes.items() if name not in (*blank, "revision")}
    revision_if_blank = f"CASE WHEN coalesce({quoted(blank)}, NULL) IS NULL THEN revision END"
    sql = f"SELECT {revision_if_blank}, {quoted(list(others))} {source}"
    found = snapshot.in_bulk(sql, [], {"revision": "f8", **others})
    return found if found and not np.isnan(found["revision"]).any() else None


def _column(cells: list[Any], dtype: str) -> NDArray[Any]:
    """A cell of the wrong type becomes one that no revision stores, so that the digest shows it."""
    types = set(map(type, cells))
    if dtype == "O":
        return np.array(
            [ascii(one) if type(one) is bytes else one for one in cells] if bytes in types else cells, object
        )
    return np.array(cells if types <= NUMBERS else [one if type(one) in NUMBERS else np.inf for one in cells], float)
