"""The lists of accounts that a verifier asks for: opened, closed, moved, in each composite, and in none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from composites.construction.firm_assets import FirmAssets
from composites.construction.portfolios import Spells
from composites.dates import ALWAYS, NEVER, as_date, first_day, last_day, month_label, month_of
from composites.returns.time_weighted import run_ends, run_starts
from disclosures.document import AMOUNT, DATE, MONTH, Format
from disclosures.drawing.listings import Listing
from gips.close.joiners_and_leavers import EXCLUSIONS, moves
from gips.facts.book_contents import FIRM
from gips.verification.pack.scope import Scope
from gips.views.view import month_labels

DAYS = dict.fromkeys(("First value", "Last value", "Closed", "From", "To", "Left", "Joined", "Date"), DATE)


def dates(days: "pd.Series[float] | np.ndarray") -> np.ndarray:
    """Day numbers as dates, with none for a day that is absent or open-ended."""
    numbers = np.asarray(days, dtype=float)
    return pd.to_datetime(np.where((numbers > ALWAYS) & (numbers < NEVER), numbers, np.nan), unit="D").to_numpy()


def composite_listing(scope: Scope) -> Listing:
    settings, locks, day = scope.contents.settings, scope.contents.locks, as_date(last_day(scope.span.last))
    rows = [
        {
            "Composite": code,
            "Name": one.name_on(day),
            "Category": one.category,
            "Currency": one.currency or settings.firm.currency,
            "Benchmark": one.benchmark_on(day),
            "Returns": f"{one.return_type}, {one.frequency}",
            "Parts": ", ".join(one.parts),
            "Created": one.created and one.created.isoformat(),
            "Terminated": one.terminated and one.terminated.isoformat(),
            "Closed through": month_label(locks[code].last) if code in locks else None,
            "Description": one.description_on(day),
        }
        for code, one in settings.composites.items()
    ]
    formats = {"Created": DATE, "Terminated": DATE, "Closed through": MONTH}
    return Listing("Composites", pd.DataFrame(rows), formats, "Every composite, terminated ones too.")


def account_listings(scope: Scope) -> list[Listing]:
    first, last = first_day(scope.span.first), last_day(scope.span.last)
    extents, closed = scope.contents.extents, scope.contents.roster.closed
    accounts = _accounts(scope)
    is_account = ~np.isin(scope.contents.roster.rows, scope.contents.roster.households.household)
    alive = is_account & (extents.first <= last) & (closed >= first)
    opened = is_account & (extents.first >= first) & (extents.first <= last)
    return [
        Listing("Accounts", accounts[alive], DAYS, f"Every account that was open in {scope.period}."),
        Listing("Opened", accounts[opened], DAYS, "Accounts whose first value lies in the period."),
        Listing("Closed", accounts[alive & (closed <= last)], DAYS, "Accounts closed in the period."),
        _moved(scope),
        _in_no_composite(scope),
        _assignments(scope),
        _restrictions(scope),
    ]


def _accounts(scope: Scope) -> pd.DataFrame:
    contents, roster = scope.contents, scope.contents.roster
    by_then = contents.statuses[contents.statuses["start"] <= last_day(scope.span.last)]
    status = by_then.drop_duplicates("portfolio", keep="last").set_index("portfolio").reindex(contents.portfolio_ids)
    assigned = _in_period(scope, "assignments").groupby("portfolio")["composite"]
    composites = assigned.agg(lambda ids: ", ".join(contents.codes(ids.unique())))
    columns = scope.who(contents.portfolios["portfolio"]) | {
        "Currency": roster.currencies,
        "First value": dates(contents.extents.first),
        "Last value": dates(contents.extents.last),
        "Closed": dates(roster.closed),
        "Composites": composites.reindex(contents.portfolio_ids).to_numpy(),
        "Fee-paying": status["fee_paying"].to_numpy() != 0,
        "In the firm": status["in_firm"].to_numpy() != 0,
        "Carved out of": contents.codes(status["parent"].fillna(0)),
    }
    for name, heading in (("cash_from", "Cash from"), ("household", "Household")):
        if status[name].notna().any():
            columns[heading] = contents.codes(status[name].fillna(0))
    if status["wrap"].notna().any():
        columns["Wrap"] = status["wrap"].to_numpy() == 1
    return pd.DataFrame(columns)


def _in_period(scope: Scope, table: str) -> pd.DataFrame:
    """The assignments or restrictions that touch the period."""
    rows = scope.contents.snapshot.current(table, ("start <= ?", last_day(scope.span.last)))
    return rows[~(rows["end"] < first_day(scope.span.first))]


def _assignments(scope: Scope) -> Listing:
    rows = _in_period(scope, "assignments")
    columns = {
        "Composite": scope.contents.codes(rows["composite"]),
        "From": dates(rows["start"]),
        "To": dates(rows["end"]),
    }
    frame = pd.DataFrame(scope.who(rows["portfolio"]) | columns | {"Reason": rows["reason"].to_numpy()})
    return Listing(
        "Assignments", frame, DAYS, "The first and last day in each strategy. No start: from the first value."
    )


def _restrictions(scope: Scope) -> Listing:
    rows = _in_period(scope, "restrictions")
    columns = {"From": dates(rows["start"]), "To": dates(rows["end"]), "Reason": rows["reason"], "Note": rows["note"]}
    return Listing(
        "Restrictions", pd.DataFrame(scope.who(rows["portfolio"]) | columns), DAYS, "Days without discretion."
    )


def _moved(scope: Scope) -> Listing:
    """Each assignment that ends, with the account's next one if that is to another composite."""
    contents = scope.contents
    rows = contents.snapshot.current("assignments")
    pairs = rows.merge(rows, on="portfolio", suffixes=("", "_next")).query("start_next > end")
    pairs = pairs[
        pairs["start_next"] == pairs.groupby(["portfolio", "composite", "start"])["start_next"].transform("min")
    ]
    inside = (month_of(pairs["start_next"]) >= scope.span.first) & (month_of(pairs["end"]) <= scope.span.last)
    pairs = pairs[inside & (pairs["composite"] != pairs["composite_next"])]
    reasons = zip(pairs["reason"].fillna(""), pairs["reason_next"].fillna(""), strict=True)
    columns = {
        "From composite": contents.codes(pairs["composite"]),
        "Left": dates(pairs["end"]),
        "To composite": contents.codes(pairs["composite_next"]),
        "Joined": dates(pairs["start_next"]),
        "Reason": [" ".join(dict.fromkeys(filter(None, pair))) for pair in reasons],
    }
    caption = "Accounts that changed composite. Their history stays where it was earned."
    return Listing("Moved", pd.DataFrame(scope.who(pairs["portfolio"]) | columns), DAYS, caption)


def _in_no_composite(scope: Scope) -> Listing:
    caption = "Months in which an account held money and was a member of no composite."
    if scope.firm is None:
        caption = "This list needs closed firm assets, which the period lacks."
        return Listing("In no composite", pd.DataFrame({"Reason": [caption]}))
    firm, contents = scope.firm, scope.contents
    months = firm.calendar.months
    shown = (months >= max(scope.span.first, scope.closed[FIRM].first)) & (months <= scope.closed[FIRM].last)
    holding = (firm.periods.held | (firm.valued & (firm.periods.value != 0))) & shown
    reasons = _reasons_outside(scope, firm)
    row, column = np.nonzero(holding & (reasons != "member"))
    why = reasons[row, column]
    spell = np.cumsum((np.diff(row, prepend=-1) != 0) | (np.diff(column, prepend=-2) != 1) | (why != np.roll(why, 1)))
    starts, ends = run_starts(spell), run_ends(spell)
    columns = {"From": month_labels(months[column[starts]]), "To": month_labels(months[column[ends]])}
    frame = pd.DataFrame(scope.who(pd.Series(contents.portfolio_ids[row[starts]])) | columns | {"Reason": why[starts]})
    return Listing("In no composite", frame, {"From": MONTH, "To": MONTH}, caption)


def _reasons_outside(scope: Scope, firm: FirmAssets) -> np.ndarray:
    """For each account and month, "member", or the weightiest reason why it is none. Later rules win."""
    contents, months = scope.contents, firm.calendar.months
    assigned = firm.roster.assigned_to(firm.definitions.composites).touched(firm.rows, firm.calendar)
    reasons = np.full(assigned.shape, "Assigned to no composite, with no reason recorded", dtype=object)
    accepted = contents.snapshot.rows("acceptances", "code = 'no-composite'", scope.window)
    rows = {code: row for row, code in enumerate(firm.roster.codes)}
    for code, month, reason in zip(accepted["portfolio"], accepted["month"], accepted["reason"], strict=True):
        if code in rows:
            reasons[rows[code], months == month] = f"Assigned to no composite, and accepted: {reason}"
    reasons[~firm.periods.full | (firm.roster.closed[:, None] < firm.calendar.last_business_days)] = "Not a full month"
    opened_earlier = contents.extents.first[:, None] < firm.calendar.first_days
    reasons[assigned & opened_earlier] = "Assigned, and its composite has no closed return period here"
    reasons[~firm.roster.statuses.fee_paying[firm.status]] = EXCLUSIONS["non-fee-paying"]
    members = contents.snapshot.current(
        "members", ("month BETWEEN ? AND ?", months[0], months[-1] + 2), names=["reason"]
    )
    for row, column, reason in _by_month(scope, members[members["reason"] != "member"], months):
        reasons[row, column] = reason.map(EXCLUSIONS)
    _pass_to_accounts(firm, reasons)
    _mark_restrictions(scope, firm, reasons)
    reasons[~firm.in_firm & ~firm.restricted] = "Not part of the firm's assets"
    is_member = np.zeros(reasons.shape, dtype=bool)
    for row, column, _ in _by_month(scope, members[members["reason"] == "member"], months):
        is_member[row, column] = True
    _pass_to_accounts(firm, is_member)
    is_member[firm.roster.households.household] = True  # its accounts are listed in its place
    return np.where(is_member, "member", reasons)


def _pass_to_accounts(firm: FirmAssets, grid: np.ndarray) -> None:
    """Give each account its household's cell, in the months in which it is in one."""
    links = firm.roster.households
    link, column = np.nonzero(links.touching(firm.calendar))
    grid[links.row[link], column] = grid[links.household[link], column]


def _by_month(
    scope: Scope, members: pd.DataFrame, months: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, pd.Series]]:
    """The cells and reasons of member rows. A quarter's row stands for its three months."""
    contents = scope.contents
    steps = {contents.composite_ids[code]: one.step for code, one in contents.settings.composites.items()}
    for back in range(3):
        rows = members[(members["composite"].map(steps) > back) & (members["month"] - back).isin(months)]
        yield contents.rows_of(rows["portfolio"]), (rows["month"] - back - months[0]).to_numpy(), rows["reason"]


def _mark_restrictions(scope: Scope, firm: FirmAssets, reasons: np.ndarray) -> None:
    rows = scope.contents.snapshot.current("restrictions")
    own = Spells(scope.contents.rows_of(rows["portfolio"]), *rows[["start", "end"]].fillna(NEVER).to_numpy(np.int64).T)
    for row, columns, reason, note in zip(
        own.row, own.touching(firm.calendar), rows["reason"], rows["note"], strict=True
    ):
        reasons[row, columns] = f"Not discretionary ({reason})" + (f": {note}" if isinstance(note, str) else "")


def membership_listings(scope: Scope) -> list[Listing]:
    contents = scope.contents
    rows = contents.snapshot.current("members", scope.window, names=["reason", "weight", "begin_value"])
    columns = {"Composite": contents.codes(rows["composite"]), "Period": month_labels(rows["month"])}
    figures = {"Member": rows["reason"] == "member", "Reason if not": rows["reason"].map(EXCLUSIONS)}
    figures |= {"Opening value": rows["begin_value"], "Weight": rows["weight"]}
    formats = {"Period": MONTH, "Opening value": AMOUNT, "Weight": Format("percent", 4)}
    caption = "Each assigned portfolio in each period. Values are in the composite's currency."
    by_month = Listing("Membership", pd.DataFrame(columns | scope.who(rows["portfolio"]) | figures), formats, caption)
    return [
        by_month,
        Listing("Joiners and leavers", _changes(scope), {"Month": MONTH}, "By the first month of each change."),
    ]


def _changes(scope: Scope) -> pd.DataFrame:
    rows = [
        (code, *move)
        for code in scope.contents.settings.composites
        if code in scope.closed
        for move in moves(scope.contents, code, scope.closed[code].last, scope.span.first).itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["Composite", "Month", "Portfolio", "Change", "Reason"])
