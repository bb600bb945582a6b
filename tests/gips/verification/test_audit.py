import hashlib
import sqlite3
from contextlib import closing

import pytest

from firms import month_ends
from gips import Book, Refusal
from gips.store.bulk import LARGE_BOOK_BYTES
from gips.store.migrations import guards
from gips.verification.audit.schema import expected_shapes

HEADER = "portfolio,date,value\n"
VALUATIONS = HEADER + month_ends("P1", "2025-03", [1000, 1010, 1020]) + month_ends("P2", "2025-03", [50, 51, 52])


@pytest.fixture(params=["small book", "large book"])
def kept(firm, request, monkeypatch):
    """Revisions 1 to 3 are an import, a close and a correction. A large book is read in bulk."""
    if request.param == "large book":
        monkeypatch.setattr("gips.store.bulk.LARGE_BOOK_BYTES", 0)
    firm.run(valuations=VALUATIONS, flows="portfolio,date,amount\nP1,2025-04-30,5")
    firm.correct(valuations=HEADER + "P1,2025-04-30,1011")
    return firm


def tamper(firm, table, *statements):
    """Change rows, and cover the tracks by putting the triggers back."""
    for statement in [*(f"DROP TRIGGER {name}" for name in guards(table)), *statements, *guards(table).values()]:
        firm.query(statement)


def faults(firm, **keys):
    return [(fault.table, fault.revision) for fault in firm.book.audit(**keys).faults]


def test_an_untouched_book_passes(kept):
    result = kept.gips("audit")
    assert (result.exit_code, result.stdout) == (0, f"revision 3 {kept.column('revisions', 'hash')[-1]}\n")


def test_every_write_is_a_revision_with_who_when_what_why_and_its_files(firm):
    firm.run(valuations=VALUATIONS)
    folder = firm.folder(valuations=HEADER + "P1,2025-04-30,1011")
    firm.gips(f"correct {folder} --reason 'A stale price' --user deputy")
    last = firm.book.show("revisions").iloc[-1]
    assert (last["user"], last["action"], last["reason"], last["time"][-1]) == (
        "deputy",
        "correct",
        "A stale price",
        "Z",
    )
    assert firm.column("files", "sha256")[-1] == hashlib.sha256((folder / "valuations.csv").read_bytes()).hexdigest()


def test_the_database_itself_refuses_to_change_or_remove_any_row(demo):
    filled = [table for table in expected_shapes() if demo.query(f"SELECT 1 FROM {table} LIMIT 1")]
    assert len(filled) > 20
    for table in filled:
        for statement in (f"UPDATE {table} SET revision = revision", f"DELETE FROM {table}"):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                demo.query(statement)


@pytest.mark.parametrize(
    ("table", "statement", "revision"),
    [
        ("valuations", "UPDATE valuations SET value = value + 1e-9 WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET value = 1010 WHERE revision = 3", 3),
        ("valuations", "UPDATE valuations SET value = NULL WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET value = 'fifty' WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET source = x'ff' WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET source = CAST(x'ff' AS TEXT) WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET line = 99 WHERE value = 1010", 1),
        ("valuations", "UPDATE valuations SET portfolio = 5000 WHERE value = 51", 1),
        ("valuations", "UPDATE valuations SET portfolio = 'P2' WHERE value = 51", 1),
        ("valuations", "DELETE FROM valuations WHERE revision = 3", 3),
        ("valuations", "INSERT INTO valuations SELECT portfolio, 1, 2, 5, 0, 0, 0, 0, 1, 1, NULL FROM flows", 2),
        ("valuations", "INSERT INTO valuations SELECT -portfolio, 1, 9, 5, 0, 0, 0, 0, 1, 1, NULL FROM flows", 9),
        ("flows", "DELETE FROM flows", 1),
        ("settings", "UPDATE settings SET body = replace(body, 'USD', 'EUR')", 1),
        ("codes", "UPDATE codes SET code = 'P3' WHERE code = 'P2'", 1),
        ("files", "UPDATE files SET sha256 = '00' WHERE revision = 3", 3),
        ("locks", "DELETE FROM locks", 2),
        ("composite_results", "UPDATE composite_results SET gross = 0.5 WHERE revision = 3", 3),
        ("members", "UPDATE members SET reason = 'entry-lag' WHERE revision = 2", 2),
        ("errors", "UPDATE errors SET reason = 'Nothing much'", 3),
        ("error_changes", "DELETE FROM error_changes", 3),
        ("completions", "INSERT INTO completions (error, number, revision, day) VALUES (1, 2, 3, 0)", 3),
        ("revisions", "UPDATE revisions SET user = 'someone else' WHERE revision = 2", 2),
        ("revisions", "DELETE FROM revisions WHERE revision = 2", 2),
        ("revisions", "DELETE FROM revisions WHERE revision = 3", 3),
        ("chain", "DELETE FROM chain WHERE revision = 3", 3),
    ],
)
def test_a_row_that_is_edited_deleted_or_slipped_in_is_named_by_table_and_revision(kept, table, statement, revision):
    tamper(kept, table, statement)
    result = kept.gips("audit")
    assert result.exit_code == 1
    assert f"{table}, revision {revision}:" in result.stdout


def test_a_row_replaced_past_the_triggers_is_found(kept):
    kept.query("REPLACE INTO flows SELECT * FROM flows")
    assert faults(kept) == []
    kept.query("CREATE TABLE copy AS SELECT * FROM flows")
    kept.query("UPDATE copy SET amount = 6")
    kept.query("REPLACE INTO flows SELECT * FROM copy")
    assert ("flows", 1) in faults(kept)


def test_a_seal_that_is_made_to_fit_breaks_the_chain(kept):
    tamper(kept, "flows", "DELETE FROM flows")
    tamper(kept, "seals", "DELETE FROM seals WHERE table_name = 'flows'")
    assert 1 in [revision for _, revision in faults(kept)]


@pytest.mark.parametrize(
    "statement",
    [
        "DROP TRIGGER flows_no_update",
        "CREATE TRIGGER quiet BEFORE INSERT ON flows BEGIN SELECT RAISE(IGNORE); END",
        "ALTER TABLE flows ADD COLUMN extra",
        "DROP TABLE flows",
    ],
)
def test_a_changed_table_or_trigger_is_a_fault(kept, statement):
    kept.query(statement)
    assert faults(kept) == [("flows", None)]


def test_a_sealed_result_that_does_not_follow_from_the_facts_is_a_fault(firm, monkeypatch):
    with monkeypatch.context() as faulty:
        faulty.setattr(
            "composites.construction.composite.member_total", lambda amounts, included: included.sum(axis=0) * 1.0
        )
        firm.run(valuations=VALUATIONS)
    assert faults(firm) == [("composite_results", 2)]


def test_only_a_hash_kept_outside_shows_that_the_last_revisions_are_gone(kept):
    first, _, last = kept.column("revisions", "hash")
    assert kept.book.audit([first, last[:16].upper()]).found == {first: 1, last[:16].upper(): 3}
    for table in expected_shapes():
        tamper(kept, table, f"DELETE FROM {table} WHERE revision = 3")
    assert faults(kept) == []
    assert faults(kept, expect=last) == [("chain", None)]


def test_a_hash_too_short_to_prove_anything_is_refused(kept):
    with pytest.raises(Refusal, match="16"):
        kept.book.audit(kept.column("revisions", "hash")[0][:4])


@pytest.mark.parametrize("large_from", [0, LARGE_BOOK_BYTES])
def test_an_audit_on_two_threads_finds_the_same(firm, monkeypatch, large_from):
    monkeypatch.setattr("gips.store.bulk.LARGE_BOOK_BYTES", large_from)
    firm.run(valuations=HEADER + "".join(month_ends(f"P{number}", "2025-03", [50, 51]) for number in range(200)))
    tamper(firm, "valuations", "UPDATE valuations SET line = 0 WHERE portfolio IN (10, 190)")
    assert Book(firm.book.path, processes=2).audit().faults == firm.book.audit().faults
    assert faults(firm) == [("valuations", 1)] * 2


@pytest.mark.parametrize(
    ("statement", "table", "words"),
    [
        ('ALTER TABLE valuations ADD COLUMN "true" AS (0)', "valuations", "columns or key were altered"),
        ("DROP INDEX flows_by_id", "flows", "index flows_by_id was dropped"),
        ("CREATE UNIQUE INDEX one_a_day ON flows (day)", "flows", "index one_a_day was added"),
        ("CREATE VIEW json_each AS SELECT 1", "json_each", "view json_each was added"),
    ],
)
def test_any_change_to_the_schema_is_a_fault(firm, statement, table, words):
    firm.run(valuations=VALUATIONS)
    firm.query(statement)
    assert any(fault.table == table and words in str(fault) for fault in firm.book.audit().faults)


def test_tidying_the_file_is_no_fault(kept):
    kept.query("ANALYZE")
    kept.query("VACUUM")
    assert faults(kept) == []


def test_an_index_that_disagrees_with_its_table_is_a_fault(firm):
    firm.run(valuations="portfolio,date,value,override\nP1,2025-03-31,100,\nP1,2025-04-30,101,A model price")
    [(sound,)] = firm.query("SELECT sql FROM sqlite_master WHERE name = 'valuations_overridden'")
    firm.query("DROP INDEX valuations_overridden")
    firm.query("CREATE INDEX valuations_overridden ON valuations (day) WHERE 0")
    with closing(sqlite3.connect(firm.book.path, isolation_level=None)) as client:
        client.execute("PRAGMA writable_schema = ON")
        client.execute("UPDATE sqlite_master SET sql = ? WHERE name = 'valuations_overridden'", [sound])
    assert set(faults(firm)) == {("file", None)}
