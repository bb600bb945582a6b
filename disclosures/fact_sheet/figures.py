"""The tables and the chart of a fact sheet. Gross and net stand together, in the same type, over the same periods."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from composites.money_weighted.internal_rate import DAYS_IN_YEAR
from composites.statistics import YEAR
from composites.track_record.annual_and_trailing import WINDOWS
from disclosures.document import PERCENT, Cell, Chart, Column, Missing, Note, Notes, Row, Series, Table, figure
from disclosures.fact_sheet.rules import INCEPTION, NAMES
from disclosures.gips_report import charts
from disclosures.gips_report.tables import NO_BENCHMARK, NO_NET, NOT_SUPPLIED
from disclosures.provisions.benchmarks import benchmark_name
from disclosures.report_data import PRIOR_FIRM_MARK, Figures, Subject
from disclosures.wording import MONTHS, listed, long_date, short_date, short_month

YEARS_SHOWN = 11
"""Ten, and the one in progress."""
FEWEST_FOR_A_LINE = 3
LONGEST_ROW_TITLE = 28
NET = "Net of fees"
REASONS = {"gross": NOT_SUPPLIED, "net": NO_NET, "benchmark": NO_BENCHMARK}


def key_facts(subject: Subject) -> Notes:
    latest, benchmark = subject.annual.iloc[-1], subject.composite.benchmark_on(subject.end)
    count = None if subject.is_fund or pd.isna(latest["portfolios"]) else f"{latest['portfolios']:,}"
    facts = {
        "Inception": short_date(subject.details.inception or subject.start),
        "Benchmark": benchmark and _capitalized(benchmark_name(subject, benchmark)),
        f"{subject.noun.capitalize()} assets": _amount(latest["assets"], subject.currency),
        "Overlay exposure": _amount(latest["exposure"], subject.currency),
        "Portfolios": count,
        f"{subject.entity.capitalize()} assets": _amount(latest["firm_assets"], subject.firm_currency),
    }
    return Notes("", [Note(label, text) for label, text in facts.items() if text], style="facts")


def _capitalized(text: str) -> str:
    return text[0].upper() + text[1:]


def _amount(amount: float, currency: str) -> str | None:
    if pd.isna(amount):
        return None
    if amount >= 1e9:
        return f"{currency} {amount / 1e9:,.1f} billion"
    return f"{currency} {amount / 1e6:,.1f} million" if amount >= 1e6 else f"{currency} {amount:,.0f}"


def returns_table(subject: Subject) -> Table:
    windows = list(_windows(subject))
    columns = [
        Column(
            _window_title(subject, one) + _mark(subject, one),
            PERCENT,
            "Annualized" if _is_annualized(subject, one) else "Not annualized",
        )
        for one in windows
    ]
    title = "Returns" if subject.is_time_weighted else "Money-weighted returns"
    caption = f"In {subject.returns_currency}, to {long_date(subject.end)}"
    rows = [*_rows(subject, windows), *_without_line(subject, windows)]
    return Table(title, [Column(""), *columns], rows, caption, [*_substitution(subject), *_prior_firms(subject)])


def _without_line(subject: Subject, windows: Sequence[Figures]) -> Iterator[Row]:
    if not subject.since_inception or (result := subject.since_inception[-1].without_line) is None:
        return
    other = Missing(f"The return without the line is shown for its whole span only, from {long_date(result.start)}")
    for key in ("gross", "net"):
        whole = figure(getattr(result, key), NO_NET)
        cells = (whole if window["window"] == INCEPTION else other for window in windows)
        yield Row([f"{key.capitalize()}, without the subscription line", *cells])


def _windows(subject: Subject) -> Iterator[Figures]:
    """Those that the record is long enough for. A period to date is left out if a later column would repeat it."""
    rows = subject.windows.reset_index().to_dict("records")
    length = subject.windows["months"].fillna(0)[INCEPTION]
    for place, row in enumerate(rows):
        if row["window"] in WINDOWS:
            is_shown = WINDOWS[row["window"]] <= length
        else:
            repeated = any(row["months"] == later["months"] for later in rows[place + 1 :])
            is_shown = row["window"] == INCEPTION or (row["months"] is not None and not repeated)
        if is_shown:
            yield row


def _is_annualized(subject: Subject, window: Figures) -> bool:
    if window["window"] in WINDOWS:
        return True
    if subject.is_time_weighted or pd.isna(window["start"]):
        return bool((window["months"] or 0) >= YEAR)
    return (date.fromisoformat(window["end"]) - date.fromisoformat(window["start"])).days >= DAYS_IN_YEAR


def _window_title(subject: Subject, window: Figures) -> str:
    if window["window"] == INCEPTION:
        return f"Since {_since(subject)}"
    quarter = "Quarter" if window["months"] == 3 else "Quarter to date"
    return {**NAMES, "qtd": quarter, "ytd": "Year to date"}[window["window"]]


def _mark(subject: Subject, window: Figures) -> str:
    if pd.isna(window["start"]):
        return ""
    return subject.prior_firm_mark(date.fromisoformat(window["start"]) + timedelta(days=1), subject.end)


def _prior_firms(subject: Subject) -> Iterator[str]:
    if subject.prior_firms:
        yield f"{PRIOR_FIRM_MARK} Includes results at a prior firm."


def _since(subject: Subject) -> str:
    if subject.breaks and (end := subject.breaks[-1].end):
        return short_month(end + timedelta(days=1))
    return short_month(subject.start) if subject.starts_late else "inception"


def _substitution(subject: Subject) -> Iterator[str]:
    length = subject.windows["months"].fillna(0)[INCEPTION]
    if lacking := [str(months // YEAR) for months in WINDOWS.values() if months > length]:
        record = "The record since its break" if subject.breaks else "The record"
        yield f"{record} is too short for {listed(lacking)} years, so the return since {_since(subject)} stands in."


def years_table(subject: Subject) -> Table | None:
    """Each year, or each unbroken part of one."""
    years = subject.annual.tail(YEARS_SHOWN).to_dict("records")
    if not subject.is_time_weighted or len(years) < 2:
        return None
    columns = [
        Column(_year_title(year) + subject.prior_firm_mark(year["opens"], year["closes"]), PERCENT) for year in years
    ]
    caption = "Parts of a year are not annualized" if any(year["months"] < YEAR for year in years) else ""
    title = (
        "Returns by year" if subject.years.is_calendar else f"Returns by year to {MONTHS[subject.years.end_month - 1]}"
    )
    return Table(title, [Column(""), *columns], _rows(subject, years), caption)


def _year_title(year: Figures) -> str:
    if year["months"] == YEAR:
        return str(year["year"])
    first, last = short_month(year["opens"]), short_month(year["closes"])
    if year["opens"].year != year["closes"].year:
        return f"{first}– {last}"
    return last if first == last else f"{first[:3]}–{last}"


def _measures(subject: Subject) -> dict[str, str]:
    """The title of each return that is shown."""
    codes = {era.value for era in subject.eras(subject.composite.benchmark_on)}
    name = benchmark_name(subject, code) if len(codes) == 1 and (code := codes.pop()) else ""
    titles = {
        "gross": subject.gross_title,
        "net": NET,
        "benchmark": name if 0 < len(name) <= LONGEST_ROW_TITLE else "Benchmark",
    }
    return {key: title for key, title in titles.items() if key == "net" or subject.has(key)}


def _rows(subject: Subject, periods: Sequence[Figures]) -> list[Row]:
    return [Row([title, *(_cell(subject, one, key) for one in periods)]) for key, title in _measures(subject).items()]


def _cell(subject: Subject, period: Figures, key: str) -> Cell:
    """With no net return at all, the sheet is a draft and shows what it has."""
    if pd.isna(period["months"]):
        return Missing(f"There is no return for this period: {period['note']}")
    if key == "gross" and pd.isna(period["net"]) and subject.has("net"):
        return Missing(NO_NET)
    return figure(period[key], REASONS[key])


def chart(subject: Subject) -> Chart:
    """The net return comes first, since the first series has the strongest colour."""
    has_a_path = subject.is_time_weighted and len(subject.periods) >= FEWEST_FOR_A_LINE
    drawn = _growth(subject) if has_a_path else _bars(subject)
    return replace(drawn, series=sorted(drawn.series, key=lambda series: series.name != NET))


def _growth(subject: Subject) -> Chart:
    """The growth of 100, for as long as there are net returns, beside the one benchmark that the table shows."""
    subject, periods = replace(subject, secondary={}), subject.periods
    since_gap = periods[periods["net"].notna()[::-1].cummin()[::-1]]
    return charts.growth(
        replace(subject, record=replace(subject.record, periods=since_gap)) if len(since_gap) else subject
    )


def _bars(subject: Subject) -> Chart:
    windows = list(_windows(subject))
    series = [
        Series(title, [_point(_cell(subject, window, key)) for window in windows], key == "benchmark")
        for key, title in _measures(subject).items()
    ]
    return Chart("Returns by period", "bar", [_window_title(subject, one) for one in windows], series, wide=True)


def _point(cell: Cell) -> float | None:
    return cell if isinstance(cell, float) else None
