"""A large book is read through a second copy of SQLite. Here every book counts as large."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from gips import Refusal
from gips.store import Store, bulk

TRY_TO_WRITE = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN EXCLUSIVE')"


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(bulk, "LARGE_BOOK_BYTES", 0)


def can_be_written(path):
    return not subprocess.run([sys.executable, "-c", TRY_TO_WRITE, path], capture_output=True).returncode


@pytest.mark.parametrize("view", ["portfolio-returns", "members", "annual", "errors", "roll-forward"])
def test_a_view_is_the_same_either_way(shared_demo, monkeypatch, view):
    plain = shared_demo.book.show(view)
    monkeypatch.setattr(bulk, "LARGE_BOOK_BYTES", 0)
    pd.testing.assert_frame_equal(shared_demo.book.show(view), plain, check_exact=True)


def test_one_read_ending_keeps_the_lock_of_another(demo, large):
    store = Store(demo.book.path)
    with store.reading():
        with store.reading() as inner:
            assert inner.in_bulk("SELECT day FROM flows", [], {"day": "i8"})
        assert not can_be_written(store.path)
    assert can_be_written(store.path)


def test_a_read_may_outlast_its_transaction_as_after_a_second_ctrl_c(shared_demo, large):
    started, ended = threading.Event(), threading.Event()

    class LateParameters(list):
        def __iter__(self):
            started.set()
            ended.wait(10)
            return super().__iter__()

    with ThreadPoolExecutor(1) as pool:
        with Store(shared_demo.book.path).reading() as snapshot:
            read = pool.submit(snapshot.in_bulk, "SELECT ?", LateParameters([7]), {"number": "i8"})
            started.wait(60)
        ended.set()
        assert read.result()["number"].tolist() == [7]


def test_a_revision_sees_its_own_rows(demo, large):
    with Store(demo.book.path).writing("analyst", "import") as revision:
        before = len(revision.rows("files"))
        revision.append("files", [{"id": 999, "name": "new.csv", "sha256": "00"}])
        assert len(revision.rows("files")) == before + 1


def test_a_revision_reads_from_the_file_only_the_tables_that_it_has_not_written(demo, large):
    with Store(demo.book.path).writing("analyst", "import") as revision:
        revision.append("files", [{"id": 999, "name": "new.csv", "sha256": "00"}])
        days = revision.for_reading("flows").in_bulk("SELECT day FROM flows", [], {"day": "i8"})["day"]
        assert sorted(days) == sorted(revision.rows("flows")["day"])
        assert 999 in revision.for_reading("flows", "files").rows("files")["id"].tolist()


def test_the_audit_finds_a_cell_filled_in_a_column_that_was_blank(demo, large):
    assert demo.book.audit().passed
    [(trigger,)] = demo.query("SELECT sql FROM sqlite_master WHERE name = 'valuations_no_update'")
    demo.query("DROP TRIGGER valuations_no_update")
    demo.query("UPDATE valuations SET exposure = 1 WHERE day = (SELECT max(day) FROM valuations)")
    demo.query(trigger)
    assert {fault.table for fault in demo.book.audit().faults} == {"valuations"}


def test_a_column_whose_type_shows_only_after_the_first_batch_is_read_whole(shared_demo, large, monkeypatch):
    monkeypatch.setattr(bulk, "ROWS_PER_BATCH", 10)
    with Store(shared_demo.book.path).reading() as snapshot:
        assert snapshot.rows("valuations")["override"].count() == 1


@pytest.mark.parametrize("rows_per_batch", [10, bulk.ROWS_PER_BATCH])
def test_a_damaged_page_is_refused_and_never_cuts_a_table_short(demo, large, monkeypatch, rows_per_batch):
    monkeypatch.setattr(bulk, "ROWS_PER_BATCH", rows_per_batch)
    ((root,),) = demo.query("SELECT rootpage FROM sqlite_master WHERE name = 'valuations'")
    ((size,),) = demo.query("PRAGMA page_size")
    with demo.book.path.open("r+b") as file:
        file.seek((root - 1) * size + 8)
        last_child = int.from_bytes(file.read(4))
        file.seek((last_child - 1) * size)
        file.write(bytes(size))
    with pytest.raises(Refusal, match="damaged"), Store(demo.book.path).reading() as snapshot:
        snapshot.columns("valuations", names=["day"])
