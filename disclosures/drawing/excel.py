"""A document as a workbook: one sheet a section, with stored values, native charts and a print layout."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break as PageBreak
from openpyxl.worksheet.properties import PageSetupProperties

from disclosures.document import Cell, Chart, Column, Divider, Document, Format, Look, Notes, Row, Section, Table
from disclosures.drawing import cells
from disclosures.drawing.canvas import Canvas
from disclosures.drawing.cells import LINE, PADDING, Pen, line_count, text_width
from disclosures.drawing.design import ALERT, INK, MUTED, RULE, footnotes, marked, tint
from disclosures.drawing.excel_charts import ChartData
from disclosures.wording import long_date, shown

CHART_HEIGHT = 175
"""Heights are in points, and widths in digits."""
TALL_CHART = 290
PAGE_WIDTH = 104
LANDSCAPE_FROM = 150
WIDEST_COLUMN = 62
MARGIN_COLUMN = 22
NARROWEST_FIGURES = 11.5
NARROWEST_ON_ONE_PAGE = 9
POINTS_A_DIGIT = 5.25
LONG_TITLE = 45
NOTE_SIZES = {"lead": 11, "small": 9}
PAPERS = {"a4": (9, 595, 842), "letter": (1, 612, 792)}
"""Excel's number for each paper, its width and its height."""
SIDE_MARGIN = 40
END_MARGIN = 50


def draw_workbook(document: Document, look: Look | None = None) -> bytes:
    """The contents of an .xlsx file."""
    look = look or Look()
    canvas = Canvas(document.title, document.author)
    sheets = [_Sheet(canvas, section, look) for section in document.sections]
    data = ChartData(canvas, look)
    for sheet in sheets:
        sheet.draw(document, data, is_first=sheet is sheets[0])
    for worksheet in canvas.workbook.worksheets:
        worksheet.page_setup.paperSize = PAPERS[look.paper][0]
    return canvas.saved()


class _Sheet:
    """Writes a section from top to bottom, keeping count of the room left on the printed page."""

    def __init__(self, canvas: Canvas, section: Section, look: Look) -> None:
        self.canvas = canvas
        self.section = section
        self.look = look
        self.sheet = canvas.add_sheet(section.name)
        self.widths = _column_widths(section)
        self.landscape = sum(self.widths) > LANDSCAPE_FROM and not section.one_page
        self.is_one_table = _is_one_table(section)
        self.row = 1
        self.used = 0.0
        _, short_side, long_side = PAPERS[look.paper]
        across, down = (long_side, short_side) if self.landscape else (short_side, long_side)
        scale = min(1, (across - 2 * SIDE_MARGIN) / (sum(self.widths) * POINTS_A_DIGIT))
        self.page_height = 0.96 * (down - 2 * END_MARGIN) / scale

    def draw(self, document: Document, data: ChartData, is_first: bool) -> None:
        for place, width in enumerate(self.widths, 1):
            self.sheet.column_dimensions[get_column_letter(place)].width = width
        if is_first:
            self._masthead(document)
        else:
            self._running_head(document)
        for band in self.section.bands:
            if isinstance(band, Table):
                self._table(band)
            elif isinstance(band, Notes):
                self._notes(band)
            else:
                self._charts(band, data)
        self._set_up_page(document)

    def _masthead(self, document: Document) -> None:
        self._across(document.author, Pen(bold=True, colour=MUTED))
        size = 20 if len(document.title) <= LONG_TITLE else 14
        self._across(document.title, Pen(size=size, bold=True, colour=self.look.accent))
        self._across(document.subtitle, Pen(size=11, colour=MUTED))
        warning = ". ".join(filter(None, [document.stamp, document.warning]))
        self._across(warning, Pen(bold=True, colour=ALERT, fill=tint(ALERT, 0.08)))
        if not self.is_one_table:
            self.sheet.freeze_panes = f"A{self.row}"

    def _running_head(self, document: Document) -> None:
        head = " · ".join(filter(None, [document.stamp, document.author, document.title]))
        self._across(head, Pen(bold=True, colour=ALERT if document.stamp else MUTED))
        if not self.is_one_table:
            self.sheet.freeze_panes = "A2"

    def _heading(self, title: str, caption: str, room: float) -> None:
        self._keep_together(room + 4 * LINE)
        self._advance(10)
        self._across(title, Pen(size=12, bold=True, colour=self.look.accent))
        self._across(caption, Pen(size=9, colour=MUTED))

    def _table(self, table: Table) -> None:
        self._heading(table.title, table.caption, (min(len(table.rows), 15) + 3) * (LINE + PADDING))
        first = self.row
        self._header(table)
        if self.is_one_table:
            self.sheet.freeze_panes = f"A{self.row}"
            self.sheet.print_title_rows = f"{first}:{self.row - 1}"
        reasons, pens = table.reasons, dict[tuple[Format | None, bool], list[Pen]]()
        for row in table.rows:
            if isinstance(row, Divider):
                self._across(row.text, Pen(size=9, colour=MUTED, fill=tint(MUTED, 0.12)), last=len(table.columns))
                continue
            if (style := (row.format, row.strong)) not in pens:
                pens[style] = _body_pens(row, table.columns)
            self._cells([marked(cell, reasons) for cell in row.cells], pens[style])
        for note in footnotes(table):
            self._across(note, Pen(size=9, colour=MUTED), padding=2)

    def _header(self, table: Table) -> None:
        pen = Pen(size=9, bold=True, colour=self.look.accent, fill=tint(self.look.accent, 0.08), wrap=True)
        if groups := table.groups:
            first, lines = 1, 1
            for group, span in groups:
                group_pen = replace(pen, across="center", rule=tint(self.look.accent, 0.35) if group else None)
                self.canvas.put_across(self.sheet, self.row, first, first + span - 1, group, group_pen)
                lines = max(lines, line_count(group, sum(self.widths[first - 1 : first + span - 1])))
                first += span
            self._advance(lines * LINE + PADDING)
        pen = replace(pen, down="bottom", rule=self.look.accent)
        pens = [_aligned(pen, column.format, place > 0) for place, column in enumerate(table.columns)]
        self._cells([column.title for column in table.columns], pens)

    def _cells(self, values: Sequence[Cell], pens: Sequence[Pen]) -> None:
        lines = 1
        for place, (value, pen) in enumerate(zip(values, pens, strict=True)):
            self.canvas.put(self.sheet, self.row, place + 1, value, pen)
            room = self.widths[place] - 1.5 * pen.indent
            if isinstance(value, str) and (2 * len(value) > room or "\n" in value):
                lines = max(lines, line_count(value, room))
        self._advance(lines * LINE + PADDING)

    def _notes(self, notes: Notes) -> None:
        if notes.title:
            self._heading(notes.title, "", 12 * LINE)
        else:
            self._advance(6)
        pen = Pen(size=NOTE_SIZES.get(notes.style, Pen.size), down="top")
        for note in notes.notes:
            if not note.heading:
                self._across(note.text, pen)
                continue
            heading_lines = line_count(note.heading, self.widths[0] / 1.05)
            self._keep_together(min(line_count(note.text, sum(self.widths[1:])), 20) * LINE + PADDING)
            self.canvas.put(self.sheet, self.row, 1, note.heading, replace(pen, bold=True, wrap=True))
            padding = 2 * PADDING if notes.style == "margin" else PADDING
            self._across(note.text, pen, first=2, at_least=heading_lines, padding=padding)

    def _charts(self, charts: Sequence[Chart], data: ChartData) -> None:
        height = TALL_CHART if self.section.one_page else CHART_HEIGHT
        self._keep_together(height + 12)
        self._advance(12)
        each = sum(self.widths) / len(charts)
        for place, chart in enumerate(charts):
            data.draw(chart, self.sheet, self.row, self._spot(place * each), self._spot((place + 1) * each - 0.5))
        self._advance(height)

    def _spot(self, distance: float) -> tuple[int, float]:
        """The column that lies a distance from the left, counted from 0, and the points left over within it."""
        column = 0
        while column < len(self.widths) - 1 and distance >= self.widths[column]:
            distance -= self.widths[column]
            column += 1
        return column, distance * POINTS_A_DIGIT

    def _across(
        self, text: str, pen: Pen, first: int = 1, last: int = 0, at_least: int = 1, padding: float = PADDING
    ) -> None:
        """Wrapped text over several columns. Excel does not fit the height of such a row, so it is worked out here."""
        last = last or len(self.widths)
        width = sum(self.widths[first - 1 : last]) * 10 / pen.size / (1.05 if pen.bold else 1)
        for piece in _pieces(text, width):
            self.canvas.put_across(self.sheet, self.row, first, last, piece, replace(pen, wrap=True))
            self._advance(max(line_count(piece, width), at_least) * LINE * pen.size / 10 + padding)

    def _advance(self, height: float) -> None:
        self._keep_together(height)
        self.canvas.set_height(self.sheet, self.row, height)
        self.row += 1
        self.used += height

    def _keep_together(self, height: float) -> None:
        if self.used and self.used + height > self.page_height and not (self.is_one_table or self.section.one_page):
            self.sheet.row_breaks.append(PageBreak(id=self.row - 1))
            self.used = 0

    def _set_up_page(self, document: Document) -> None:
        sheet = self.sheet
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, int(self.section.one_page)
        sheet.page_setup.orientation = "landscape" if self.landscape else "portrait"
        sheet.page_margins.left = sheet.page_margins.right = SIDE_MARGIN / 72
        sheet.page_margins.top = sheet.page_margins.bottom = END_MARGIN / 72
        sheet.page_margins.footer = 0.3
        sheet.print_options.horizontalCentered = True
        sheet.print_area = f"A1:{get_column_letter(len(self.widths))}{max(self.row - 1, 1)}"
        issued = f"Issued {long_date(document.issued)}" if document.issued else ""
        left = " · ".join(filter(None, [document.stamp, cells.printable(document.title)[:60], issued, document.source]))
        assert sheet.oddFooter is not None
        for part, text in ((sheet.oddFooter.left, left.replace("&", "&&")), (sheet.oddFooter.right, "&P / &N")):
            part.text = text
            part.size = 8
            part.font = f"{cells.FONT},Regular"
            part.color = MUTED[1:]


def _is_one_table(section: Section) -> bool:
    return len(section.blocks) == 1 and isinstance(section.blocks[0], Table)


def _body_pens(row: Row, columns: Sequence[Column]) -> list[Pen]:
    """A cell lines up with its column, whatever its own format."""
    pen = Pen(bold=row.strong, rule=INK if row.strong else RULE, wrap=True)
    return [
        _aligned(replace(pen, number_format=cells.number_format(own)), column.format, place > 0)
        for place, (own, column) in enumerate(zip(row.formats(columns), columns, strict=True))
    ]


def _aligned(pen: Pen, format: Format, is_inner: bool) -> Pen:
    """Figures to the right. Text to the left, clear of any figure before it."""
    return replace(pen, across="right") if format.is_figure else replace(pen, indent=int(is_inner))


def _pieces(text: str, width: float) -> Iterator[str]:
    """The text in parts that each fit the tallest row that Excel allows."""
    if line_count(text, width) * LINE < cells.TALLEST_ROW / 2 or len(text) < 2:
        yield from filter(None, [text])
        return
    middle = len(text) // 2
    cut = next((at for mark in ("\n", ". ", " ") if (at := text.rfind(mark, middle // 2, middle) + 1)), middle)
    yield from _pieces(text[:cut].rstrip(), width)
    yield from _pieces(text[cut:].lstrip(), width)


def _column_widths(section: Section) -> list[float]:
    """Each column as wide as any table needs it, and all together as wide as a page."""
    least = NARROWEST_ON_ONE_PAGE if section.one_page else NARROWEST_FIGURES
    needs = [_needed_widths(block, least) for block in section.blocks if isinstance(block, Table)]
    if any(isinstance(block, Notes) for block in section.blocks) or not needs:
        needs.append([MARGIN_COLUMN, 10])
    widths = [max(need[place] for need in needs if place < len(need)) for place in range(max(map(len, needs)))]
    wanted = 0.75 * PAGE_WIDTH if _is_one_table(section) else PAGE_WIDTH
    spare = max(wanted - sum(widths), 0)
    stretched = widths[1:] or widths
    return [*widths[: -len(stretched)], *(width + spare / len(stretched) for width in stretched)]


def _needed_widths(table: Table, narrowest_figures: float) -> list[float]:
    widths = [max(map(text_width, column.title.split() or [""])) + 2 for column in table.columns]
    for row in table.rows:
        if isinstance(row, Row):
            for place, (cell, format) in enumerate(zip(row.cells, row.formats(table.columns), strict=True)):
                text = shown(cell, format)
                if 2.1 * len(text) + 3 > widths[place]:  # else it fits even in the broadest letters
                    widths[place] = max(widths[place], text_width(text) + (2 if format.is_figure else 3))
    floors = [narrowest_figures if column.format.is_figure else 8 for column in table.columns]
    return [min(max(width, floor), WIDEST_COLUMN) for width, floor in zip(widths, floors, strict=True)]
