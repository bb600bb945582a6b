"""Who joins and leaves a composite, and why."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from composites.construction import membership
from composites.construction.membership import LABELS, NUMBERS, Reason, Reasons
from composites.dates import ALWAYS, NEVER, Ints, as_date, day_number, month_label, month_of
from gips.facts.book_contents import Contents

COLUMNS = ["month", "portfolio", "change", "reason"]
EXCLUSIONS = {"part-month": "Not in the strategy for the whole period"}
EXCLUSIONS |= {rule.label: rule.leaving for rule in membership.EXCLUSIONS}
ADMISSIONS = {rule.label: rule.returning for rule in membership.EXCLUSIONS}
REGROUPED = "A household was formed, changed or dissolved"


@dataclass(frozen=True)
class Move:
    """A portfolio that joins or leaves a composite, from the start of a month."""

    composite: str
    month: int
    portfolio: str
    joins: bool
    reason: str


@dataclass(frozen=True)
class Roll:
    """A composite's `reasons` for some `rows` of the roster, in the periods that end with `months`."""

    composite: str
    rows: Ints
    months: Ints
    reasons: Reasons

    @property
    def opening(self) -> int:
        """The first period that has members."""
        return int(self.months[(self.reasons == Reason.MEMBER).any(axis=0)].min(initial=NEVER))

    def moves(self, contents: Contents, first: int, last: int) -> list[Move]:
        """The changes in the periods that end from month `first` through `last`, by month and portfolio."""
        reasons = np.pad(self.reasons, ((0, 0), (1, 0)))  # nobody is assigned before the first period
        changed = np.diff(reasons == Reason.MEMBER, axis=1) & (self.months >= first) & (self.months <= last)
        step, endings = contents.settings.composites[self.composite].step, _endings(contents, self.composite)
        found, regrouped = [], _regrouped(contents, step)
        for at, column in np.argwhere(changed).tolist():
            before, now = reasons[at, column : column + 2].tolist()
            row, month = int(self.rows[at]), int(self.months[column]) - step + 1
            ended = (endings.get((who, when)) for who in (row, None) for when in range(month - 1, month + step))
            why = _why(before, now, next(filter(None, ended), None))
            if Reason.UNASSIGNED in (before, now) and (row, month) in regrouped:
                why = REGROUPED
            found.append(Move(self.composite, month, contents.roster.codes[row], now == Reason.MEMBER, why))
        return sorted(found, key=lambda move: (move.month, move.portfolio))


def moves(contents: Contents, code: str, last: int, first: int = ALWAYS) -> pd.DataFrame:
    """A row for each change in the closed months from `first` through `last`, dated by the first in which it holds."""
    theirs, step = ("composite = ?", contents.composite_ids[code]), contents.settings.composites[code].step
    window = ("month BETWEEN ? AND ?", first - 1, last)
    stored = contents.snapshot.current_columns("members", theirs, window, names=["reason"])
    if not stored["month"].size:
        return pd.DataFrame(columns=COLUMNS)
    months = np.arange(stored["month"].min(), last + 1, step)
    rows, at = np.unique(contents.rows_of(stored["portfolio"]), return_inverse=True)
    reasons = np.zeros((len(rows), len(months)), dtype=np.int8)
    reasons[at, (stored["month"] - months[0]) // step] = [NUMBERS[label] for label in stored["reason"]]
    found = Roll(code, rows, months, reasons).moves(contents, first + step - 1, last)
    table = [(month_label(one.month), one.portfolio, "Joined" if one.joins else "Left", one.reason) for one in found]
    return pd.DataFrame(table, columns=COLUMNS)


def _why(before: int, now: int, ending: str | None) -> str:
    if now == Reason.MEMBER:
        return ADMISSIONS.get(LABELS[before], "First full period in the strategy")
    if ending and now in (Reason.UNASSIGNED, Reason.PART_MONTH):
        return ending
    return EXCLUSIONS.get(LABELS[now], "No longer in the strategy")


def _regrouped(contents: Contents, step: int) -> set[tuple[int, int]]:
    """The roster rows on either side of each change of household, with the first month of its period."""
    moves = contents.roster.regroupings
    months = (month_of(moves.day) // step * step).tolist()
    return {pair for rows in (moves.before, moves.after) for pair in zip(rows.tolist(), months, strict=True)}


def _endings(contents: Contents, code: str) -> dict[tuple[int | None, int], str]:
    """What the firm recorded of ended assignments and closed portfolios, by roster row and month.

    The composite's own end has None for its row.
    """
    endings: dict[tuple[int | None, int], str] = {}
    if terminated := contents.settings.composites[code].terminated:
        endings[None, int(month_of(day_number(terminated)))] = f"The composite ended on {terminated}"
    closed = contents.roster.closed
    for row in np.flatnonzero(closed != NEVER).tolist():
        endings[row, int(month_of(closed[row]))] = f"Closed on {as_date(closed[row])}"
    spells = contents.snapshot.current_columns("assignments", ("composite = ?", contents.composite_ids[code]))
    for row, day, reason in zip(contents.rows_of(spells["portfolio"]), spells["end"], spells["reason"], strict=True):
        if not np.isnan(day):
            key = int(row), int(month_of(day))
            endings[key] = ": ".join(filter(None, [endings.get(key, f"Assignment ended on {as_date(day)}"), reason]))
    return endings
