"""Setting incoming rows against the stored ones: new, unchanged, replacing, or already superseded by a correction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from composites.dates import Flags, Ints
from gips.loading.problems import Complaints
from gips.loading.undone_corrections import Undoing
from gips.reading.edits import edit_number
from gips.refusals import Problem
from gips.store import Revision, among
from gips.store.revision import in_order
from gips.store.snapshot import Columns, blanks, changes, distinct, joined, row_count, take
from gips.store.table_shapes import TableShape

ROWS_NAMED = 10
ABSENT = np.uint64(0)
"""The fingerprint of a key that has no row, or whose row is withdrawn."""


class Mode(Enum):
    """What a flow does to stored flows under the same key."""

    REFUSE = auto()
    REPLACE = auto()
    ADD = auto()
    CORRECT = auto()


@dataclass
class Counts:
    """What became of a table's rows. `superseded` ones were skipped, because a correction or an edit replaced them."""

    new: int = 0
    replaced: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    superseded: int = 0

    @property
    def stored(self) -> int:
        return self.new + self.replaced + self.withdrawn

    def __str__(self) -> str:
        always = ("new", "replaced", "unchanged")
        return ", ".join(f"{count:,} {name}" for name, count in vars(self).items() if count or name in always)


@dataclass
class Merge:
    """One table's part in a revision."""

    revision: Revision
    layout: TableShape
    mode: Mode
    corrections: Ints
    complaints: Complaints
    undoing: Undoing
    synced: Mapping[int, list[int]]
    """For each file that is synced, the earlier files of its name."""
    counts: Counts = field(default_factory=Counts)
    skipped: list[str] = field(default_factory=list)
    overruled: list[tuple[str, str]] = field(default_factory=list)

    def rows_to_store(self, incoming: Columns) -> tuple[Columns, Flags]:
        """The rows that change the book, and which of them replace or withdraw a stored one."""
        key = self.layout.key
        if not in_order(incoming, key):
            incoming = take(incoming, np.lexsort([incoming[name] for name in reversed(key)]))
        stored = self._stored(incoming)
        if not row_count(stored) and not incoming["withdrawn"].any() and changes(incoming, key).all():
            self.counts.new += row_count(incoming)
            return incoming, np.zeros(row_count(incoming), dtype=bool)
        return self.decide(Comparison(self.layout, self.completed(incoming, stored), stored, self.corrections))

    def completed(self, incoming: Columns, stored: Columns) -> Columns:
        return incoming

    def _stored(self, incoming: Columns) -> Columns:
        first = self.layout.key[0]
        conditions = [] if first == "day" else [among(first, distinct(incoming[first]))]
        days = [("day BETWEEN ? AND ?", incoming["day"].min(), incoming["day"].max())] if "day" in incoming else []
        return self.revision.before.columns(self.layout.name, *conditions, *days)

    def decide(self, rows: "Comparison") -> tuple[Columns, Flags]:
        standing = self.standing(rows)
        first = rows.first_among(standing)
        self.refuse_rivals(
            rows,
            standing & (rows.version != rows.version[first]) & (rows.fingerprint != rows.fingerprint[first]),
            first,
        )
        chosen = standing & (rows.version == rows.version[first]) & (rows.fingerprint != rows.current)
        return self.tally(rows, standing, chosen)

    def standing(self, rows: "Comparison") -> Flags:
        """The rows that count: not superseded, nor a withdrawal beside a row that takes the key's place."""
        superseded = rows.superseded & ~rows.synced & (self.mode != Mode.CORRECT)
        self.counts.superseded += int((superseded & ~rows.implied).sum())
        self.skipped += [
            self.complaints.place(rows.incoming, at) for at in np.flatnonzero(superseded & ~rows.implied)[:5]
        ]
        superseded |= self.edited(rows, ~superseded)
        unknown = rows.withdraws & ~rows.ever_stored & ~rows.may_miss
        self.complaints.add(
            rows.incoming,
            np.flatnonzero(unknown),
            lambda at: (
                f"The book has no {self.complaints.describe(rows.incoming, at)} to withdraw. Check its code and dates."
            ),
        )
        return np.asarray(~superseded & ~rows.needless)

    def edited(self, rows: "Comparison", standing: Flags) -> Flags:
        """Those of the `standing` rows whose key a later edit in the workbench gives."""
        numbers = {file: number for file, name in self.complaints.files.items() if (number := edit_number(name))}
        if not numbers:
            return np.zeros(len(standing), dtype=bool)
        edit = pd.Series(rows.incoming["file"]).map(numbers).fillna(0).to_numpy(np.int64)
        meant = standing & ~rows.implied & ~(rows.withdraws & (rows.incoming.get("inline", 0) != 0))
        latest = np.zeros(rows.keys, dtype=np.int64)
        np.maximum.at(latest, rows.key[meant], edit[meant])
        edited: Flags = standing & (edit < latest[rows.key])
        rows.may_miss |= np.isin(rows.key, rows.key[edited])
        winner = rows.first_among(meant & ~edited)
        differing = np.flatnonzero(edited & meant & (rows.fingerprint != rows.fingerprint[winner]))
        self.counts.superseded += len(differing)
        self.overruled += [
            (self.complaints.place(rows.incoming, at), self.complaints.place(rows.incoming, winner[at]))
            for at in differing[edit[differing] == 0][:5]
        ]
        return edited

    def refuse_rivals(self, rows: "Comparison", rivals: Flags, first: Ints) -> None:
        def message(at: int) -> str:
            other = self.complaints.place(rows.incoming, first[at])
            return f"The {self.complaints.describe(rows.incoming, at)} is also given in {other}. Keep one of them."

        self.complaints.add(rows.incoming, np.flatnonzero(rivals), message)

    def tally(self, rows: "Comparison", standing: Flags, chosen: Flags) -> tuple[Columns, Flags]:
        chosen = chosen & ~(rows.withdraws & (rows.first_among(chosen) != np.arange(len(chosen))))
        replaces = rows.current != ABSENT
        if self.mode == Mode.CORRECT:
            self.note_undoing(rows, chosen)
        self.counts.new += int((chosen & ~replaces).sum())
        self.counts.replaced += int((chosen & replaces & ~rows.withdraws).sum())
        self.counts.withdrawn += int((chosen & rows.withdraws).sum())
        self.counts.unchanged += int((standing & ~chosen & ~rows.implied).sum())
        return take(rows.incoming, chosen), replaces[chosen]

    def note_undoing(self, rows: "Comparison", chosen: Flags) -> None:
        """Withdrawing what a correction added is deliberate, unless it is only a 0 in a flow column."""
        unwinds = chosen & rows.withdraws & rows.added_by_correction
        revives = (chosen & rows.superseded & ~rows.withdraws) | (unwinds & (rows.incoming.get("inline", 0) != 0))
        self.undoing.rows += int((revives | unwinds).sum())
        at = np.flatnonzero(revives)
        for one in pd.Series(at).groupby(rows.corrected[rows.key[at]]).head(ROWS_NAMED).tolist():
            file, line = self.complaints.files[rows.incoming["file"][one]], int(rows.incoming["line"][one])
            row = Problem(file, line, f"The {self.complaints.describe(rows.incoming, one)}")
            self.undoing.named.append((int(rows.corrected[rows.key[one]]), row))


class Comparison:
    """Incoming rows beside every stored version of their keys. Each array has an entry for each incoming row.

    A version is one row or, in a table that keeps several under a key, all of a file's or a revision's rows for it.
    Versions are compared by fingerprint: the sum of their rows' 64-bit hashes, which ignores order.
    """

    def __init__(self, layout: TableShape, incoming: Columns, stored: Columns, corrections: Ints) -> None:
        self.layout, self.incoming, self.stored, self.corrections = layout, incoming, stored, corrections
        count = row_count(incoming)
        keys = pd.DataFrame(joined([{name: rows[name] for name in layout.key} for rows in (incoming, stored)]))
        numbers = keys.groupby(layout.key, sort=False).ngroup().to_numpy().astype(np.int64)
        self.key, self.stored_key, self.keys = numbers[:count], numbers[count:], int(numbers.max()) + 1
        self.withdraws = incoming["withdrawn"].astype(bool)
        self.implied = incoming.get("implied", np.zeros(count)).astype(bool)
        self.may_miss = incoming.get("may_miss", np.zeros(count)).astype(bool)
        self.synced: Flags = incoming.get("synced", np.zeros(count)) == 1
        by_file = _numbered(self.key, incoming["file"], incoming.get("inline", 0))
        self.version = by_file if "seq" in layout.dtypes else np.arange(count)
        self.fingerprint = _sums(self.version, self._hashes(incoming))
        self.needless = self.withdraws & np.isin(by_file, by_file[~self.withdraws])
        self.stored_hashes = self._hashes(stored)
        self.stored_fingerprint = _sums(_numbered(self.stored_key, stored["revision"]), self.stored_hashes)

    def _hashes(self, rows: Columns) -> np.ndarray:
        count, cells = row_count(rows), {}
        for name in set(self.layout.content) - {"inline"}:
            dtype = "O" if self.layout.dtypes[name] == "O" else "f8"
            column = rows.get(name, blanks(count, dtype)).astype(dtype)
            cells[name] = np.where(
                pd.isna(column), "" if dtype == "O" else np.nan, column if dtype == "O" else column + 0.0
            )
        hashes = pd.util.hash_pandas_object(
            pd.DataFrame(dict(sorted(cells.items()))), index=False
        ).to_numpy() | np.uint64(1)
        return np.where(rows["withdrawn"].astype(bool), ABSENT, hashes)

    def _latest(self, revisions: Ints) -> Ints:
        latest = np.zeros(self.keys, dtype=np.int64)
        np.maximum.at(latest, self.stored_key, revisions)
        return latest

    @cached_property
    def in_force(self) -> Flags:
        """For each stored row."""
        return np.asarray(
            (self.stored["revision"] == self._latest(self.stored["revision"])[self.stored_key])
            & (self.stored["withdrawn"] == 0)
        )

    @cached_property
    def current(self) -> np.ndarray:
        """The fingerprint of the version in force."""
        current = np.full(self.keys, ABSENT)
        current[self.stored_key[self.in_force]] = self.stored_fingerprint[self.in_force]
        return np.asarray(current[self.key])

    @property
    def ever_stored(self) -> Flags:
        return np.isin(self.key, self.stored_key)

    def matches(self, stored: Flags, fingerprints: np.ndarray) -> Flags:
        """Whether each row's version has the key and fingerprint of one of some stored rows."""
        mine, theirs = self.fingerprint + self.key.astype(np.uint64), fingerprints + self.stored_key.astype(np.uint64)
        return np.isin(mine, theirs[stored])

    @cached_property
    def by_source(self) -> np.ndarray:
        """For each stored row, the fingerprint of just those rows of its version that came from the same file."""
        return _sums(_numbered(self.stored_key, self.stored["revision"], self.stored["file"]), self.stored_hashes)

    @cached_property
    def corrected(self) -> Ints:
        """For each key, the latest correction that changed it, or 0."""
        revisions = self.stored["revision"]
        return self._latest(np.where(np.isin(revisions, self.corrections), revisions, 0))

    @property
    def added_by_correction(self) -> Flags:
        before = (self.stored["revision"] < self.corrected[self.stored_key]) & (self.stored["withdrawn"] == 0)
        return np.asarray((self.corrected[self.key] > 0) & ~np.isin(self.key, self.stored_key[before]))

    @cached_property
    def superseded(self) -> Flags:
        """A version that stood before a correction and is not in force. So is a key's absence before one."""
        earlier = self.stored["revision"] < self.corrected[self.stored_key]
        was = self.matches(earlier, self.stored_fingerprint) | self.matches(earlier, self.by_source)
        was |= (self.fingerprint == ABSENT) & (self.corrected[self.key] > 0)
        return np.asarray(was & (self.fingerprint != self.current))

    def first_among(self, rows: Flags) -> Ints:
        """The position of the first of `rows` with the same key, or of the last row of all if there is none."""
        first = np.full(self.keys, len(rows) - 1)
        np.minimum.at(first, self.key[rows], np.flatnonzero(rows))
        return np.asarray(first[self.key])


def _numbered(key: Ints, *others: Ints | int) -> Ints:
    """A number for each combination of a key with small whole numbers."""
    for other in others:
        key = pd.factorize(key * (int(np.max(other, initial=0)) + 1) + other)[0]
    return key


def _sums(groups: Ints, hashes: np.ndarray) -> np.ndarray:
    sums = np.zeros(groups.max(initial=0) + 1, dtype=np.uint64)
    np.add.at(sums, groups, hashes)
    return np.asarray(sums[groups])


class PortfolioMerge(Merge):
    def completed(self, incoming: Columns, stored: Columns) -> Columns:
        """A column that a file lacks keeps its stored value, so a list of closing dates cannot reset currencies."""
        key = self.layout.key
        held = pd.DataFrame({name: incoming[name] for name in key}).merge(
            self.revision.before.current(self.layout.name), how="left", on=key
        )
        for name in self.layout.content:
            given = np.nan_to_num(incoming.get(f"has_{name}", np.zeros(len(held)))).astype(bool)
            incoming[name] = np.where(given, incoming.get(name, np.nan), held[name].to_numpy(self.layout.dtypes[name]))
        return incoming
