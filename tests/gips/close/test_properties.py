"""What must hold for any firm, tried on seeded random ones."""

import numpy as np
import pandas as pd
import pytest

from firms import Firm
from gips.close.joiners_and_leavers import moves
from gips.facts.book_contents import Contents
from gips.store import Store
from gips.store.bulk import LARGE_BOOK_BYTES

VIEWS = ("portfolio-returns", "members", "monthly", "annual", "firm-assets")
MONTHS = pd.period_range("2024-09", "2025-06", freq="M")
COMPOSITES = """
    minimum_assets = {minimum}
    minimum_assets_exit = {exit}
    significant_flow = "8%"
    significant_flow_months = 2
    entry_lag_months = 2
    [[composite]]
    code = "POOL"
    weighting = "aggregate"
    actual_fees = true
    [[composite]]
    code = "FLOWS"
    weighting = "beginning-value-plus-flows"
    model_fee = "1%"
    [[composite]]
    code = "PRIVATE"
    frequency = "quarterly"
    [[composite]]
    code = "FUND"
    parts = ["C", "FLOWS"]
"""


def random_firm(home, seed, *, scale=1.0, shuffle=False):
    random = np.random.default_rng(seed)
    days = pd.bdate_range("2024-08-30", "2025-06-30")
    valuations, flows, assignments = [], [], []
    for number in range(12):
        code, value = f"P{number}", random.uniform(900, 1300)
        assignments.append(f"{code},{['C', 'C', 'C', 'POOL', 'FLOWS', 'PRIVATE'][number % 6]}")
        for at, day in enumerate(days[random.choice([0, 0, random.integers(100)]) :]):
            value *= 1 + random.normal(0, 0.012)
            if at and random.random() < 0.03:
                amount, kind = (
                    (-value / 500, "management-fee") if random.random() < 0.3 else (value * random.normal(0, 0.06), "")
                )
                flows.append(f"{code},{day:%Y-%m-%d},{amount * scale:.12f},{kind}")
                value += amount
            if not at or day == day + pd.offsets.BMonthEnd(0) or day.weekday() == 2:
                valuations.append(f"{code},{day:%Y-%m-%d},{value * scale:.12f}")
    if shuffle:
        for rows in (valuations, flows, assignments):
            random.shuffle(rows)
    firm = Firm(home)
    firm.start(
        composite=COMPOSITES.format(minimum=1100 * scale, exit=1000 * scale),
        policy=f'flow_timing = "{["end-of-day", "start-of-day", "inflows-at-start"][seed % 3]}"',
        valuations="\n".join(["portfolio,date,value", *valuations]),
        flows="\n".join(["portfolio,date,amount,type", *flows]),
        assignments="\n".join(["portfolio,composite", *assignments]),
    )
    return firm


@pytest.fixture(scope="module", params=range(4))
def plain(request, tmp_path_factory):
    firm = random_firm(tmp_path_factory.mktemp("plain"), request.param)
    firm.book.close()
    return request.param, firm


def assert_same(one, other, views=VIEWS, columns=None):
    for view in views:
        tables = [firm.book.show(view) for firm in (one, other)]
        assert len(tables[0])
        pd.testing.assert_frame_equal(
            *(table.filter(columns or table.columns) for table in tables), rtol=1e-9, atol=1e-12
        )


def test_scaling_all_amounts_changes_no_return(plain, tmp_path):
    scaled = random_firm(tmp_path, plain[0], scale=1e7)
    scaled.book.close()
    assert_same(plain[1], scaled, VIEWS[:-1], ["gross", "net", "reason", "weight", "dispersion"])


def test_row_order_changes_nothing(plain, tmp_path):
    shuffled = random_firm(tmp_path, plain[0], shuffle=True)
    shuffled.book.close()
    assert_same(plain[1], shuffled)


def test_closing_month_by_month_equals_closing_all_at_once(plain, tmp_path):
    stepwise = random_firm(tmp_path, plain[0])
    for month in MONTHS:
        stepwise.book.close(str(month), composites=["FUND"])
        stepwise.book.close(str(month))
    assert_same(plain[1], stepwise)


@pytest.mark.parametrize("large_from", [0, LARGE_BOOK_BYTES])
def test_computing_in_blocks_on_two_threads_changes_nothing(plain, tmp_path, monkeypatch, large_from):
    monkeypatch.setattr("gips.store.bulk.LARGE_BOOK_BYTES", large_from)
    monkeypatch.setattr("gips.close.calculation.CELLS_PER_BLOCK", 30)
    shared = random_firm(tmp_path, plain[0])
    type(shared.book)(shared.book.path, processes=2).close()
    assert_same(plain[1], shared)


@pytest.mark.parametrize("code", ["C", "PRIVATE"])
def test_joiners_and_leavers_from_a_month_on_are_those_of_the_whole_record(plain, code):
    with Store(plain[1].book.path).reading() as snapshot:
        contents = Contents(snapshot)
        whole = moves(contents, code, MONTHS[-1].ordinal).to_numpy().tolist()
        assert whole
        for first in MONTHS:
            later = moves(contents, code, MONTHS[-1].ordinal, first.ordinal).to_numpy().tolist()
            assert later == [row for row in whole if row[0] >= str(first)]


def test_a_beginning_value_composite_lies_between_its_members(plain):
    book = plain[1].book
    members = book.show("members", "C", "FUND").query("included").groupby(["composite", "month"])["gross"]
    gross = book.show("monthly", "C", "FUND").set_index(["composite", "month"])["gross"].sort_index()
    assert len(gross)
    assert gross.between(members.min() - 1e-15, members.max() + 1e-15).all()
