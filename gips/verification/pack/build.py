"""Making a pack: audit the book, draw every file from one revision, then write them all or none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from operator import call
from pathlib import Path

from disclosures.document import Look, Note
from disclosures.drawing.listings import draw_listings
from disclosures.plurals import counted
from disclosures.recalculation.workbook.evaluation import Results
from disclosures.recalculation.workbook.sheets import Recalculation
from disclosures.recalculation.workbook.summary import verdict
from disclosures.recalculation.workbook.xlsx import draw_recalculation
from disclosures.wording import listed, long_date
from gips import __version__
from gips.facts.book_contents import Contents
from gips.logs.report_recipients import report_basis
from gips.output.csv_text import to_csv
from gips.output.documents import draw
from gips.output.files import file_names
from gips.parallel import Work
from gips.refusals import Refusal, WrongCall
from gips.reports import gips_report
from gips.reports.letterhead import look_of
from gips.store import Snapshot
from gips.store.bulk import LARGE_BOOK_BYTES
from gips.verification.audit import Audit, audit
from gips.verification.pack import recalculation
from gips.verification.pack.anonymity import AnonymousSnapshot, Disguise
from gips.verification.pack.folder import MANIFEST, earlier_pack, manifest, replace_pack
from gips.verification.pack.index import INDEX, IndexLine, draw_index, with_distinct_names
from gips.verification.pack.lists.catalogue import LISTS
from gips.verification.pack.lists.open_items import open_items
from gips.verification.pack.lists.sent_reports import sent_reports
from gips.verification.pack.manual.policies import policies_document
from gips.verification.pack.scope import Scope, span_of

FAULTS_SHOWN = 10
SEEDS = 2**32


@dataclass(frozen=True)
class PackOrder:
    first: int | None
    last: int | None
    issued: date
    out: Path
    sample: int
    seed: int
    anonymize: bool

    def __post_init__(self) -> None:
        if self.sample < 0 or not 0 <= self.seed < SEEDS:
            raise WrongCall(f"--sample is 0 or more, and --seed is from 0 to {SEEDS - 1}.")


@dataclass(frozen=True)
class Packed:
    """Of the figures that the workbooks recalculate, `compared` stand beside a reported one, and `differing` differ.

    `key` tells the portfolios of an anonymized pack apart, and lies outside its folder.
    """

    index: Path
    period: str
    revision: int
    hash: str
    files: list[Path]
    compared: int
    differing: int
    notices: list[str]
    key: Path | None


def pack(snapshot: Snapshot, order: PackOrder, work: Work) -> Packed:
    earlier_pack(order.out)
    with work.sharing(pack, heavy=snapshot.path.stat().st_size >= LARGE_BOOK_BYTES) as work:
        audited = _passed_audit(snapshot, work)
        disguise = Disguise(snapshot) if order.anonymize else None
        contents = Contents(AnonymousSnapshot(snapshot, disguise) if disguise else snapshot)
        scope = Scope(contents, span_of(contents, order.first, order.last), order.issued, work)
        entries = with_distinct_names(list(_entries(scope, order)))
    files = {entry.name: entry.content for entry in entries if not entry.absent}
    listing = [
        *entries,
        IndexLine("Manifest", MANIFEST, "The SHA-256 of every other file, and the book's revision and hash."),
    ]
    files[INDEX] = draw_index(scope.subtitle, _facts(audited, order), listing, contents.settings.report.accent)
    files[MANIFEST] = manifest(files, audited.revision, audited.hash)
    paths = {order.out / name: content for name, content in files.items()}
    key = {_key_path(order.out): to_csv(disguise.key()).encode("utf-8-sig")} if disguise else {}
    replace_pack(order.out, paths | key)
    return Packed(
        index=order.out / INDEX,
        period=scope.period,
        revision=audited.revision,
        hash=audited.hash,
        files=list(paths),
        compared=sum(entry.compared for entry in entries),
        differing=sum(entry.differing for entry in entries),
        notices=_notices(entries),
        key=next(iter(key), None),
    )


def _passed_audit(snapshot: Snapshot, work: Work) -> Audit:
    audited = audit(snapshot, work)
    if audited.outdated:
        raise Refusal("\n".join([*map(str, audited.outdated), f"No pack was written. {audited.advice}"]))
    if not audited.passed:
        advice = "The book fails its audit, so no pack was written. `gips audit` lists every fault."
        raise Refusal("\n".join([*map(str, audited.faults[:FAULTS_SHOWN]), advice]))
    return audited


def _key_path(folder: Path) -> Path:
    named = folder.resolve() if folder.name in ("", "..") else folder
    return named.with_name(f"{named.name}-key.csv")


def _facts(audited: Audit, order: PackOrder) -> list[Note]:
    passed = f"Passed: the hash chain, {audited.rows:,} stored rows, and {audited.results:,} results computed again."
    hidden = "Portfolios have stand-in codes and no names, and source files have numbers. The firm holds the key."
    facts = [
        Note("Issued", f"{long_date(order.issued)}, with gips-toolkit {__version__}."),
        Note("Book", f"Revision {audited.revision}, hash {audited.hash}"),
        Note("Audit", passed),
    ]
    return [*facts, Note("Anonymized", hidden)] if order.anonymize else facts


def _notices(entries: Sequence[IndexLine]) -> list[str]:
    names: dict[str, list[str]] = {}
    for entry in entries:
        if entry.needs_attention:
            names.setdefault(entry.status, []).append(entry.name)
    return [
        f"{listed(files) if len(files) <= 3 else f'{files[0]} and {len(files) - 1} more'}: {status}"
        for status, files in names.items()
    ]


def _entries(scope: Scope, order: PackOrder) -> Iterator[IndexLine]:
    look, drawn = look_of(scope.contents), _drawn_reports(scope)
    unfinished = open_items(scope, drawn.reported.reports)
    holds = "What is unfinished: closes, actions on errors, approvals, reconciliations and the reports' checklists."
    status = f"{counted(len(unfinished.frame), 'open item')}."
    yield IndexLine("Open items", "open-items.xlsx", holds, draw_listings([unfinished], look), status)
    policies = policies_document(scope)
    holds = (
        "The firm's procedures, definitions, policies and their changes, the formulas in use, and the error thresholds."
    )
    for name in ("policies.pdf", "policies.xlsx"):
        yield IndexLine("Policies", name, holds, draw(look, Path(name), policies))
    yield from _reports(drawn)
    yield from _sent(scope, order, look)
    workbooks = _workbooks(scope, order, look)
    yield from workbooks[: -len(LISTS)]
    yield from _net_series(scope, look)
    yield from workbooks[-len(LISTS) :]


def _drawn_reports(scope: Scope) -> gips_report.Drawn:
    """They are the files that `gips report` would write. The book does not record them as issued."""
    order = gips_report.ReportOrder((), scope.span.last, scope.issued, None, Path("reports"))
    return gips_report.draw_reports(Contents(report_basis(scope.contents.snapshot)), order, scope.work)


def _sent(scope: Scope, order: PackOrder, look: Look) -> Iterator[IndexLine]:
    """A file as it was sent may name portfolios, so an anonymized pack has only the hashes."""
    sent = sent_reports(scope, with_copies=not order.anonymize)
    holds = "Each report that was sent, to whom, and the hash that proves its files."
    yield IndexLine("Sent", "sent-reports.xlsx", holds, draw_listings([sent.listing], look))
    for name, content in sent.copies.items():
        yield IndexLine("Sent", name, "As it was sent, byte for byte.", content)


def _reports(drawn: gips_report.Drawn) -> Iterator[IndexLine]:
    reports = {path: report for report in drawn.reported.reports for path in (report.workbook, report.pdf)}
    for path, content in drawn.files.items():
        if report := reports.get(path):
            yield _report_line(path.as_posix(), report.composite, report, content)
        else:
            is_overview = path.stem == gips_report.OVERVIEW
            holds = "Every composite's results, side by side." if is_overview else "The list of composite descriptions."
            yield IndexLine("Reports", path.as_posix(), holds, content)


def _workbooks(scope: Scope, order: PackOrder, look: Look) -> list[IndexLine]:
    """The workbooks of formulas, then the lists."""
    names = file_names(scope.contents.settings.composites)
    tasks = [
        *(partial(_composite_line, scope, look, code, name) for code, name in names.items()),
        partial(_sample_line, scope, look, order),
        partial(_firm_assets_line, scope, look),
        *(partial(_list_line, scope, look, name) for name in LISTS),
    ]
    heavy = len(names) >= gips_report.SHARED_FROM and not order.anonymize  # a disguise stays in this process
    return list(scope.work.spread("Writing workbooks", call, tasks, heavy=heavy))


def _composite_line(scope: Scope, look: Look, code: str, name: str) -> IndexLine:
    holds = f"{code}, in live formulas: from its members to its reported figures."
    return _worked(f"recalculation/{name}.xlsx", holds, recalculation.of_composite(scope, code), look)


def _sample_line(scope: Scope, look: Look, order: PackOrder) -> IndexLine:
    holds = "Sampled portfolio returns, in live formulas: from values and flows, with their source rows."
    return _worked("sample.xlsx", holds, recalculation.of_sample(scope, order.sample, order.seed), look)


def _firm_assets_line(scope: Scope, look: Look) -> IndexLine:
    holds = "Firm assets by account, added up to the reported totals."
    return _worked("firm-assets.xlsx", holds, recalculation.of_firm_assets(scope), look)


def _list_line(scope: Scope, look: Look, name: str) -> IndexLine:
    topic, listings_of = LISTS[name]
    listings = listings_of(scope)
    return IndexLine(topic, name, f"Sheets: {', '.join(one.title for one in listings)}.", draw_listings(listings, look))


def _net_series(scope: Scope, look: Look) -> Iterator[IndexLine]:
    """The report and the formulas of each further net series."""
    composites = scope.contents.settings.composites
    stems = {(code, net): f"{code} net {net}" for net in scope.net_series for code in scope.net_of(net).only}
    names = file_names(stems.values(), reserved=file_names(composites).values())
    basis = Contents(report_basis(scope.contents.snapshot))
    for net in scope.net_series:
        order = gips_report.ReportOrder((), scope.span.last, scope.issued, None, Path(), net)
        drawn, theirs = gips_report.draw_reports(basis, order, scope.work), scope.net_of(net)
        for report in drawn.reported.reports:
            name, about = names[stems[report.composite, net]], f"{report.composite} with the net series {net}"
            for path in (report.workbook, report.pdf):
                yield _report_line(f"reports/{name}{path.suffix}", about, report, drawn.files[path])
            workbook = recalculation.of_composite(theirs, report.composite)
            yield _worked(f"recalculation/{name} formulas.xlsx", f"{about}, in live formulas.", workbook, look)


def _report_line(name: str, about: str, report: gips_report.Written, content: bytes) -> IndexLine:
    holds = f"The report on {about} through {long_date(report.through)}."
    status = "A draft. `gips report` says why." if report.is_draft else "Final."
    return IndexLine("Reports", name, holds, content, status, needs_attention=report.is_draft)


def _worked(name: str, holds: str, workbook: Recalculation | str, look: Look) -> IndexLine:
    if isinstance(workbook, str):
        return IndexLine("Recalculation", name, holds, status=workbook, absent=True)
    results = Results(workbook)
    content, counts = draw_recalculation(results, look), (results.compared, results.differing)
    return IndexLine("Recalculation", name, holds, content, verdict(results), bool(results.differing), *counts)
