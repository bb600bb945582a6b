"""Two documents on the whole firm: an overview for its own use, and the list of descriptions for prospects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from composites.dates import as_date, last_day
from composites.definitions.policies import Composite
from composites.fiscal_years import FiscalYears
from disclosures.document import (
    COUNT,
    DATE,
    PERCENT,
    Cell,
    Chart,
    Column,
    Document,
    Note,
    Notes,
    Row,
    Section,
    Series,
    Table,
    figure,
)
from disclosures.gips_report.report import DRAFT, Report
from disclosures.gips_report.tables import WINDOWS, money_unit, period_label
from disclosures.report_data import Subject
from disclosures.report_settings import CompositeDetails, Firm
from disclosures.wording import listed, long_date, sentence

YEARS_LISTED_AFTER_TERMINATION = 5
POOLED_FUNDS = "Pooled funds"
TERMINATED = "Terminated composites"
RETURNS = {"gross": "Gross", "net": "Net", "excess": "Gross excess", "net_excess": "Net excess"}
ASSETS = {"assets": "Total", "discretionary": "Discretionary", "non_discretionary": "Non-discretionary"}


def overview(firm: Firm, reports: Sequence[tuple[Subject, Report]], assets: pd.DataFrame, issued: date) -> Document:
    """`assets` has a row for each month of firm assets: month, and the columns of `ASSETS` in the firm's currency."""
    subjects = [subject for subject, _ in reports]
    sections = [
        Section("Composites", [_composites(reports)]),
        Section("Returns", [_returns(subjects)]),
        Section("Annual results", [_years(subjects)]),
        Section("Firm assets", _firm_assets(firm, assets, subjects[0].years)),
    ]
    return Document("Overview", sections, f"As of {long_date(issued)}", firm.name, issued)


def _composites(reports: Sequence[tuple[Subject, Report]]) -> Table:
    columns = [
        *map(Column, ("Code", "Name", "Category", "Currency")),
        Column("From", DATE, "Record"),
        Column("To", DATE, "Record"),
        Column("Portfolios", COUNT, "Latest"),
        Column("Assets", COUNT, "Latest"),
        Column("Report"),
    ]
    rows = []
    for subject, report in reports:
        latest = subject.annual.iloc[-1]
        names = [subject.composite.code, subject.name, subject.details.category, subject.currency]
        figures = [figure(latest["portfolios"]), figure(latest["assets"])]
        ended = f"; terminated {long_date(subject.terminated)}" if subject.terminated else ""
        rows.append(Row([*names, subject.start, subject.end, *figures, _status(report) + ended]))
    note = "A portfolio can be in several composites, so their assets do not add up to the firm’s."
    return Table("Composites", columns, rows, notes=[note])


def _status(report: Report) -> str:
    if report.missing:
        return f"Draft: lacks {listed(line.number for line in report.missing)}"
    if report.checklist.unanswered:
        return "Draft: has open questions"
    return "Draft: on hold" if report.is_draft else "Final"


def _returns(subjects: Sequence[Subject]) -> Table:
    """Each return has a row, and the windows are the columns."""
    columns = [*map(Column, ("Code", "Name")), Column("To", DATE), Column("Return")]
    columns += [Column(title, PERCENT) for title in (*WINDOWS.values(), "Whole record")]
    rows = []
    for subject in subjects:
        name = subject.name + " (money-weighted)" * (not subject.is_time_weighted) + " (ended)" * subject.has_ended
        name += " (pure gross)" * subject.is_pure_gross
        rows += [Row([subject.composite.code, name, *cells]) for cells in _trailing(subject)]
    notes = [
        "Returns are annualized from one year on. After a break, the record starts again.",
        "Excess is over the benchmark. n/a: the record is shorter than the period, or lacks the figure.",
    ]
    return Table("Returns", columns, rows, "In the currency of each report", notes)


def _trailing(subject: Subject) -> Iterator[list[Cell]]:
    net, benchmark = subject.has("net"), subject.has("benchmark")
    shown = {"gross": True, "net": net, "excess": benchmark, "net_excess": net and benchmark}
    for key in (key for key in RETURNS if shown[key]):
        if subject.is_time_weighted:
            yield [subject.end, RETURNS[key], *map(figure, subject.trailing[key])]
        elif subject.since_inception:
            one = subject.since_inception[-1]
            rates = {"gross": one.gross, "net": one.net, "excess": one.gross - one.benchmark}
            yield [one.end, RETURNS[key], *[None] * len(WINDOWS), figure(rates.get(key, one.net - one.benchmark))]


def _years(subjects: Sequence[Subject]) -> Table:
    columns = {
        "gross": Column("Gross of fees", PERCENT),
        "net": Column("Net of fees", PERCENT),
        "benchmark": Column("Benchmark", PERCENT),
        "sd_3y": Column("3-year SD", PERCENT),
        "dispersion": Column("Dispersion", PERCENT),
        "portfolios": Column("Portfolios", COUNT),
        "assets": Column("Assets", COUNT),
    }
    rows = []
    for subject in (subject for subject in subjects if subject.is_time_weighted):
        for year in subject.annual_rows:
            names = [subject.composite.code, period_label(year["opens"], year["closes"]), subject.currency]
            rows.append(Row([*names, *(figure(year[key]) for key in columns)]))
    notes = ["Part-years are not annualized. Each composite’s own report says why a figure is n/a."]
    if wraps := listed(subject.composite.code for subject in subjects if subject.is_pure_gross):
        notes.append(f"The gross returns of {wraps} are pure gross, before transaction costs, and are supplemental.")
    return Table("Annual results", [*map(Column, ("Code", "Period", "Currency")), *columns.values()], rows, "", notes)


def _firm_assets(firm: Firm, assets: pd.DataFrame, years: FiscalYears) -> list[Table | Chart]:
    """Each year's end, and the latest month."""
    rows = assets[years.ends(assets["month"].to_numpy()) | (assets["month"] == assets["month"].max())]
    days = [as_date(day) for day in last_day(rows["month"])]
    format, unit = money_unit(rows["assets"], firm.currency)
    columns = {"day": Column("Date", DATE)} | {key: Column(title, format) for key, title in ASSETS.items()}
    labels = [str(day.year) if day.month == years.end_month else f"{day:%Y-%m}" for day in days]
    series = [Series("Total", rows["assets"].tolist())]
    return [
        Table.of("Firm assets by year", rows.assign(day=days), columns, unit),
        Chart(f"Firm assets ({unit})", "bar", labels, series, replace(format, decimals=0), wide=True),
    ]


def descriptions(firm: Firm, composites: Iterable[tuple[Composite, CompositeDetails]], issued: date) -> Document:
    """The list of 1.A.22. A terminated composite stays on it for five years; a terminated pooled fund drops off."""
    groups: dict[str, list[Note]] = {}
    undescribed = []
    for composite, details in composites:
        is_fund = details.kind == "pooled-fund"
        if not _is_listed(composite, issued, 0 if is_fund else YEARS_LISTED_AFTER_TERMINATION):
            continue
        ended = composite.terminated if composite.terminated and composite.terminated <= issued else None
        if not (text := sentence(composite.description_on(issued) or "")):
            undescribed.append(composite.code)
        group = POOLED_FUNDS if is_fund else details.category or "Composites"
        if ended:
            group = TERMINATED
            text = f"{text} Terminated on {long_date(ended)}.".strip()
        groups.setdefault(group, []).append(Note(composite.name_on(issued), text or "There is no description."))
    order = sorted(groups, key=lambda group: (group == TERMINATED, group == POOLED_FUNDS))
    return Document(
        "List of composite descriptions",
        [Section("Descriptions", [Notes(group, groups[group]) for group in order])],
        f"As of {long_date(issued)}",
        firm.name,
        issued,
        stamp=DRAFT if undescribed else "",
        warning=f"Not for distribution. It lacks the description of {listed(undescribed)}." if undescribed else "",
    )


def _is_listed(composite: Composite, issued: date, years: int) -> bool:
    ended = composite.terminated
    return ended is None or (issued.year - years, issued.month, issued.day) <= (ended.year, ended.month, ended.day)
