"""Cells of a workbook: their styles, the room their text needs, and text that stays text."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import Literal

from disclosures.document import Format
from disclosures.drawing.design import INK

FONT = "Calibri"
_UNPRINTABLE = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
"""Characters that XML cannot hold. Each is shown as a space."""
_LIKE_AN_ESCAPE = "_(x[0-9A-Fa-f]{4}_)"
"""Excel would read "_x0041_" as "A", unless its first underscore is itself escaped."""
LONGEST_TEXT = 32_767
CUT_SHORT = " [cut short: a cell holds no more]"
TALLEST_ROW = 409
LINE, PADDING = 13.2, 3
"""In points, the height of a line of 10-point text, and what a row adds to its lines."""
_NARROW, _BROAD = frozenset(" .,:;'’!|()[]-/fijlrtI"), frozenset("mwMW%@&—")


@dataclass(frozen=True)
class Pen:
    """A cell's whole style. Colours are "#RRGGBB"."""

    size: float = 10
    bold: bool = False
    underline: bool = False
    colour: str = INK
    fill: str | None = None
    rule: str | None = None
    across: Literal["left", "center", "right"] = "left"
    down: Literal["top", "center", "bottom"] = "center"
    wrap: bool = False
    indent: int = 0
    number_format: str = "General"


def argb(colour: str) -> str:
    return "FF" + colour.removeprefix("#")


def number_format(format: Format) -> str:
    decimals = "." + "0" * format.decimals if format.decimals else ""
    return {
        "number": f"#,##0{decimals}{',' * format.thousands}",
        "percent": f"0{decimals}%",
        "date": "d mmm yyyy",
        "month": "mmm yyyy",
        "time": "d mmm yyyy hh:mm:ss",
    }.get(format.kind, "General")


def printable(text: str) -> str:
    return re.sub(_UNPRINTABLE, " ", text.encode(errors="replace").decode())


def cell_text(text: str) -> str:
    text = re.sub(_LIKE_AN_ESCAPE, r"_x005F_\1", printable(text))
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - len(CUT_SHORT)] + CUT_SHORT


@lru_cache(maxsize=2_000)
def text_xml(text: str) -> str:
    """A cell's XML from the end of its attributes on. It is never a formula or an error, whatever it starts with."""
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(cell_text(text), quote=False)}</t></is></c>'


def formula_xml(escaped: str, result: str | float | None) -> str:
    """The same for a formula that is already XML, with the result that shows until the workbook is calculated."""
    if isinstance(result, str):
        return f' t="str"><f>{escaped}</f><v>{escape(result, quote=False)}</v></c>'
    return f"><f>{escaped}</f></c>" if result is None else f"><f>{escaped}</f><v>{result}</v></c>"


def sheet_name(wanted: str, taken: Collection[str]) -> str:
    """The nearest name that Excel allows and no other sheet has."""
    base = " ".join(re.sub(r"[\[\]:*?/\\]", " ", printable(wanted)).split())[:31].strip("' ") or "Sheet"
    used = {"history", *(name.casefold() for name in taken)}
    name, number = base, 1
    while name.casefold() in used:
        number += 1
        name = f"{base[: 28 - len(str(number))]} ({number})"
    return name


@lru_cache(maxsize=20_000)
def text_width(text: str) -> float:
    """The width of 10-point text in Excel's unit, the digit. It errs on the wide side, so that nothing is clipped."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.6
    if letter in _BROAD:
        return 1.6
    if letter.isascii():
        return 1.2 if letter.isupper() else 1.0
    return 2.1 if unicodedata.east_asian_width(letter) in "WF" else 1.2


@lru_cache(maxsize=2_000)
def line_count(text: str, width: float) -> int:
    """The lines that 10-point text takes when wrapped in a cell of that width."""
    room = max(width - 1, 1)
    lines = 0
    for paragraph in text.split("\n"):
        lines += 1
        used = 0.0
        for word in paragraph.split(" "):
            needed = text_width(word)
            if used and used + needed > room:
                lines += 1
                used = 0.0
            overflow = max(math.ceil(needed / room) - 1, 0)
            lines += overflow
            used += needed - overflow * room + text_width(" ")
    return lines
