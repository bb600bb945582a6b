"""A workbook of formulas as an .xlsx file. Each formula is stored with its result, and computed again on opening."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from html import escape
from itertools import groupby
from typing import Any

from openpyxl.worksheet.worksheet import Worksheet

from disclosures.document import Look
from disclosures.drawing.canvas import Canvas
from disclosures.drawing.cells import Pen, formula_xml, number_format, text_width, text_xml
from disclosures.drawing.design import INK, MUTED, RULE, tint
from disclosures.recalculation.workbook.evaluation import Results
from disclosures.recalculation.workbook.sheets import (
    HEADER_ROW,
    ONE_SIDED,
    TOLERANCE,
    Field,
    Formula,
    FormulaSheet,
    Page,
)
from disclosures.recalculation.workbook.styling import alert, draw_headers, titled_sheet
from disclosures.recalculation.workbook.summary import Summary
from disclosures.wording import shown

INPUT = "#0B4FD0"
EXCEL_DAY_OF_1970 = 25_569
WIDEST_COLUMN = 70


def draw_recalculation(results: Results, look: Look | None = None) -> bytes:
    canvas, accent = Canvas(results.recalculation.title), (look or Look()).accent
    canvas.workbook.calculation.fullCalcOnLoad = True
    Summary(canvas, results, accent).draw()
    for table, page in results.pages.values():
        values = {key: results.of(page, key) for key in table.fields if key in page.cells}
        _draw_sheet(canvas, table, page, values, accent)
    return canvas.saved(compression=2)


def _draw_sheet(canvas: Canvas, table: FormulaSheet, page: Page, values: dict[str, list[Any]], accent: str) -> None:
    sheet, fields = titled_sheet(canvas, page.name, page.name, table.caption, accent), list(table.fields.values())
    styles = {}
    for place, one in enumerate(fields, 1):
        styles[one.key] = [canvas.style(pen) for pen in _pens(one, place)]
        letter = table.letters[one.key]
        sheet.column_dimensions[letter].width = _width(one, values.get(one.key, []))
        if one.role == "difference":
            top, bottom = f"{letter}{HEADER_ROW + 1}", f"{letter}{HEADER_ROW + page.size}"
            alert(sheet, f"{top}:{bottom}", f"IF(ISTEXT({top}),TRUE,ABS({top})>={TOLERANCE:G})")
    figures = [place for place, one in enumerate(fields, 1) if one.format.is_figure]
    draw_headers(canvas, sheet, HEADER_ROW, [one.title for one in fields], accent, figures, indent=1)
    _draw_groups(canvas, sheet, fields, accent)
    sheet.sheet_view.showGridLines = True
    canvas.set_height(sheet, HEADER_ROW, 28)
    sheet.freeze_panes = f"{'C' if fields[1].key == 'portfolio' else 'B'}{HEADER_ROW + 1}"
    sheet.print_title_rows = f"{HEADER_ROW - 1}:{HEADER_ROW}"
    canvas.add_rows(sheet, _Body(table, page, values, styles).rows(), HEADER_ROW + page.size)


def _draw_groups(canvas: Canvas, sheet: Worksheet, fields: Sequence[Field], accent: str) -> None:
    for group, run in groupby(enumerate(fields, 1), lambda pair: pair[1].group):
        places, row = [place for place, _ in run], HEADER_ROW - 1
        if group:
            pen = Pen(bold=True, colour=accent, across="center", rule=RULE)
            canvas.put_across(sheet, row, places[0], places[-1], group, pen)


def _pens(one: Field, place: int) -> tuple[Pen, Pen]:
    """The pen for a value, and the one for a formula."""
    pen = Pen(number_format=number_format(one.format), fill=tint(MUTED, 0.1) if one.role == "reported" else None)
    pen = replace(pen, across="right") if one.format.is_figure else replace(pen, indent=int(place > 1))
    return replace(pen, colour=INPUT if one.role == "input" else INK), pen


def _width(one: Field, values: Sequence[Any]) -> float:
    """There is room for a figure ten times as large, so that a changed input does not show as ####."""
    if one.format.is_figure:
        largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)
        texts = [shown(-10.0 * largest, one.format), ONE_SIDED if one.role == "difference" else ""]
    elif one.format.kind in ("date", "month"):
        texts = ["30 May 2000 " if one.format.kind == "date" else "May 2000 "]
    else:
        texts = sorted({str(value) for value in values if value}, key=len)[-5:]
    words = one.title.split()
    halves = [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]
    return min(max(text_width(text) for text in (*texts, *halves)) + 3, WIDEST_COLUMN)


@dataclass(frozen=True)
class _Body:
    """The rows of one worksheet, with each field's `values`, and its `styles` for a value and for a formula."""

    table: FormulaSheet
    page: Page
    values: dict[str, list[Any]]
    styles: dict[str, list[int]]

    def rows(self) -> Iterator[bytes]:
        writers = [(self._writer(key), self.page.cells[key], values) for key, values in self.values.items()]
        for at in range(self.page.size):
            row = str(HEADER_ROW + 1 + at)
            cells = [write(given[at], values[at], row) for write, given, values in writers if at < len(given)]
            yield f'<row r="{row}">{"".join(cells)}</row>'.encode()

    def _writer(self, key: str) -> Callable[[Any, Any, str], str]:
        letter, (plain, computed), format = self.table.letters[key], self.styles[key], self.table.fields[key].format
        offset = EXCEL_DAY_OF_1970 if format.kind in ("date", "month") else 0
        template = cache(self._template)

        def write(cell: Any, value: Any, row: str) -> str:
            is_number = isinstance(value, int | float)
            if isinstance(cell, Formula):
                content = formula_xml(template(cell.text).replace("#", row), value + offset if is_number else value)
                return f'<c r="{letter}{row}" s="{computed}"{content}'
            if is_number:
                return f'<c r="{letter}{row}" s="{plain}"><v>{value + offset}</v></c>'
            if not value or (isinstance(cell, float) and not format.is_figure):
                return ""
            return f'<c r="{letter}{row}" s="{plain}"{text_xml(value)}'

        return write

    def _template(self, formula: str) -> str:
        """The formula as XML, with # for the number of its row."""
        local = formula.replace(f"'{self.page.name}'!", "")
        return escape(re.sub(r"\[(\w+)\]", lambda key: f"{self.table.letters[key[1]]}#", local), quote=False)
