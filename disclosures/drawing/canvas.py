"""A workbook being drawn. openpyxl writes its styles, charts and page layout, and the cells are added as XML.

That is many times faster than openpyxl's own cells, and can store a formula's result, which they cannot.
"""

import io
import math
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from html import escape
from typing import Any, Literal

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import Cell as WorksheetCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from disclosures.document import DATE, Cell, Missing
from disclosures.drawing.cells import FONT, TALLEST_ROW, Pen, argb, formula_xml, printable, sheet_name, text_xml
from disclosures.wording import shown

TIMELESS = datetime(2000, 1, 1)
FIRST_EXCEL_DAY = date(1900, 3, 1)
_SHEET_DATA = re.compile(rb"<sheetData ?/>|<sheetData>.*</sheetData>", re.DOTALL)
_excel_day = lru_cache(maxsize=5_000)(to_excel)


@dataclass
class _Grid:
    """A sheet's cells as XML by row and column, and `below` them any number of finished rows."""

    cells: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    heights: dict[int, float] = field(default_factory=dict)
    below: Iterable[bytes] = ()
    last_row: int = 1

    def within(self, sheet: bytes) -> Iterator[bytes]:
        """The XML that openpyxl wrote for the sheet, with these rows."""
        before, after = _SHEET_DATA.split(sheet)
        last_column = max(map(max, self.cells.values()), default=1)
        extent = f"A1:{get_column_letter(last_column)}{max([self.last_row, *self.cells])}"
        yield re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="{extent}"'.encode(), before, count=1)
        yield ("<sheetData>" + "".join(map(self._row, sorted({*self.cells, *self.heights})))).encode()
        yield from self.below
        yield b"</sheetData>" + after

    def _row(self, row: int) -> str:
        height = f' ht="{self.heights[row]:g}" customHeight="1"' if row in self.heights else ""
        cells = self.cells.get(row, {})
        return f'<row r="{row}"{height}>{"".join(cells[column] for column in sorted(cells))}</row>'


class Canvas:
    def __init__(self, title: str = "", author: str = "") -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.title = printable(title)[:255]
        self.workbook.properties.creator = printable(author)[:255]
        self._grids: dict[Worksheet, _Grid] = {}
        self._styles: dict[tuple[Pen, bool], int] = {}
        self._plotted: dict[bytes, bytes] = {}

    def add_sheet(self, name: str) -> Worksheet:
        sheet: Worksheet = self.workbook.create_sheet(sheet_name(name, self.workbook.sheetnames))
        sheet.sheet_view.showGridLines = False
        self._grids[sheet] = _Grid()
        return sheet

    def style(self, pen: Pen, *, quoted: bool = False) -> int:
        """The number by which a cell names its style. `quoted` text stays text after someone edits the cell."""
        if (number := self._styles.get((pen, quoted))) is None:
            number = self._styles[pen, quoted] = _styled(WorksheetCell(self.workbook.worksheets[0], 1, 1), pen, quoted)
        return number

    def put(self, sheet: Worksheet, row: int, column: int, value: Cell, pen: Pen) -> None:
        quoted = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
        self._place(sheet, row, column, self.style(pen, quoted=quoted), _value_xml(value))

    def put_formula(self, sheet: Worksheet, row: int, column: int, formula: str, result: str | float, pen: Pen) -> None:
        self._place(sheet, row, column, self.style(pen), formula_xml(escape(formula, quote=False), result))

    def put_across(self, sheet: Worksheet, row: int, first: int, last: int, text: str, pen: Pen) -> None:
        """Text in merged columns."""
        self.put(sheet, row, first, text, pen)
        for column in range(first + 1, last + 1) if pen.rule else ():
            self.put(sheet, row, column, None, pen)
        if last > first:  # merge_cells would restyle every cell of the range, which is slow
            sheet.merged_cells.ranges.add(CellRange(None, first, row, last, row))

    def set_height(self, sheet: Worksheet, row: int, points: float) -> None:
        self._grids[sheet].heights[row] = min(points, TALLEST_ROW)

    def add_rows(self, sheet: Worksheet, rows: Iterable[bytes], last_row: int) -> None:
        """The XML of the rows below all that is put on a sheet. It is asked for only as the workbook is saved."""
        self._grids[sheet].below, self._grids[sheet].last_row = rows, last_row

    def plot(self, reference: str, values: Sequence[Cell], number_format: str | None = None) -> None:
        """Store in the charts what they plot from some cells. Previews and Protected View draw that, and read no cell.

        Values with no `number_format` are text.
        """
        texts = (escape(printable(str(one)), quote=False) if number_format is None else _number(one) for one in values)
        points = "".join(f'<pt idx="{at}"><v>{text}</v></pt>' for at, text in enumerate(texts) if text is not None)
        kind, code = ("num", f"<formatCode>{escape(number_format)}</formatCode>") if number_format else ("str", "")
        cache = f'<{kind}Cache>{code}<ptCount val="{len(values)}"/>{points}</{kind}Cache>'
        self._plotted[reference.encode()] = cache.encode()

    def _place(self, sheet: Worksheet, row: int, column: int, style: int, content: str) -> None:
        self._grids[sheet].cells[row][column] = f'<c r="{get_column_letter(column)}{row}" s="{style}"{content}'

    def saved(self, compression: int = 6) -> bytes:
        """The .xlsx file. It holds no time of day, so the same content gives the same bytes."""
        outline, file = io.BytesIO(), io.BytesIO()
        self.workbook.properties.created = self.workbook.properties.modified = TIMELESS
        ExcelWriter(self.workbook, zipfile.ZipFile(outline, "w")).save()
        grids = {sheet.path.lstrip("/"): grid for sheet, grid in self._grids.items()}
        with (
            zipfile.ZipFile(outline) as parts,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=compression) as archive,
        ):
            for name in parts.namelist():
                with archive.open(name, "w") as part:  # unlike writestr, this stamps no time on it
                    xml = parts.read(name)
                    if name.startswith("xl/charts/"):
                        xml = re.sub(rb"<f>(.*?)</f>", lambda cells: cells[0] + self._plotted[cells[1]], xml)
                    part.writelines(grids[name].within(xml) if name in grids else [xml])
        return file.getvalue()


def _value_xml(value: Cell) -> str:
    if isinstance(value, str):
        return text_xml(value) if value else "/>"
    if not isinstance(value, float) and _has_no_number(value):
        return text_xml(shown(value.item() if isinstance(value, np.bool_) else value, DATE))
    return "/>" if (number := _number(value)) is None else f"><v>{number}</v></c>"


def _has_no_number(value: Cell) -> bool:
    if isinstance(value, date):
        return value.toordinal() < FIRST_EXCEL_DAY.toordinal()
    return isinstance(value, bool | np.bool_ | Missing)


def _number(value: Any) -> str | None:
    number = _excel_day(value) if isinstance(value, date) else value
    return None if number is None or not math.isfinite(number) else str(number)


def _styled(cell: Any, pen: Pen, quoted: bool) -> int:
    cell.quotePrefix = quoted
    for name, part in _style_parts(pen).items():
        setattr(cell, name, part)
    return int(cell.style_id)


@lru_cache(maxsize=1_000)
def _style_parts(pen: Pen) -> dict[str, Any]:
    """openpyxl is slow to make these, and every workbook uses the same few."""
    underline: Literal["single"] | None = "single" if pen.underline else None
    parts: dict[str, Any] = {
        "font": Font(name=FONT, size=pen.size, bold=pen.bold, color=argb(pen.colour), u=underline),
        "alignment": Alignment(horizontal=pen.across, vertical=pen.down, wrap_text=pen.wrap, indent=pen.indent),
        "number_format": pen.number_format,
    }
    if pen.fill:
        parts["fill"] = PatternFill("solid", fgColor=argb(pen.fill))
    if pen.rule:
        parts["border"] = Border(bottom=Side("thin", color=argb(pen.rule)))
    return parts
