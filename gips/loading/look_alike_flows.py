"""One payment that two files give under different keys: with and without a type or an id, or a few days apart."""

from collections.abc import Iterator, Mapping

import pandas as pd

from composites.dates import as_date
from composites.returns.flow_types import CLIENT_FLOWS
from disclosures.plurals import counted
from gips.loading.editions.edition import found_in
from gips.store import Revision, among

_SETTLING_DAYS = 4
"""Two records of one payment may be this far apart, over a weekend."""
_PAYMENT = ["portfolio", "amount"]


def look_alikes(revision: Revision, spellings: Mapping[int, str]) -> Iterator[str]:
    """Once the rows are stored: a notice for each file with new flows that another file seems to give too."""
    pairs = _pairs(revision)
    if pairs.empty:
        return
    names = revision.file_names()
    for _, theirs in pairs.sort_values("line").groupby("file"):
        row = theirs.to_dict("records")[0]
        more = f" The same goes for {counted(len(theirs) - 1, 'more flow')}." if len(theirs) > 1 else ""
        yield (
            f"{names[row['file']]}, row {row['line']:.0f}: its flow of {row['amount']:,.2f} for "
            f"{spellings[row['portfolio']]} on {as_date(row['day'])} is like that of {as_date(row['day_other'])} in "
            f"{names[row['file_other']]}, row {row['line_other']:.0f}, and both count. If they are one payment, take "
            f"one out with withdraw = yes.{more}"
        )


def _pairs(revision: Revision) -> pd.DataFrame:
    """An amount that keeps coming is a standing order, and flows with ids of their own are all real."""
    rows = _flows_near_the_new(revision)
    if rows.empty or rows["file"].nunique() < 2:
        return rows[:0]
    rows = rows[rows.groupby(_PAYMENT)["day"].transform("nunique") <= 2]
    rows = rows[~found_in(rows, revision.current("dropped_rows", "table_name = 'flows'"), ["portfolio", "day"])]
    pairs = rows[rows["revision"] == revision.revision].merge(rows, on=_PAYMENT, suffixes=("", "_other"))
    is_near = (pairs["day"] - pairs["day_other"]).abs() <= _SETTLING_DAYS
    alike = is_near & (pairs["file"] > pairs["file_other"]) & ((pairs["id"] == "") | (pairs["id_other"] == ""))
    return pairs[alike].drop_duplicates(["file", "line"])


def _flows_near_the_new(revision: Revision) -> pd.DataFrame:
    new = revision.columns("flows", ("revision = ?", revision.revision), names=["portfolio", "day"])
    if not len(days := new["day"]):
        return pd.DataFrame()
    near = "day BETWEEN ? AND ?", int(days.min()) - 2 * _SETTLING_DAYS, int(days.max()) + 2 * _SETTLING_DAYS
    rows = revision.current("flows", among("portfolio", set(new["portfolio"].tolist())), near)
    return rows[rows["type"].isin(CLIENT_FLOWS) & (rows["amount"] != 0)]
