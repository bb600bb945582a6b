"""The tables of a presentation. Every figure is the record's own: it is only labelled here, or said to be absent."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from composites.dates import as_date, first_day, month_number
from composites.statistics import FEWEST_FOR_DISPERSION, YEAR
from composites.track_record.annual_and_trailing import EFFECT
from composites.track_record.annual_and_trailing import WINDOWS as WINDOW_MONTHS
from disclosures.document import (
    COUNT,
    NUMBER,
    PERCENT,
    SHARE,
    Cell,
    Column,
    Divider,
    Format,
    Missing,
    Row,
    Table,
    figure,
)
from disclosures.provisions.benchmarks import benchmark_key
from disclosures.report_data import PRIOR_FIRM_MARK, Figures, SinceInception, Subject
from disclosures.wording import MONTHS, long_date, short_date

Reason = str | Callable[[Figures], str]

NO_NET = "Net returns are not calculated for the whole of this period"
NO_BENCHMARK = "There is no benchmark return for the whole of this period"
NOT_SUPPLIED = "The former system’s records do not hold this figure"
FEW_MONTHS = "Fewer than 36 consecutive monthly returns exist"
FEW_PORTFOLIOS = "Not applicable: five or fewer portfolios were in the composite for the full year"
WINDOWS = {"1y": "1 year", "3y": "3 years", "5y": "5 years", "10y": "10 years"}


@dataclass(frozen=True)
class FigureColumn:
    """A column, the key of its figure in a row, and why that may be absent."""

    column: Column
    key: str
    reason: Reason = NOT_SUPPLIED
    benchmark: str = ""

    def cell(self, row: Figures) -> Cell:
        row = row[self.benchmark] if self.benchmark else row
        value = figure(row[self.key])
        if isinstance(value, Missing):
            return Missing(self.reason if isinstance(self.reason, str) else self.reason(row))
        return value


def money_unit(amounts: Iterable[float], currency: str) -> tuple[Format, str]:
    """The largest unit in which the smallest amount is still 1 or more, and its name."""
    smallest = min((abs(amount) for amount in amounts if amount and not math.isnan(amount)), default=1e6)
    if smallest >= 1e6:
        return Format("number", 1, thousands=2), f"{currency} millions"
    if smallest >= 1e3:
        return Format("number", 1, thousands=1), f"{currency} thousands"
    return NUMBER, currency


def period_label(opens: date, closes: date) -> str:
    """A whole year's number, and the dates of anything else."""
    if month_number(closes) - month_number(opens) + 1 == YEAR:
        return str(closes.year)
    if opens.year != closes.year:
        return f"{short_date(opens)} – {short_date(closes)}"
    return f"{short_date(opens).rpartition(' ')[0]} – {short_date(closes)}"


def break_between(closes: date, opens: date) -> Iterator[Divider]:
    if (opens - closes).days > 1:
        yield Divider(f"Break in the record: no portfolios between {long_date(closes)} and {long_date(opens)}")


def annual_table(subject: Subject) -> Table:
    """The table of 4.A.1, with the columns that this kind of report has."""
    fields = [*_returns(subject, "Return"), *_currency_effect(subject), *_deviations(subject)]
    fields += [*_membership(subject), *_assets(subject), *_shares(subject)]
    part_years = (subject.annual["months"] < YEAR).any()
    notes = ["Returns for part of a year are not annualized. Counts and assets are at the end of each period."]
    notes = [*(notes if part_years else []), *benchmark_key(subject)]
    return _by_year(subject, "Annual results", fields, _basis(subject), notes)


def standalone_table(subject: Subject) -> Table | None:
    """The table of 4.A.13."""
    if (own := subject.standalone) is None:
        return None
    fields = [field for field in (*_returns(own, "Return"), *_assets(own)) if field.key in ("gross", "net", "assets")]
    return _by_year(own, "Standalone composite", fields, f"{own.name}. {_basis(own)}", [])


def _basis(subject: Subject) -> str:
    if subject.is_pure_gross:
        return f"In {subject.returns_currency}. Pure gross returns are before transaction costs, and are supplemental"
    return f"In {subject.returns_currency}, {'gross and net' if subject.has('net') else 'gross'} of fees"


def components_table(subject: Subject) -> Table | None:
    if not subject.shows_components:
        return None
    titles = {"income": "Income", "capital": "Capital", "gross": "Total"}
    fields = [
        FigureColumn(Column(title, PERCENT, f"Return, {subject.gross_title.lower()}"), key)
        for key, title in titles.items()
    ]
    return _by_year(subject, "Components of return", fields, f"In {subject.returns_currency}", [])


def _by_year(subject: Subject, title: str, fields: list[FigureColumn], caption: str, notes: list[str]) -> Table:
    rows: list[Row | Divider] = []
    closes = None
    for year in _beside_benchmarks(subject, lambda one: one.annual_rows):
        if closes:
            rows += break_between(closes, year["opens"])
        label = period_label(year["opens"], year["closes"]) + subject.prior_firm_mark(year["opens"], year["closes"])
        rows.append(Row([label, *(field.cell(year) for field in fields)]))
        closes = year["closes"]
    if not subject.years.is_calendar:
        caption += f". Years end in {MONTHS[subject.years.end_month - 1]}"
    notes = [*notes, *_prior_firm_note(subject)]
    return Table(title, [Column("Period"), *(field.column for field in fields)], rows, caption, notes)


def _prior_firm_note(subject: Subject) -> Iterator[str]:
    if subject.prior_firms:
        yield f"{PRIOR_FIRM_MARK} Includes results at a prior firm."


def _returns(subject: Subject, group: str) -> Iterator[FigureColumn]:
    yield FigureColumn(Column(subject.gross_title.removesuffix(" of fees"), PERCENT, group), "gross")
    no_net = NO_NET if subject.has("net") else "Net returns are not calculated"
    yield FigureColumn(Column("Net", PERCENT, group), "net", no_net)
    yield from _each_benchmark(subject, group, "benchmark", NO_BENCHMARK)


def _each_benchmark(subject: Subject, group: str, key: str, reason: Reason) -> Iterator[FigureColumn]:
    for title in subject.benchmarks:
        yield FigureColumn(Column(title, PERCENT, group), key, reason, benchmark=title)


def _beside_benchmarks(subject: Subject, rows_of: Callable[[Subject], list[Figures]]) -> list[Figures]:
    """Each row holds, under every benchmark's title, the same row against that benchmark."""
    others = {title: rows_of(other) for title, other in subject.benchmarks.items()}
    return [{**row, **{title: rows[at] for title, rows in others.items()}} for at, row in enumerate(rows_of(subject))]


def _currency_effect(subject: Subject) -> Iterator[FigureColumn]:
    if EFFECT in subject.annual and subject.returns_currency != subject.own_currency:
        yield FigureColumn(Column("Currency effect", PERCENT, "Return"), EFFECT)


def _own_title(subject: Subject) -> str:
    return subject.noun.capitalize()


def _deviations(subject: Subject) -> Iterator[FigureColumn]:
    group = "3-year standard deviation"
    reason = FEW_MONTHS if subject.composite.step == 1 else "Returns are quarterly, and this needs 36 monthly ones"
    yield FigureColumn(Column(_own_title(subject), PERCENT, group), "sd_3y", reason)
    yield from _each_benchmark(subject, group, "benchmark_sd_3y", reason)


def _membership(subject: Subject) -> Iterator[FigureColumn]:
    if not subject.is_fund:
        yield FigureColumn(Column("Number of portfolios", COUNT), "portfolios")
    if not subject.shows_dispersion:
        return
    if any(era.value for era in subject.policy_eras(lambda policy: policy.dispersion == "high-low")):
        yield FigureColumn(Column("High", PERCENT, "Internal dispersion"), "high", _no_dispersion)
        yield FigureColumn(Column("Low", PERCENT, "Internal dispersion"), "low", _no_dispersion)
        others = subject.policy_eras(lambda policy: policy.dispersion)
        if len(others) > 1 or subject.periods["supplied"].any():
            yield FigureColumn(Column("Measure", PERCENT, "Internal dispersion"), "dispersion", _no_dispersion)
    else:
        yield FigureColumn(Column("Internal dispersion", PERCENT), "dispersion", _no_dispersion)


def _no_dispersion(year: Figures) -> str:
    is_counted = pd.notna(year["full_year_portfolios"])
    if pd.notna(year["portfolios"]) and year["portfolios"] < FEWEST_FOR_DISPERSION:
        return FEW_PORTFOLIOS
    if year["months"] < YEAR:
        return "Dispersion is measured over full years only"
    return FEW_PORTFOLIOS if is_counted else NOT_SUPPLIED


def _assets(subject: Subject) -> Iterator[FigureColumn]:
    format, unit = money_unit(subject.annual["assets"], subject.currency)
    group = f"Assets ({unit})"
    yield FigureColumn(Column(_own_title(subject), format, group), "assets", "There is no value for this date")

    def reason(year: Figures) -> str:
        if subject.prior_firm_mark(year["closes"], year["closes"]):
            return "Not applicable: this period was at a prior firm"
        return f"The {subject.entity}’s total is not available for this date"

    group = group.replace(subject.currency, subject.firm_currency)
    yield FigureColumn(Column(subject.entity.capitalize(), format, group), "firm_assets", reason)
    if subject.composite.overlay:
        format, unit = money_unit(subject.annual["exposure"], subject.currency)
        yield FigureColumn(Column(f"Overlay exposure ({unit})", format), "exposure")


def _shares(subject: Subject) -> list[FigureColumn]:
    titles = {"carve_out_share": "Carve-outs", "non_fee_paying_share": "Non-fee paying"}
    shown = {key: subject.has_share(key) and not (subject.is_fund or subject.is_owner) for key in titles}
    titles |= {"allocated_cash_share": "Carve-outs with allocated cash", "wrap_share": "Wrap fee portfolios"}
    shown |= {"allocated_cash_share": subject.has_allocated_cash, "wrap_share": subject.is_pure_gross}
    shown["carve_out_share"] &= not subject.annual["carve_out_share"].equals(subject.annual["allocated_cash_share"])
    return [FigureColumn(Column(titles[key], SHARE, "Share of assets"), key, _no_share) for key in titles if shown[key]]


def _no_share(year: Figures) -> str:
    return NOT_SUPPLIED if pd.isna(year["carve_out_share"]) else "The book does not say which portfolios these are"


def trailing_table(subject: Subject) -> Table:
    """Annualized returns and risk over the windows that end with the report. Quarterly returns give no risk."""
    fields = list(_returns(subject, "Return"))
    if subject.has("benchmark"):
        fields.append(
            FigureColumn(Column(f"{subject.gross.capitalize()} excess", PERCENT, "Return"), "excess", NO_BENCHMARK)
        )
        if subject.has("net"):
            fields.append(FigureColumn(Column("Net excess", PERCENT, "Return"), "net_excess", _no_net_excess))
    risks = list(_risks(subject)) if subject.composite.step == 1 else []
    fields += risks
    windows = _beside_benchmarks(subject, lambda one: one.trailing_rows)
    rows = [_window(subject, window, fields) for window in windows]
    columns = [Column("Period"), *(field.column for field in fields)]
    is_short = subject.trailing["months"].iloc[-1] < YEAR
    notes = ["A return for less than a year is not annualized."] if is_short else []
    title = ("Returns" if is_short else "Annualized returns") + (" and risk" if risks else "")
    if any(PRIOR_FIRM_MARK in str(row.cells[0]) for row in rows):
        notes += _prior_firm_note(subject)
    if subject.secondary:
        notes.append("Excess returns and the measures of relative risk are against the first benchmark.")
    ended = f", when the {subject.noun}’s record ended" if subject.has_ended else ""
    return Table(title, columns, rows, f"Periods to {long_date(subject.end)}{ended}", notes)


def _no_net_excess(window: Figures) -> str:
    return NO_NET if pd.isna(window["net"]) else NO_BENCHMARK


def _risks(subject: Subject) -> Iterator[FigureColumn]:
    yield FigureColumn(Column(_own_title(subject), PERCENT, "Standard deviation"), "sd", _no_risk)
    yield from _each_benchmark(subject, "Standard deviation", "benchmark_sd", _no_risk)
    if subject.has("benchmark"):
        yield FigureColumn(Column("Tracking error", PERCENT), "tracking_error", _no_risk)
        yield FigureColumn(Column("Information ratio", NUMBER), "information_ratio", _no_risk)


def _window(subject: Subject, window: Figures, fields: list[FigureColumn]) -> Row:
    label = WINDOWS.get(window["window"]) or f"Since {_stretch_start(subject)}"
    if pd.isna(window["months"]):
        absent = Missing(_no_window(subject, WINDOW_MONTHS[window["window"]]))
        return Row([label, *(absent for _ in fields)])
    opens = as_date(first_day(month_number(subject.end) - window["months"] + 1))
    return Row([label + subject.prior_firm_mark(opens, subject.end), *(field.cell(window) for field in fields)])


def _no_window(subject: Subject, months: int) -> str:
    if subject.trailing["months"].iloc[-1] >= months:
        return "The former system’s periods do not add up to this one"
    record = "The record since the break" if subject.breaks else "The record"
    return f"{record} is shorter than this period"


def _stretch_start(subject: Subject) -> str:
    if subject.breaks and (end := subject.breaks[-1].end):
        return short_date(end + timedelta(days=1))
    return short_date(subject.start) if subject.starts_late else "inception"


def _no_risk(window: Figures) -> str:
    if pd.isna(window["sd"]):
        return "Risk is measured only from monthly returns, over 12 months or more"
    return NO_BENCHMARK if pd.isna(window["tracking_error"]) else "The tracking error is zero"


def money_weighted_table(subject: Subject) -> Table:
    """The table of 5.A.1: one return since inception, with the count and assets at its end."""
    fields = [*_returns(subject, "Money-weighted return"), *_membership(subject), *_assets(subject), *_shares(subject)]
    ends = {(year["closes"].year, year["closes"].month): year for year in subject.annual_rows}
    rows = []
    results = _beside_benchmarks(subject, lambda one: [vars(result) for _, result in _since_inception(one)])
    for (label, result), own in zip(_since_inception(subject), results, strict=True):
        figures: Figures = {**ends[result.end.year, result.end.month], **own}
        unsolved = Missing(f"There is no single return: {result.note}")
        cells = [unsolved if one.key == "gross" and math.isnan(result.gross) else one.cell(figures) for one in fields]
        rows.append(Row([label, *cells]))
    kinds = {result.is_annualized for _, result in _since_inception(subject)}
    notes = ["Returns are annualized."] if kinds == {True} else ["A return for less than a year is not annualized."]
    columns = [Column("Period"), *(field.column for field in fields)]
    return Table("Results since inception", columns, rows, _basis(subject), [*notes, *benchmark_key(subject)])


def _since_inception(subject: Subject) -> Iterator[tuple[str, SinceInception]]:
    """Each row's label and results. With a subscription line there are two for each period (5.A.2)."""
    for result in subject.since_inception:
        if without := result.without_line:
            yield f"With the subscription line: {_since_label(result)}", result
            yield f"Without it: {_since_label(without)}", without
        else:
            yield _since_label(result), result


def _since_label(result: SinceInception) -> str:
    return f"{short_date(result.start)} – {short_date(result.end)}"


def capital_table(subject: Subject) -> Table | None:
    """The amounts and multiples of 5.A.4, where capital is committed."""
    capitals = {result.end: result.capital for result in subject.since_inception if result.capital.committed > 0}
    if not capitals:
        return None
    format, unit = money_unit((capital.paid_in for capital in capitals.values()), subject.currency)
    amounts = {"committed": "Committed", "paid_in": "Paid in", "distributions": "Distributed"}
    columns = {key: Column(title, format, f"Capital ({unit})") for key, title in amounts.items()}
    columns |= {key: Column(key.upper(), NUMBER, "Multiples") for key in ("tvpi", "dpi", "rvpi", "pic")}
    rows = [
        Row([short_date(day), *(figure(getattr(capital, key), "No capital has been paid in") for key in columns)])
        for day, capital in capitals.items()
    ]
    note = (
        "TVPI is total value, DPI distributions and RVPI residual value, each over paid-in capital. "
        "PIC is paid-in over committed capital."
    )
    return Table("Capital and multiples", [Column("At"), *columns.values()], rows, "Since inception", [note])
