"""Households from the `household` column of `portfolios`: their status, their accounts, and their pooled facts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from composites.construction.portfolios import NO_LINKS, Links
from composites.dates import ALWAYS, NEVER, BusinessDays, Ints, month_of
from composites.matching import matching
from composites.returns.household_pool import HouseholdAccounts, pooled
from composites.returns.overlay import ExposedValuations
from composites.returns.time_weighted import Ledger
from gips.facts.valuations_and_flows import Extents, read_ledger
from gips.store import Snapshot, among

ALL_MONTHS = int(month_of(ALWAYS)) + 1, int(month_of(NEVER)) - 1


def with_household_rows(statuses: pd.DataFrame) -> pd.DataFrame:
    """Add the households that have no row of their own. One pays fees, or is wrap, if any of its accounts is.

    A portfolio that names itself is in no household, which is how a dated row takes it out of one.
    """
    if statuses["household"].isna().all():
        return statuses
    statuses = statuses.assign(household=statuses["household"].mask(statuses["household"] == statuses["portfolio"]))
    unlisted = statuses[statuses["household"].notna() & ~statuses["household"].isin(statuses["portfolio"])]
    pairs = unlisted[["household", "portfolio"]].drop_duplicates()
    days = pairs.merge(statuses[["portfolio", "start"]])[["household", "start"]].drop_duplicates()
    theirs = statuses.drop(columns="household").sort_values("start")
    rows = pd.merge_asof(days.merge(pairs).sort_values("start"), theirs, on="start", by="portfolio")
    taken = dict.fromkeys(("currency", "revision", "file", "line"), "first")
    taken |= dict.fromkeys(("fee_paying", "in_firm", "wrap"), "max")
    added = rows.groupby(["household", "start"], as_index=False).agg(taken).rename(columns={"household": "portfolio"})
    both = pd.concat([statuses, added.astype({"portfolio": np.int64})])
    return both.sort_values(["portfolio", "start"], ignore_index=True)


def links_of(statuses: pd.DataFrame, ids: Ints) -> Links:
    """Each status row that names a household, until the portfolio's next. Rows are positions among `ids`."""
    if statuses["household"].isna().all():
        return NO_LINKS
    until = statuses["start"].shift(-1).where(statuses["portfolio"].duplicated(keep="last"), NEVER + 1) - 1
    rows = statuses.assign(end=until).dropna(subset="household")
    row, start, end, household = (rows[name].to_numpy(np.int64) for name in ("portfolio", "start", "end", "household"))
    return Links(np.searchsorted(ids, row), start, end, np.searchsorted(ids, household))


def with_household_extents(extents: Extents, links: Links) -> Extents:
    """A household is valued from its accounts' first values, or from the eve of its start, to their last."""
    first, second, last = (days.copy() for days in (extents.first, extents.second, extents.last))
    np.minimum.at(first, links.household, np.maximum(extents.first[links.row], links.start - 1))
    np.minimum.at(second, links.household, np.maximum(extents.second[links.row], links.start))
    np.maximum.at(last, links.household, np.minimum(extents.last[links.row], links.end))
    return Extents(first, second, last)


@dataclass(frozen=True)
class Ledgers:
    """Reads the facts of portfolios and households alike. `accounts` is of the portfolios `ids`, and names ids too."""

    ids: Ints
    accounts: HouseholdAccounts
    business_days: BusinessDays

    @classmethod
    def of(cls, ids: Ints, links: Links, first: Ints, closed: Ints, business_days: BusinessDays) -> "Ledgers":
        """`first` and `closed` are the days of each portfolio's first value and of its closing."""
        starts = np.full(len(ids), NEVER)
        np.minimum.at(starts, links.household, links.start)
        household, row = np.unique([links.household, links.row], axis=1)
        accounts = HouseholdAccounts(ids[household], first[row], closed[row], starts[household], closed[household])
        return cls(ids[row], accounts, business_days)

    def read(self, snapshot: Snapshot, ids: Ints, first: int, last: int, *, exposures: bool = False) -> Ledger:
        ledger = read_ledger(snapshot, ids, first, last, exposures=exposures)
        row, theirs = matching(ids, self.accounts.household)
        if not len(row):
            return ledger
        accounts = replace(self.accounts.where(theirs), household=row)
        values, flows = pooled(read_ledger(snapshot, self.ids[theirs], first, last), accounts, self.business_days)
        if exposures:
            values = ExposedValuations(values.row, values.day, values.value, np.full(len(values.row), np.nan))
        return replace(ledger, valuations=ledger.valuations.together(values), flows=ledger.flows.together(flows))

    def flows(self, snapshot: Snapshot, ids: Ints) -> pd.DataFrame:
        """The portfolio, day, type and amount of every flow of some portfolios and households."""
        stored = snapshot.current("flows", among("portfolio", ids), names=["amount"])
        if not len(households := np.intersect1d(ids, self.accounts.household)):
            return stored
        flows = self.read(snapshot, households, *ALL_MONTHS).flows
        theirs = {"portfolio": households[flows.row], "day": flows.day, "type": flows.type, "amount": flows.amount}
        both = pd.concat([stored[list(theirs)], pd.DataFrame(theirs)])
        return both.sort_values(["portfolio", "day"], ignore_index=True)


NO_HOUSEHOLDS = Ledgers(NO_LINKS.row, HouseholdAccounts(*[NO_LINKS.row] * 5), BusinessDays())
