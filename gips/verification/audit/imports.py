"""Whether any import changed a closed figure. Each is set against the book before it, as the import itself did."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from composites.benchmarks.market import FUTURE_DAYS
from composites.dates import month_label
from error_log.chain import Seal
from gips.close.calculation import Piece
from gips.close.method_versions import FIRST, version_at
from gips.close.result_changes import compare
from gips.corrections.affected_months import RULES
from gips.corrections.closed_figures import READ_WHEN_SHOWN, Comparison
from gips.facts.book_contents import Contents
from gips.logs.error_notes import described
from gips.store import Snapshot, among
from gips.store.snapshot import take
from gips.verification.audit.faults import Fault
from gips.verification.audit.rows import Scan

RESULTS = ("members", "composite_results", "portfolio_results", "firm_results")
FACTS = {*RULES, *READ_WHEN_SHOWN}
FIGURES_NAMED = 5


def import_faults(snapshot: Snapshot, seals: Mapping[int, Sequence[Seal]], scans: Iterable[Scan]) -> Iterator[Fault]:
    """The first version's guard looked at fewer figures, so the imports that it let in are not held to this list."""
    numbers = snapshot.columns("revisions", "action = 'import'", names=["revision"])["revision"].tolist()
    befores = {
        number: Contents(snapshot.at(number - 1)) for number in numbers if version_at(snapshot.at(number)) > FIRST
    }
    tables = {number: {seal.table for seal in seals.get(number, ())} for number in befores if befores[number].locks}
    earliest = _earliest_days(scans)
    for number, names in tables.items():
        before, after = befores.pop(number), Contents(snapshot.at(number))
        comparison = Comparison(before, after, dict(_written(before, after, names & FACTS, earliest[number])))
        changed = [*_results_changed(comparison, names), *map(described, islice(comparison.lost(), FIGURES_NAMED))]
        yield from (Fault("revisions", number, f"This import changed {one}, with no correction.") for one in changed)


def _earliest_days(scans: Iterable[Scan]) -> dict[float, dict[str, float]]:
    """For each revision, the first day among its rows in each table that has days."""
    earliest: dict[float, dict[str, float]] = defaultdict(dict)
    for scan in scans:
        for revision, day in scan.first_days.items():
            earliest[revision][scan.table] = min(day, earliest[revision].get(scan.table, day))
    return earliest


def _written(
    before: Contents, after: Contents, tables: set[str], earliest: Mapping[str, float]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The keys of the revision's rows that closed months could depend on."""
    snapshot = after.snapshot
    for table in sorted(tables):
        last = before.last_closed_day + FUTURE_DAYS * (table == "indices")
        if earliest.get(table, last) <= last or table == "composite_history":
            rows = snapshot.rows(table, ("revision = ?", snapshot.revision), names=snapshot.shape(table).key)
            yield table, rows[rows["day"] <= last] if table in earliest and table != "composite_history" else rows


def _results_changed(comparison: Comparison, tables: set[str]) -> Iterator[str]:
    """An import may fill in a stored result, and never alter or withdraw one."""
    before, after = comparison.before, comparison.after
    for table in (table for table in RESULTS if table in tables):
        rows = after.snapshot.columns(table, ("revision = ?", after.snapshot.revision))
        months = rows["month"][rows["withdrawn"] == 1].tolist()
        for number in np.unique(rows["composite"]).tolist() if "composite" in rows else [None]:
            theirs = rows if number is None else take(rows, rows["composite"] == number)
            keys = tuple(among(name, np.unique(theirs[name])) for name in after.snapshot.shape(table).key)
            difference = compare(before.snapshot, Piece(table, theirs, keys))
            if not comparison.only_replaces_a_benchmark(difference):
                months += difference.altered["month"].tolist()
        if months:
            yield f"the stored {table.replace('_', ' ')} from {month_label(min(months))}"
