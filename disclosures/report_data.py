"""What one report is about: everything that the book and `firm.toml` know of a composite on the day of issue."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any, Generic, TypeVar

import pandas as pd

from composites.dates import as_date, first_day, last_day, month_number
from composites.definitions.benchmarks import Basket, Benchmark, Index
from composites.definitions.fields import DatedChange
from composites.definitions.policies import Composite, Policy
from composites.fiscal_years import FiscalYears
from composites.money_weighted.internal_rate import DAYS_IN_YEAR
from composites.money_weighted.returns_and_multiples import Multiples
from composites.track_record.annual_and_trailing import Record
from composites.track_record.prior_firm import prior_firms
from disclosures.report_settings import CompositeDetails, Disclosure, Firm, Kind, Topic
from disclosures.wording import long_date

Value = TypeVar("Value")
Figures = Mapping[Any, Any]
"""One row of a view."""

PRIOR_FIRM_MARK = "†"


@dataclass(frozen=True)
class Era(Generic[Value]):
    """The days for which something held. `start` is None for the first era of a record, and `end` for the last."""

    value: Value
    start: date | None
    end: date | None

    def overlaps(self, opens: date, closes: date) -> bool:
        return (self.start or date.min) <= closes and opens <= (self.end or date.max)

    @property
    def dates(self) -> str:
        """In words: "from 1 May 2020 to 30 June 2021", "until ...", "since ...", or nothing if it always held."""
        if self.start and self.end:
            return f"from {long_date(self.start)} to {long_date(self.end)}"
        if self.start:
            return f"since {long_date(self.start)}"
        return f"until {long_date(self.end)}" if self.end else ""


@dataclass(frozen=True)
class SinceInception:
    """Money-weighted results. The returns are annualized from 365 days on, and NaN if they do not exist."""

    start: date
    end: date
    gross: float
    net: float
    benchmark: float
    capital: Multiples
    note: str = ""
    is_whole: bool = True
    """Whether every cash flow since the inception is counted."""
    without_line: "SinceInception | None" = None
    """The results had no subscription line been used, if one was."""
    line_balance: float = math.nan

    @property
    def is_annualized(self) -> bool:
        return (self.end - self.start).days >= DAYS_IN_YEAR


@dataclass(frozen=True, eq=False)
class Subject:
    """`record` is in `currency`, has at least one period, and is shown through `record.last`.

    `moves` has month, portfolio, change and reason. `corrections` are the error log's notes in force.
    `part_weights` are the shares of a total fund's parts at the start of its last period.
    `hold` says why the report cannot be final whatever it holds, such as a close that awaits approval.
    `source` names the revision of the book. With a `basket`, returns are in that and only assets in `currency`.
    """

    firm: Firm
    details: CompositeDetails
    record: Record
    currency: str
    issued: date
    composites: Mapping[str, Composite] = field(default_factory=dict)
    references: Mapping[str, Index | Benchmark] = field(default_factory=dict)
    disclosures: Sequence[Disclosure] = ()
    corrections: Sequence[str] = ()
    since_inception: Sequence[SinceInception] = ()
    moves: pd.DataFrame | None = None
    part_weights: Mapping[str, float] = field(default_factory=dict)
    hold: str = ""
    source: str = ""
    basket: Basket | None = None
    standalone: "Subject | None" = None
    """The composite of standalone portfolios that is shown beside carve-outs with allocated cash."""
    secondary: "Mapping[str, Subject]" = field(default_factory=dict)
    """By the code of each secondary benchmark, the same report with that benchmark alone."""
    windows: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A fact sheet's returns, by the name of each window."""
    fee_rates: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The top_rate and effective_rate of each year that bore a tiered model fee."""

    @property
    def composite(self) -> Composite:
        return self.record.composite

    @property
    def name(self) -> str:
        return self.composite.name_on(self.issued)

    @property
    def is_owner(self) -> bool:
        return self.firm.kind == "asset-owner"

    @property
    def kind(self) -> Kind:
        return self.details.kind or ("total-fund" if self.is_owner else "composite")

    @property
    def noun(self) -> str:
        """What the text calls it."""
        return {"composite": "composite", "pooled-fund": "fund", "total-fund": "total fund"}[self.kind]

    @property
    def entity(self) -> str:
        return "asset owner" if self.is_owner else "firm"

    @property
    def is_fund(self) -> bool:
        return self.kind == "pooled-fund"

    @property
    def is_time_weighted(self) -> bool:
        return not self.composite.money_weighted

    @property
    def shows_dispersion(self) -> bool:
        return self.is_time_weighted and not (self.is_fund or self.is_owner)

    @property
    def own_currency(self) -> str:
        """The currency in which it is calculated, and in which its policy's amounts are given."""
        return self.composite.currency or self.firm.currency

    @property
    def returns_currency(self) -> str:
        return (self.basket.name or self.basket.code) if self.basket else self.currency

    @property
    def firm_currency(self) -> str:
        """The currency of the firm's assets as shown. A basket converts no amounts."""
        return self.firm.currency if self.basket else self.currency

    @cached_property
    def periods(self) -> pd.DataFrame:
        """The record's periods that the report covers, in order, each with its first day as `opens`."""
        periods = self.record.periods.sort_values("month")
        periods = periods[periods["month"] <= (math.inf if self.record.last is None else self.record.last)]
        absent = {name: math.nan for name in ("gross", "net", "benchmark", "supplied") if name not in periods}
        opens = [as_date(day) for day in first_day(periods["month"] - periods["months"] + 1)]
        return periods.assign(**absent).assign(opens=opens, supplied=lambda rows: rows["supplied"].eq(1))

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The annual view, with each row's first and last calendar day as `opens` and `closes`."""
        annual = self.record.annual()
        months = [month_number(date.fromisoformat(end)) for end in annual["end"]]
        opens = [as_date(first_day(month - count + 1)) for month, count in zip(months, annual["months"], strict=True)]
        return annual.assign(month=months, opens=opens, closes=[as_date(last_day(month)) for month in months])

    @cached_property
    def annual_rows(self) -> list[Figures]:
        return [*self.annual.to_dict("records")]

    @cached_property
    def trailing(self) -> pd.DataFrame:
        return self.record.trailing()

    @cached_property
    def trailing_rows(self) -> list[Figures]:
        return [*self.trailing.to_dict("records")]

    @property
    def benchmarks(self) -> "dict[str, Subject]":
        """By the heading of each benchmark's columns, the report that is against it."""
        others = {f"Benchmark {number}": other for number, other in enumerate(self.secondary.values(), 2)}
        return ({"Benchmark": self} if self.has("benchmark") else {}) | others

    @property
    def years(self) -> FiscalYears:
        return self.record.policy.years

    @cached_property
    def prior_firms(self) -> list[Era[str]]:
        """The spans of the record that were earned at another firm, with its name."""
        months, eras = self.periods["month"], []
        rows = zip(prior_firms(self.periods).tolist(), self.periods["opens"], last_day(months), strict=True)
        for name, run in groupby(rows, key=lambda row: row[0]):
            theirs = list(run)
            eras.append(Era(name, theirs[0][1], as_date(theirs[-1][2])))
        return [era for era in eras if era.value]

    def prior_firm_mark(self, opens: date, closes: date) -> str:
        """What follows the label of a period that was spent, wholly or partly, at a prior firm."""
        return f" {PRIOR_FIRM_MARK}" if any(era.overlaps(opens, closes) for era in self.prior_firms) else ""

    @cached_property
    def year_ends(self) -> pd.DataFrame:
        """The rows of `annual` that end a year. A money-weighted report shows only the latest."""
        rows = self.annual[self.years.ends(self.annual["month"].to_numpy())]
        return rows if self.is_time_weighted else rows.tail(1)

    @cached_property
    def start(self) -> date:
        first: date = self.periods["opens"].iloc[0]
        return min((result.start for result in self.since_inception if result.is_whole), default=first)

    @cached_property
    def end(self) -> date:
        return as_date(last_day(self.periods["month"].iloc[-1]))

    @property
    def through(self) -> date:
        """The last day that the report speaks of, which is after `end` if the composite has no members left."""
        return self.end if self.record.last is None else as_date(last_day(self.record.last))

    @property
    def terminated(self) -> date | None:
        day = self.composite.terminated
        return day if day and day <= self.issued else None

    @property
    def has_ended(self) -> bool:
        """Whether it was terminated, or has no members left, by the last day that the report speaks of."""
        return bool(self.record.ending_note(month_number(self.through)))

    @property
    def starts_late(self) -> bool:
        """Whether the book lacks the first whole months of the composite's life."""
        inception = self.details.inception
        return inception is not None and month_number(inception) + self.composite.step < month_number(self.start)

    @cached_property
    def breaks(self) -> list[Era[None]]:
        """The gaps between the first period and the last."""
        rows = zip(self.annual["closes"], self.annual["opens"].iloc[1:], strict=False)
        day = timedelta(days=1)
        return [Era(None, closes + day, opens - day) for closes, opens in rows if closes + day < opens]

    def has(self, measure: str) -> bool:
        """Whether a return ("gross", "net" or "benchmark") is shown for any period."""
        if self.is_time_weighted:
            return measure in self._shown_returns
        return any(not math.isnan(getattr(result, measure)) for result in self.since_inception)

    @cached_property
    def _shown_returns(self) -> set[str]:
        return {measure for measure in ("gross", "net", "benchmark") if self.periods[measure].notna().any()}

    @property
    def is_pure_gross(self) -> bool:
        return self.record.is_pure_gross

    @property
    def gross_title(self) -> str:
        """What a gross return is called wherever one is shown (GIPS 4.A.17)."""
        return "Pure gross (supplemental)" if self.is_pure_gross else "Gross of fees"

    @property
    def gross(self) -> str:
        """The same in running text."""
        return "pure gross" if self.is_pure_gross else "gross"

    @property
    def has_allocated_cash(self) -> bool:
        return "allocated_cash_share" in self.periods and bool((self.periods["allocated_cash_share"] > 0).any())

    @property
    def uses_credit_line(self) -> bool:
        return any(result.without_line for result in self.since_inception)

    def has_share(self, column: str) -> bool:
        return bool((self.annual[column] > 0).any())

    @cached_property
    def shows_components(self) -> bool:
        """Income and capital returns are for real estate, and for quarterly composites that record income."""
        has_income = bool(self.annual["income"].fillna(0).ne(0).any())
        return self.is_time_weighted and has_income and (self.details.real_estate or self.composite.step > 1)

    def policy_on(self, day: date) -> Policy:
        return self.composite.policy_on(day, self.record.policy)

    def eras(self, value_on: Callable[[date], Value], since: date | None = None) -> list[Era[Value]]:
        """How something that `firm.toml` sets has changed over the record, or over its part from `since`."""
        since = since or self.start
        days = sorted({since, *(day for day in self._change_days if since < day <= self.end)})
        eras: list[Era[Value]] = []
        for value, run in groupby(days, value_on):
            start = next(run)
            if eras:
                eras[-1] = replace(eras[-1], end=start - timedelta(days=1))
            eras.append(Era(value, start if start > self.start else None, None))
        return eras

    @cached_property
    def _change_days(self) -> set[date]:
        changes: list[DatedChange] = [*self.record.policy.changes, *self.composite.changes]
        changes += [change for composite in self.composites.values() for change in composite.changes]
        changes += [change for one in self.references.values() if isinstance(one, Benchmark) for change in one.changes]
        return {change.start for change in changes}

    @cached_property
    def calculated_from(self) -> date | None:
        """The first day of the periods that were calculated from portfolios, and not taken from a former system."""
        return next(iter(self.periods["opens"][~self.periods["supplied"]]), None)

    def policy_eras(self, read: Callable[[Policy], Value]) -> list[Era[Value]]:
        return self.eras(lambda day: read(self.policy_on(day)))

    def texts(self, topic: Topic | None) -> list[Disclosure]:
        """The firm's own disclosures on a topic, or with none, that belong in this report."""
        return [one for one in self.disclosures if one.topic == topic and one.applies(self.composite.code, self.issued)]

    def rules_out(self, topic: Topic | None) -> bool:
        return topic in (*self.firm.not_applicable, *self.details.not_applicable)
