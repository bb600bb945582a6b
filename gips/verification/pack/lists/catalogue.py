"""The pack's workbooks of lists and logs, by file name: each one's topic in the index, and its sheets."""

from collections.abc import Callable

from disclosures.drawing.listings import Listing
from gips.logs.export import log_listings
from gips.verification.pack.lists import accounts, audit_trail
from gips.verification.pack.lists.fees_and_prospects import fee_listings, prospect_listings
from gips.verification.pack.lists.reopenings import reopening_listings
from gips.verification.pack.scope import Scope

LISTS: dict[str, tuple[str, Callable[[Scope], list[Listing]]]] = {
    "composites.xlsx": (
        "Lists",
        lambda scope: [accounts.composite_listing(scope), audit_trail.supplied_history(scope)],
    ),
    "accounts.xlsx": ("Lists", accounts.account_listings),
    "membership.xlsx": ("Lists", accounts.membership_listings),
    "model-fees.xlsx": ("Lists", fee_listings),
    "prospects.xlsx": ("Lists", prospect_listings),
    "error-log.xlsx": ("Logs", lambda scope: log_listings(scope.contents)),
    "exceptions.xlsx": ("Logs", audit_trail.exception_listings),
    "reconciliations.xlsx": ("Logs", lambda scope: [audit_trail.reconciliation_listing(scope.contents)]),
    "reopenings.xlsx": ("Logs", lambda scope: reopening_listings(scope.contents)),
    "audit-trail.xlsx": ("Logs", lambda scope: audit_trail.trail_listings(scope.contents)),
}
