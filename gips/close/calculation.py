"""Running the calculation on a book: which months of which composites, from which facts, with what findings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from composites.calculation import Calculation, Results, calendar_for, member_results, period_results
from composites.checks.errors_and_breaches import COMPOSITE_CHECKS, FIRM_CHECKS
from composites.checks.findings import Finding
from composites.checks.households import unpoolable
from composites.construction.composite import Rollup
from composites.construction.firm_assets import FirmAssets
from composites.construction.membership import NUMBERS, Precedent, months_counted_back
from composites.dates import ALWAYS, NEVER, Calendar, Flags, Ints, month_of
from composites.returns.periods import Periods
from composites.returns.time_weighted import Ledger, period_returns
from gips.facts.book_contents import FIRM, Contents, Span
from gips.facts.valuations_and_flows import LEDGER_TABLES
from gips.parallel import Work
from gips.store import among
from gips.store.table_shapes import BLOCK_SIZES

CELLS_PER_BLOCK = 12_000
"""Portfolio-months computed at a time. With daily values that is a quarter of a million rows."""


def first_month(contents: Contents, code: str) -> int | None:
    """The first month in which a composite's portfolios, or for `FIRM` any portfolios, can have a return."""
    months, definitions = contents.extents.first_months, contents.settings.definitions
    step = 1
    if code != FIRM:
        spells = contents.roster.candidates_for(definitions.with_parts([code]))
        composite = definitions.composites[code]
        months = month_of(contents.extents.first) if composite.money_weighted else months
        months = np.maximum(months[spells.row], month_of(spells.start))
        months, step = months[months <= month_of(spells.end)], composite.step
    first = int(months.min(initial=NEVER))
    return first - first % step if first < month_of(NEVER) else None


@dataclass(frozen=True)
class Piece:
    """Computed rows for the part of a result table that `conditions` select."""

    table: str
    rows: Results
    conditions: tuple[tuple[Any, ...], ...]


class Run:
    """The calculation for `spans`: months of composites, and of the firm under `FIRM`.

    The composites' portfolios take part, or with the firm all do. `also` adds roster rows, over a span of their own.
    Portfolios' own results cover the months that `locks` close, which are the book's unless given.
    """

    def __init__(
        self,
        contents: Contents,
        spans: Mapping[str, Span],
        work: Work,
        *,
        locks: Mapping[str, Span] | None = None,
        also: tuple[Ints, Span] | None = None,
    ) -> None:
        self.contents, self.spans, self.work = contents, spans, work
        self.locks = contents.locks if locks is None else locks
        self.definitions, roster = contents.settings.definitions, contents.roster
        self.composites = [code for code in spans if code != FIRM]
        with_parts = self.definitions.with_parts(self.composites)
        self.rows = roster.rows if FIRM in spans else np.unique(roster.assigned_to(with_parts).row)
        self.rows = roster.with_shared_cash(np.union1d(self.rows, roster.accounts_of(self.rows)))
        windows = list(spans.values())
        if also:
            self.rows, windows = np.union1d(self.rows, also[0]), [*windows, also[1]]
        self.since = min([*(span.first for span in windows), *self._first_open_months(with_parts)])
        self.last = max(span.last for span in windows)
        self.calendar = calendar_for(self.definitions, self.since, self.last, contents.business_days)
        self.findings: list[Finding] = []

    def _first_open_months(self, codes: list[str]) -> Iterator[int]:
        """Months that are not closed have no stored membership, so they are computed too where later ones rest on them.

        Those are earlier months that were imported since, and those of a part that a closed fund has taken in.
        """
        for code in codes:
            if (first := first_month(self.contents, code)) is not None:
                lock = self.locks.get(code)
                yield first if lock is None or first < lock.first else lock.last + 1

    @cached_property
    def calculation(self) -> Calculation:
        contents, calendar = self.contents, self.calendar
        wholes = self.definitions.with_parts(self.composites)
        indices = {index for code in wholes for index in contents.benchmark_parts(code)}
        return Calculation(
            self.definitions,
            contents.roster,
            contents.market(calendar.first, calendar.last, indices),
            self._periods(),
            self._precedent,
            self._ledger,
        )

    def _ledger(self, rows: Ints) -> Ledger:
        exposures = bool(self.definitions.overlays)
        return self.contents.ledger(rows, self.calendar.first, self.calendar.last, exposures=exposures)

    def _periods(self) -> dict[int, Periods]:
        snapshot, calendars = self.contents.snapshot.for_reading(*LEDGER_TABLES), [self.calendar]
        if self.definitions.valued_every(3) and len(quarters := replace(self.calendar, step=3)):
            calendars.append(quarters)
        ids = np.zeros_like(self.contents.portfolio_ids)  # 0 stands for a portfolio that is left blank
        ids[self.rows] = self.contents.portfolio_ids[self.rows]
        size, ledgers = max(CELLS_PER_BLOCK // len(self.calendar), 1), self.contents.ledgers

        def periods(block: Ints) -> list[Periods]:
            ledger = ledgers.read(snapshot, block, self.calendar.first, self.calendar.last)
            return [period_returns(ledger, calendar, self.definitions.policy) for calendar in calendars]

        blocks = np.split(ids, self.rows[size::size])
        with self.work.on_threads("Computing returns", periods, blocks, allowed=snapshot.suits_threads) as results:
            grids = list(results)
        return {calendar.step: Periods.stacked([grid[at] for grid in grids]) for at, calendar in enumerate(calendars)}

    def _precedent(self, code: str) -> Precedent:
        """Closed membership before the run. A rule that counts back reads further, for those still short of it."""
        contents, composite = self.contents, self.definitions.composites[code]
        since = self.since - self.since % composite.step
        lag = months_counted_back(self.definitions, code)

        def read(first: int, *conditions: tuple[Any, ...]) -> dict[str, np.ndarray]:
            window = ("composite = ? AND month >= ? AND month < ?", contents.composite_ids[code], first, since)
            return contents.snapshot.current_columns("members", window, *conditions, names=["reason"])

        recent = min(self.calendar.first, since - lag - 2)
        found = read(recent if lag else self.calendar.first)
        if lag:
            spells = contents.roster.candidates_for([code])
            ids, counts = np.unique(found["portfolio"][found["reason"] != "part-month"], return_counts=True)
            serving = contents.portfolio_ids[spells.row[month_of(spells.end) >= since]]
            serving = np.setdiff1d(serving, ids[counts * composite.step >= lag])
            if len(serving):
                older = read(ALWAYS, ("month < ?", recent), among("portfolio", serving))
                found = {name: np.concatenate([older[name], column]) for name, column in found.items()}
        known = np.isin(found["portfolio"], contents.portfolio_ids)
        reasons = np.array([NUMBERS[label] for label in found["reason"][known]], dtype=np.int8)
        return Precedent(since, contents.rows_of(found["portfolio"][known]), found["month"][known], reasons)

    def grids(self) -> Iterator[tuple[str, Rollup | FirmAssets]]:
        """Each composite, then the firm. `findings` gains their errors and breaches on the way."""
        calculation = self.calculation
        for code in self.work.each("Weighting composites", self.composites):
            if self.definitions.composites[code].step in calculation.periods:
                rollup = calculation.rollup(code)
                self.note(code, (finding for check in COMPOSITE_CHECKS for finding in check(rollup)))
                self.note(code, unpoolable(rollup, calculation.periods[rollup.calendar.step]))
                yield code, rollup
        if FIRM in self.spans:
            self.note(FIRM, (finding for check in FIRM_CHECKS for finding in check(calculation.firm)))
            yield FIRM, calculation.firm

    def note(self, code: str, findings: Iterator[Finding]) -> None:
        span = self.spans[code]
        self.findings += (finding for finding in findings if span.first <= finding.month <= span.last)

    def pieces(self, inspect: Callable[[str, Rollup | FirmAssets], None] | None = None) -> Iterator[Piece]:
        """All results, in parts small enough to store one at a time. `inspect` is shown each grid on the way."""
        for code, grid in self.grids():
            if inspect:
                inspect(code, grid)
            span, scope = self.spans[code], self.contents.composite_ids[code]
            wanted, window = _within(grid.calendar, span), ("month BETWEEN ? AND ?", *span)
            if isinstance(grid, FirmAssets):
                yield Piece("firm_results", period_results(grid, wanted), (window,))
                continue
            conditions = (("composite = ?", scope), window)
            members, figures = self._with_ids(member_results(grid, wanted)), period_results(grid, wanted & grid.active)
            for table, rows in (("members", members), ("composite_results", figures)):
                yield Piece(table, rows | {"composite": np.full(len(rows["month"]), scope)}, conditions)
        yield from self._portfolio_pieces()

    def _portfolio_pieces(self) -> Iterator[Piece]:
        ids = self.contents.portfolio_ids
        wanted = closed_cells(self.contents, self.locks, self.calendar) & (self.calendar.months >= self.since)
        window = ("month BETWEEN ? AND ?", self.since, self.last)
        blocks = ids[self.rows] // BLOCK_SIZES["portfolio_results"]
        for block in self.work.each("Listing portfolios", np.unique(blocks).tolist()):
            rows = self.rows[blocks == block]
            results = self._with_ids(self.calculation.portfolio_results(rows, wanted[rows]))
            yield Piece("portfolio_results", results, (among("portfolio", ids[rows]), window))

    def _with_ids(self, results: Results) -> Results:
        results["portfolio"] = self.contents.portfolio_ids[results.pop("row")]
        return results


def closed_cells(contents: Contents, locks: Mapping[str, Span], calendar: Calendar) -> Flags:
    """A portfolio's month is closed with the firm's, or with that of a composite it is assigned to."""
    roster = contents.roster
    closed = np.zeros((len(roster.rows), len(calendar)), dtype=bool)
    if FIRM in locks:
        closed[:] = _within(calendar, locks[FIRM])
    for code, spells in roster.assignments.items():
        if code in locks:
            rows = np.unique(spells.row)
            closed[rows] |= spells.touched(rows, calendar) & _within(calendar, locks[code])
    return closed


def _within(calendar: Calendar, span: Span) -> Flags:
    return (calendar.months >= span.first) & (calendar.months <= span.last)
