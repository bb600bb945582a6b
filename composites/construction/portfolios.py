"""The firm's portfolios: their status over time, their assignments and their restrictions."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from composites.dates import Calendar, Flags, Floats, Ints
from composites.matching import matching

NO_PARENT = -1
_NONE = np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Spells:
    """Stretches of days in portfolios' lives, both ends included."""

    row: Ints
    start: Ints
    end: Ints

    @staticmethod
    def joined(parts: Iterable["Spells"]) -> "Spells":
        columns = zip((_NONE,) * 3, *((one.row, one.start, one.end) for one in parts), strict=True)
        return Spells(*map(np.concatenate, columns))

    def where(self, keep: Flags | Ints) -> Self:
        return type(self)(**{one.name: getattr(self, one.name)[keep] for one in fields(self)})

    def touching(self, calendar: Calendar) -> Flags:
        """For each spell and period, whether they share a day."""
        first, last = (
            np.maximum(self.start[:, None], calendar.first_days),
            np.minimum(self.end[:, None], calendar.last_days),
        )
        return np.asarray(first <= last)

    def covering(self, calendar: Calendar) -> Flags:
        """For each spell, the periods that it lasts through, from the first business day to the last."""
        return (self.start[:, None] <= calendar.first_business_days) & (
            self.end[:, None] >= calendar.last_business_days
        )

    def by_portfolio(self, flags: Flags, rows: Ints) -> Flags:
        """For each of `rows`, which are in rising order, whether any of its spells is flagged in each period."""
        merged = np.zeros((len(rows), flags.shape[1]), dtype=bool)
        among = np.isin(self.row, rows)
        spell, column = np.nonzero(flags[among])
        merged[np.searchsorted(rows, self.row[among])[spell], column] = True
        return merged

    def touched(self, rows: Ints, calendar: Calendar) -> Flags:
        theirs = self.where(np.isin(self.row, rows))
        return theirs.by_portfolio(theirs.touching(calendar), rows)


@dataclass(frozen=True)
class Links(Spells):
    """The spells in which accounts are in a `household`, which is a row too."""

    household: Ints

    def holders(self, rows: Ints, days: Ints) -> Ints:
        """The household that each of `rows` is in on its day, or else the row itself."""
        found = rows.flatten()
        at, link = matching(found, self.row)
        day = np.broadcast_to(days, rows.shape).flat[at]
        inside = (self.start[link] <= day) & (day <= self.end[link])
        found[at[inside]] = self.household[link[inside]]
        return found.reshape(rows.shape)


NO_LINKS = Links(_NONE, _NONE, _NONE, _NONE)


@dataclass(frozen=True)
class Regroupings:
    """In order of `day`, each time that an `account`, with values since `opened`, enters or leaves a household.

    Its money counted under the row `before`, and goes on under the row `after`. The client neither came nor went.
    """

    account: Ints
    opened: Ints
    day: Ints
    before: Ints
    after: Ints


NO_REGROUPINGS = Regroupings(_NONE, _NONE, _NONE, _NONE, _NONE)


@dataclass(frozen=True)
class Statuses:
    """Each portfolio's status from a day on, in order of row and day. Every portfolio's first holds from the start.

    `parent` and `cash_from` are rows, or `NO_PARENT`. `wrap` is 1, 0, or NaN where the firm has not said.
    """

    row: Ints
    start: Ints
    fee_paying: Flags
    in_firm: Flags
    parent: Ints
    cash_from: Ints
    wrap: Floats

    def position(self, rows: Ints, calendar: Calendar) -> Ints:
        """Which status holds for each of `rows` at each period's end."""
        return self.in_force(rows[:, None], calendar.last_days)

    def in_force(self, rows: Ints, days: Ints) -> Ints:
        width = 1 << 22
        return np.searchsorted(self.row * width + self.start, rows * width + days, "right") - 1


@dataclass(frozen=True)
class Roster:
    """Portfolios, numbered from 0 by their place in `codes`. `closed` and `terminated` already end the assignments.

    Where there are `households`, `candidates` are the assignments with each household in the place of its accounts.
    """

    codes: NDArray[np.object_]
    currencies: NDArray[np.str_]
    closed: Ints
    statuses: Statuses
    assignments: dict[str, Spells]
    restrictions: Spells
    households: Links = NO_LINKS
    candidates: dict[str, Spells] = field(default_factory=dict)
    regroupings: Regroupings = NO_REGROUPINGS

    @property
    def rows(self) -> Ints:
        return np.arange(len(self.codes))

    def with_shared_cash(self, rows: Ints) -> Ints:
        """Some rows, the cash segments that they are or ever name, and all that ever name those."""
        named = self.statuses.cash_from != NO_PARENT
        segments, cash = self.statuses.row[named], self.statuses.cash_from[named]
        while len(segments):
            linked = np.isin(segments, rows) | np.isin(cash, rows)
            if not linked.any():
                break
            rows = np.union1d(rows, np.append(segments[linked], cash[linked]))
            segments, cash = segments[~linked], cash[~linked]
        return rows

    def assigned_to(self, composites: Collection[str]) -> Spells:
        """Accounts and their households alike."""
        return Spells.joined(self.assignments[code] for code in composites if code in self.assignments)

    def candidates_for(self, composites: Collection[str]) -> Spells:
        """Those that can be members."""
        spells = self.candidates or self.assignments
        return Spells.joined(spells[code] for code in composites if code in spells)

    def accounts_of(self, rows: Ints) -> Ints:
        """Some rows, with each household's accounts in its place."""
        links = self.households
        return np.union1d(np.setdiff1d(rows, links.household), links.row[np.isin(links.household, rows)])

    def households_of(self, rows: Ints) -> Ints:
        """Those that some accounts are ever in."""
        return np.unique(self.households.household[np.isin(self.households.row, rows)])
