"""The pack works each benchmark from index values, and each exchange rate from its quotes."""

import pandas as pd
import pytest

from firms import month_ends
from gips import Refusal

ENDS = [f"{day:%Y-%m-%d}" for day in pd.date_range("2024-12-31", periods=7, freq="ME")]
MARKET = {
    "valuations": "portfolio,date,value\n" + month_ends("P1", "2024-12", range(100, 107)),
    "indices": "index,date,level\n" + month_ends("SHARES", "2024-12", [100, 110, 105, 112, 108, 115, 120]),
    "indices_returns": "index,date,return_pct\n" + month_ends("BONDS", "2025-01", [1, -1, 2, 0.5, 1, 1]),
    "indices_rates": "index,date,rate_pct\n" + month_ends("CASH", "2024-12", [4] * 7),
    "fx": "date,base,quote,rate\n"
    + "".join(f"{day},EUR,USD,{1 + at / 100}\n{day},EUR,GBP,{0.8 + at / 200}\n" for at, day in enumerate(ENDS)),
}
BLEND = """
benchmark = "BLEND"
secondary_benchmarks = ["HURDLE"]
[[index]]
code = "SHARES"
currency = "EUR"
[[index]]
code = "CASH"
max_age_days = 31
[[benchmark]]
code = "BLEND"
weights = { SHARES = "60%", SAFE = "40%" }
rebalance = "quarterly"
[[benchmark]]
code = "SAFE"
weights = { BONDS = "50%", CASH = "50%" }
margin = "1%"
[[benchmark]]
code = "HURDLE"
margin = "8%"
"""
FOLLOWS = '[[basket]]\ncode = "MIX"\nbenchmark = "BLEND"'


def test_every_kind_of_index_blend_and_rate_is_recalculated(firm, recalculate):
    firm.run(policy="year_end_month = 3", composite=BLEND, portfolios="portfolio,currency\nP1,GBP", **MARKET)
    assert firm.book.pack(sample=0).differing == 0
    (workbook,) = recalculate((firm.home / "pack" / "recalculation").glob("C*.xlsx"))
    assert (workbook.differing, workbook.has_errors) == (set(), False)
    assert ("Periods", "Benchmark return") in {one[:2] for one in workbook.differences}
    assert workbook.column("Blend parts", "Part", header=4).count("SHARES") == 6
    assert len(workbook.column("Index accruals", "Rate", header=4)) == 181
    assert workbook.column("Years, benchmark 2", "Year", header=4) == [2025, 2026]
    assert set(workbook.column("Exchange rates", "From", header=4)) == {"EUR", "GBP"}


def test_basket_follows_the_benchmarks_currencies_as_they_drift(firm):
    firm.run(composite=BLEND + FOLLOWS, **MARKET)
    january, february, *_ = firm.column("monthly", "currency_effect", currency="MIX")
    shares = 0.6 * 1.1 * 1.01 / (1 + firm.column("monthly", "benchmark")[0])
    assert (january, february) == pytest.approx((0.6 * 0.01, shares * (1.02 / 1.01 - 1)))
    (report,) = firm.book.report("C", currency="MIX").reports
    assert any("to the currencies of BLEND" in note.text and "% EUR" in note.text for note in report.checklist.notes)


@pytest.mark.parametrize(
    ("basket", "words"),
    [(FOLLOWS.replace("BLEND", "HURDLE"), "with weights"), (FOLLOWS + '\nweights = { USD = "100%" }', "of its own")],
)
def test_basket_needs_one_source_of_weights(firm, basket, words):
    with pytest.raises(Refusal, match=words):
        firm.start(composite=BLEND + basket, **MARKET)


def test_exchange_rates_are_listed_in_the_order_of_their_currencies(firm):
    currencies = ["SEK", "AUD", "GBP", "CHF", "EUR", "CAD"]
    firm.run(
        portfolios="portfolio,currency\n" + "".join(f"P{code},{code}\n" for code in currencies),
        assignments="portfolio,composite\n" + "".join(f"P{code},C\n" for code in currencies),
        valuations="portfolio,date,value\n"
        + "".join(month_ends(f"P{code}", "2024-12", range(100, 107)) for code in currencies),
        fx="date,base,quote,rate\n" + "".join(f"{day},{code},USD,1.1\n" for day in ENDS for code in currencies),
    )
    firm.book.pack(sample=0)
    rates = pd.read_excel(firm.home / "pack" / "firm-assets.xlsx", "Exchange rates", header=3, engine="openpyxl")
    assert rates["From"].unique().tolist() == sorted(currencies)
