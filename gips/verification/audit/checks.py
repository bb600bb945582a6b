"""Running the checks in an order that lets each rely on those before it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call

import numpy as np

from gips.parallel import Work
from gips.store import Snapshot
from gips.verification.audit.faults import Fault
from gips.verification.audit.figures import Recomputed, recompute
from gips.verification.audit.hash_chain import TABLES, Trail
from gips.verification.audit.imports import import_faults
from gips.verification.audit.rows import Scan, lenient_text, parts_of, scan
from gips.verification.audit.schema import expected_shapes, integrity_faults, schema_faults

NOT_CONTAINED = "No revision has the hash {}. The chain was rewritten or cut short, or this is another book."


@dataclass(frozen=True)
class Audit:
    """The book at its latest `revision`. `found` has the revision of each expected hash that it contains.

    The `outdated` results are as sealed, but another version of the method computed them. `advice` says what to do.
    """

    revision: int
    hash: str
    faults: list[Fault]
    rows: int = 0
    results: int = 0
    found: dict[str, int] = field(default_factory=dict)
    outdated: list[Fault] = field(default_factory=list)
    advice: str = ""

    @property
    def passed(self) -> bool:
        return not self.faults


def audit(snapshot: Snapshot, work: Work, expect: Sequence[str] = ()) -> Audit:
    connection = snapshot.connection
    connection.text_factory = lenient_text
    try:
        altered, unexpected = schema_faults(connection)
        if altered:
            return Audit(snapshot.revision, "", altered)
        trail = Trail(connection)
        found = trail.find(expect)
        scans, recomputed = _contents(snapshot, trail, work)
        faults = [*(fault for one in scans for fault in one.faults), *recomputed.faults, *trail.faults(), *unexpected]
    finally:
        connection.text_factory = str
    faults += [Fault("chain", None, NOT_CONTAINED.format(given)) for given, number in found.items() if number is None]
    contained = {given: number for given, number in found.items() if number is not None}
    faults += recomputed.outdated if faults else _unlogged_changes(snapshot, trail, scans)
    checked = Audit(
        snapshot.revision, trail.hashes.get(snapshot.revision, ""), faults, _rows(trail), recomputed.count, contained
    )
    return checked if faults else replace(checked, outdated=recomputed.outdated, advice=recomputed.advice)


def _unlogged_changes(snapshot: Snapshot, trail: Trail, scans: list[Scan]) -> list[Fault]:
    """Call on a book that is otherwise sound."""
    with np.errstate(all="ignore"):
        return list(import_faults(snapshot, trail.seals, scans))


def _rows(trail: Trail) -> int:
    return sum(seal.rows for seals in trail.seals.values() for seal in seals)


def _contents(snapshot: Snapshot, trail: Trail, work: Work) -> tuple[list[Scan], Recomputed]:
    """Other threads read the large tables while this one recomputes, which it does only on sound locks and codes."""
    shapes = (shape for table, shape in expected_shapes().items() if table not in TABLES)
    parts = [part for shape in shapes for part in parts_of(shape, trail.seals)]
    tasks: list[Callable[[], Scan]] = [partial(scan, snapshot, part) for part in parts if part.shape.block_size]
    tasks.append(lambda: Scan("file", integrity_faults(snapshot), {}))
    with work.on_threads("Checking rows", call, tasks, allowed=snapshot.suits_threads) as large:
        small = [scan(snapshot, part) for part in parts if not part.shape.block_size]
        is_sound = not any(one.faults for one in small)
        recomputed = recompute(snapshot, work) if is_sound else Recomputed()
        return [*small, *large], recomputed
