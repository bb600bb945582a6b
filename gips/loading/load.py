"""Loading files into a revision, all or nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from composites.benchmarks.market import FUTURE_DAYS
from composites.dates import Flags, Ints
from gips.arguments import Place
from gips.facts import firm_toml
from gips.facts.book_contents import Contents
from gips.facts.business_days import calendar_faults
from gips.facts.firm_toml import Settings
from gips.loading.aliases import AliasMerge, Handover, suggested_aliases
from gips.loading.codes import CodeNumbers
from gips.loading.consistency import CHECKS, index_faults, lost_composites
from gips.loading.downloaded_flows import typed_in_too
from gips.loading.duplicate_flows import FlowMerge
from gips.loading.editions import (
    MissingRows,
    Succession,
    editions_of,
    one_for_each_table,
    own_files,
    settle,
    withdrawals,
)
from gips.loading.firm_toml_sections import merged_sections, section_rows
from gips.loading.look_alike_flows import look_alikes
from gips.loading.problems import NOUNS, Complaints
from gips.loading.replacements import Counts, Merge, Mode, PortfolioMerge
from gips.loading.stored_columns import Batches, columns_of, in_same_blocks, inline_flows, shaped, stored_name
from gips.loading.undone_corrections import Undoing
from gips.parallel import Work
from gips.reading import InputTable, Known, ReadOptions, Recognised, Source, find_files, read_settings, read_tables
from gips.refusals import BadInput, Problem, Refusal
from gips.store import Revision
from gips.store.snapshot import Columns, joined, row_count, take, texts
from gips.store.table_shapes import TableShape
from gips.unknown_accounts import UnknownAccount

MERGES = {"flows": FlowMerge, "portfolios": PortfolioMerge, "aliases": AliasMerge}


@dataclass(frozen=True)
class Inputs:
    """Files and folders, DataFrames by the name that a file would have, and how to read them."""

    paths: Sequence[Path] = ()
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    options: ReadOptions = field(default_factory=ReadOptions)
    sync: bool = False

    @classmethod
    def given(
        cls,
        paths: Sequence[Place],
        frames: Mapping[str, pd.DataFrame] | None,
        options: ReadOptions | None,
        *,
        sync: bool = False,
    ) -> Self:
        return cls([Path(path) for path in paths], frames or {}, options or ReadOptions(), sync)


@dataclass
class Loaded:
    """`written` has, by table, the key, file and line of each stored row that closed months could depend on.

    `files_changed` is whether a file gives other rows than it did before, which is kept even if no fact changes.
    """

    contents: Contents
    counts: dict[str, Counts] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    tables: list[InputTable] = field(default_factory=list)
    files: dict[int, str] = field(default_factory=dict)
    written: dict[str, pd.DataFrame] = field(default_factory=dict)
    missing: list[MissingRows] = field(default_factory=list)
    files_changed: bool = False
    recognised: list[Recognised] = field(default_factory=list)

    @property
    def changed(self) -> bool:
        return any(counts.stored for counts in self.counts.values())


def load(revision: Revision, inputs: Inputs, mode: Mode, work: Work) -> Loaded:
    """Store what the files add or change, or raise `BadInput` with every fault."""
    return _Loader(revision, mode, work).load(inputs)


class _Loader:
    def __init__(self, revision: Revision, mode: Mode, work: Work) -> None:
        self.revision, self.mode, self.work = revision, mode, work
        self.before = Contents(revision.before)
        self.loaded = Loaded(Contents(revision))
        self.problems: list[Problem] = []
        self.corrections = revision.columns("revisions", "action = 'correct'", names=["revision"])["revision"]
        self.file_ids: dict[Source, int] = {}
        self.undoing = Undoing()

    def load(self, inputs: Inputs) -> Loaded:
        found = find_files(inputs.paths, self.revision.path)
        source, sections, settings = self._settings(found.settings)
        intake = read_tables(found, inputs.options, self._known(settings), inputs.frames)
        self.problems += intake.problems
        self.loaded.notices += [*found.notices, *intake.notices]
        self.loaded.recognised = intake.recognised
        self.loaded.tables = tables = [self._without_unused_exposures(one, settings) for one in intake.tables]
        if not (source or tables or self.problems):
            raise Refusal("\n".join([*self.loaded.notices, "Nothing to load was found: no firm.toml, and no table."]))
        self._register_files([*filter(None, [source]), *(table.source for table in tables)])
        codes = CodeNumbers(self.revision, self.before, settings, tables)
        if source and (rows := section_rows(self.before.sections, sections, self.file_ids[source])):
            self.revision.append("settings", rows)
            self.loaded.written["settings"] = pd.DataFrame(rows).assign(replaces=True)
        self.loaded.contents.settings = settings
        checked = [codes.known_rows(table) if len(table.rows) else (table, []) for table in tables]
        self.problems += [problem for _, problems in checked for problem in problems]
        usable = [table for table, _ in checked]
        returning = self._returning_files(codes, usable, intake.passed_over, sync=inputs.sync)
        self._merge_tables(codes, usable, returning)
        self._check_downloads(usable)
        self._check_together(source.name if source else "firm.toml")
        if self.problems:
            if any(problem.row == 0 for problem in self.problems):
                self.problems[:0] = [rows.problem() for rows in returning.missing if rows.outcome == "withdrawn"]
            self.problems += suggested_aliases(self.loaded.contents, tables, codes.unknown_portfolios.values())
            unknown = [intake.accounts.get(code, UnknownAccount(code)) for code in codes.unknown_portfolios.values()]
            raise BadInput(dict.fromkeys(self.problems), unknown)
        changes = sum(counts.stored for counts in self.loaded.counts.values())
        self.loaded.notices += self.undoing.settle(self.before.snapshot, changes)
        self.loaded.files_changed = settle(returning, adding=self.mode == Mode.ADD)
        self.loaded.missing = returning.missing
        if self._may_repeat_flows():
            self.loaded.notices += look_alikes(self.revision, codes.spellings)
        return self.loaded

    def _returning_files(
        self, codes: CodeNumbers, tables: list[InputTable], unread: list[str], *, sync: bool
    ) -> Succession:
        editions = (
            editions_of(self.revision, table, self.file_ids[table.source], codes.ids, sync=sync) for table in tables
        )
        return Succession(
            self.revision, [*one_for_each_table(chain(*editions))], codes.spellings, self.corrections, unread
        )

    def _settings(self, path: Path | None) -> tuple[Source | None, firm_toml.Sections, Settings]:
        current = self.before.sections
        if path is None:
            if not current:
                raise Refusal(
                    "A new book needs a firm.toml. Import it with these files; `gips init FOLDER` writes one."
                )
            return None, current, self.before.settings
        source, keys = read_settings(path, self.loaded.notices)
        incoming = firm_toml.to_sections(keys, firm_toml.parse(keys, source.name))
        corrections = self.corrections.tolist()
        if self.mode == Mode.CORRECT:
            self._note_undone_sections(source, merged_sections(self.before.snapshot, current, incoming, corrections)[2])
            corrections = []
        sections, self.loaded.counts["firm.toml"], skipped = merged_sections(
            self.before.snapshot, current, incoming, corrections
        )
        for section, code in skipped:
            self.loaded.notices.append(
                f"{source.name}: skipped [{section}] {code}".rstrip() + ", which a correction has superseded."
            )
        return source, sections, firm_toml.from_sections(sections, source.name)

    def _note_undone_sections(self, source: Source, sections: list[tuple[str, str]]) -> None:
        for section, code in sections:
            versions = self.before.snapshot.rows("settings", ("section = ? AND code = ?", section, code))["revision"]
            row = Problem(source.name, None, f"[{section}] {code}".rstrip())
            self.undoing.named.append((int(versions[versions.isin(self.corrections)].max()), row))
            self.undoing.rows += 1

    def _known(self, settings: Settings) -> Known:
        before, stored = self.before, self.before.first_index_rows
        indices: dict[str, str | None] = {
            code: None for _, code in settings.references() if code not in settings.benchmarks
        }
        indices |= {code: index.kind for code, index in settings.indices.items()}
        indices |= {
            code: indices.get(code) or kind
            for code, kind in zip(before.codes(stored["index"]), stored["kind"], strict=True)
        }
        portfolios = before.codes(before.statuses["portfolio"]).tolist()
        stated = zip(portfolios, texts(before.statuses["currency"]), strict=True)
        currencies = {
            "portfolio": {code: currency for code, currency in stated if currency},
            "index": {code: index.currency for code, index in settings.indices.items()},
        }
        return Known(
            portfolios=portfolios,
            composites=list(settings.composites),
            indices=indices,
            layouts=settings.layout,
            currency=settings.firm.currency,
            currencies=currencies,
            aliases=before.aliases,
        )

    def _without_unused_exposures(self, table: InputTable, settings: Settings) -> InputTable:
        """Many files have a column of that name. Only a firm with an overlay means overlay exposure by it."""
        if "exposure" not in table.rows or settings.definitions.overlays:
            return table
        self.loaded.notices.append(f"{table.source.name}: left out exposure, as no composite has overlay = true.")
        return replace(table, rows=table.rows.drop(columns="exposure"))

    def _register_files(self, sources: Iterable[Source]) -> None:
        first = self.revision.next_id("files")
        self.file_ids = {source: number for number, source in enumerate(dict.fromkeys(sources), start=first)}
        self.loaded.files = {number: source.name for source, number in self.file_ids.items()}
        self.revision.append(
            "files", [{"id": number, "name": one.name, "sha256": one.sha256} for one, number in self.file_ids.items()]
        )

    def _merge_tables(self, codes: CodeNumbers, tables: list[InputTable], returning: Succession) -> None:
        def columns(table: InputTable, rows: Ints | slice) -> Columns:
            return columns_of(table, rows, self.file_ids[table.source], codes.ids)

        inline: list[Columns] = []
        handover = Handover(self.before, tables, codes.ids["portfolio"], self.file_ids, self.problems)
        handover.refuse_closed()
        for name in NOUNS:
            theirs = [table for table in tables if stored_name(table.kind) == name and len(table.rows)]
            layout = self.revision.shape(name)
            complaints = Complaints(layout, self.loaded.files, codes.spellings, self.problems)
            merge = MERGES.get(name, Merge)(
                revision=self.revision,
                layout=layout,
                mode=self.mode,
                corrections=self.corrections,
                complaints=complaints,
                undoing=self.undoing,
                synced=own_files(returning, name),
            )
            gone = [*withdrawals(returning, name), *handover.rows(name)]
            if isinstance(merge, FlowMerge):
                self._store_flows(merge, [*(columns(table, slice(None)) for table in theirs), *inline, *gone])
                continue
            if theirs:
                for batch in self.work.each(f"Storing {name}", Batches(theirs, layout, codes.ids["portfolio"])):
                    parts = [shaped(layout, columns(*part)) for part in zip(theirs, batch, strict=True)]
                    inline += filter(row_count, (inline_flows(part) for part in parts if "flow" in part))
                    along, gone = in_same_blocks(layout, parts, gone)
                    self._store(merge, joined([*parts, *along]))
            if gone:
                self._store(merge, joined(gone))

    def _store_flows(self, merge: FlowMerge, parts: list[Columns]) -> None:
        """All at once, as a flow with an id can move from one portfolio to another."""
        if parts:
            flows = joined([shaped(merge.layout, part) for part in parts])
            self._store(merge, merge.with_moves(flows))
            merge.refuse_shared_ids(flows)

    def _store(self, merge: Merge, incoming: Columns) -> None:
        if not row_count(incoming):
            return
        rows, replaces = merge.rows_to_store(incoming)
        layout, loaded = merge.layout, self.loaded
        self.revision.append(layout.name, {name: column for name, column in rows.items() if name in layout.dtypes})
        if merge.counts != Counts():
            loaded.counts[layout.name.replace("_", "-")] = merge.counts
        loaded.notices += [f"{place}: skipped, because a correction has superseded it." for place in merge.skipped]
        loaded.notices += [f"{place}: skipped, because {edit} takes its place." for place, edit in merge.overruled]
        merge.skipped.clear()
        merge.overruled.clear()
        self._note_written(layout, rows, replaces)

    def _note_written(self, layout: TableShape, rows: Columns, replaces: Flags) -> None:
        """Rows dated after the closed months are left out, so that a first load of millions keeps none."""
        table, written = layout.name, self.loaded.written
        keys = {name: rows[name] for name in (*layout.key, "file", "line")} | {"replaces": replaces}
        if "day" in keys and table not in CHECKS:
            reaches_back = table == "indices" and ~np.isin(rows.get("kind", ""), ["level", "rate"])
            keys = take(keys, keys["day"] <= self.before.last_closed_day + FUTURE_DAYS * reaches_back)
        if row_count(keys):
            earlier = [written[table]] if table in written else []
            written[table] = pd.concat([*earlier, pd.DataFrame(keys)], ignore_index=True)

    def _may_repeat_flows(self) -> bool:
        """Whether new flows meet those of another file, and the user has not said that all are real."""
        files = {table.source for table in self.loaded.tables if table.kind == "flows" or "flow" in table.rows}
        is_alone = len(files) < 2 and not self.before.sections
        return self.mode != Mode.ADD and not is_alone and bool(self.loaded.counts.get("flows", Counts()).stored)

    def _check_downloads(self, tables: list[InputTable]) -> None:
        loaded = self.loaded
        if self.mode != Mode.ADD and (names := {one.source for one in loaded.recognised}):
            self.problems += typed_in_too(loaded.contents, [t for t in tables if t.source.name in names], loaded.files)

    def _check_together(self, settings_name: str) -> None:
        contents = self.loaded.contents
        checks = dict.fromkeys(check for table in CHECKS if table in self.loaded.written for check in CHECKS[table])
        faults = [fault for check in checks for fault in check(contents)]
        names = self.revision.file_names() if faults else {}
        self.problems += [Problem(names[file], int(line), message) for file, line, message in faults]
        self.problems += index_faults(contents, self.loaded.tables)
        if not self.problems or "settings" in self.loaded.written:
            messages = [*lost_composites(self.before, contents)]
            if contents.sections.get(("policy", "")) != self.before.sections.get(("policy", "")):
                messages += calendar_faults(contents.settings.policy)
            indices = contents.codes(contents.first_index_rows["index"])
            messages += firm_toml.undefined_codes(contents.settings, indices, contents.codes(contents.portfolio_ids))
            self.problems += [Problem(settings_name, None, message) for message in messages]
