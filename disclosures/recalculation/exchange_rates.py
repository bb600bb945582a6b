"""Formulas from the rates as they were quoted to each rate that the book used."""

import numpy as np

from composites.currency.conversion import rates_into
from composites.currency.exchange_rates import Quotation, Rates
from composites.dates import Ints
from disclosures.document import DATE
from disclosures.recalculation.workbook.sheets import RATE, Field, Formula, FormulaSheet, Rows, compared

LEGS = {"first": "Quote", "second": "Second quote, for a cross rate"}
HOW = "The latest quote, inverted if it runs the other way, or two of them through a third currency."
FIELDS = [
    Field("source", "From"),
    Field("target", "To"),
    Field("day", "Date", DATE),
    *compared("rate", "Rate", RATE, HOW),
    *(
        field
        for key, group in LEGS.items()
        for field in (
            Field(f"{key}_pair", "Pair", group=group),
            Field(f"{key}_day", "Dated", DATE, group=group),
            Field(key, "Rate", RATE, "input", group=group),
        )
    ),
]


class RateSheet:
    """Each rate has one row, which every formula that needs it refers to."""

    def __init__(self, rates: Rates, sheet_rows: int) -> None:
        self.rates = rates
        self.sheet = FormulaSheet(
            "Exchange rates", "What one unit of a currency was worth in another.", FIELDS, sheet_rows
        )
        self._rows: dict[tuple[str, str, int], Rows] = {}

    def cells(self, source: str, target: str, days: Ints) -> list[str]:
        """The address of each day's rate, which must exist."""
        new = np.array([day for day in np.unique(days).tolist() if (source, target, day) not in self._rows], np.int64)
        if new.size:
            used, quoted = self.rates.rate(source, target, new), self.rates.as_quoted(source, target, new)
            for day, rate, legs in zip(new.tolist(), used.tolist(), quoted, strict=True):
                row = self._rows[source, target, day] = self.sheet.add(1, source=source, target=target, day=day)
                row.compare("rate", _from_quotes(row, legs), rate)
        return [self._rows[source, target, day].ref("rate") for day in days.tolist()]

    def links(self, sources: np.ndarray, target: str, days: Ints) -> list[Formula | float]:
        """The rate from each currency on each day: a link, or 1 if it is the `target`, or NaN if there is none."""
        used = rates_into(target, sources, days, self.rates)
        links: list[Formula | float] = used.tolist()
        for source in sorted(set(sources.tolist()) - {target}):
            theirs = np.flatnonzero((sources == source) & ~np.isnan(used))
            for at, cell in zip(theirs, self.cells(source, target, days[theirs].astype(np.int64)), strict=True):
                links[at] = Formula(cell)
        return links


def _from_quotes(row: Rows, legs: list[Quotation]) -> Formula:
    formula = "1"
    for key, leg in zip(LEGS, legs, strict=False):
        row.set(**{f"{key}_pair": leg.pair, f"{key}_day": leg.day, key: leg.rate})
        formula += f"{'/' if leg.is_inverted else '*'}[{key}]"
    return Formula(formula.removeprefix("1*"))
