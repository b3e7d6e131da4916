"""situation-report.docx: one page for a director, which an officer can edit and sign."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path

from docx import Document as new_document
from docx.document import Document
from docx.enum.table import WD_ROW_HEIGHT_RULE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt
from docx.text.paragraph import Paragraph

from denguecast.core.documents import keep_if_edited, mark_as_unedited
from denguecast.core.files import SITUATION_REPORT, WORKBOOK_AUTHOR, write_atomically
from denguecast.core.notes import Language
from denguecast.report.figures.situation import year_chart
from denguecast.report.formatting import xml_text
from denguecast.report.site_summary import IndexEntry, rows_by_priority
from denguecast.report.situation import Situation
from denguecast.report.translation import language, tr, using_language

_COLUMN_WIDTHS_CM = 6.1, 1.7, 1.7, 2.3, 5.6


def write_situation_report(
    entries: Sequence[IndexEntry], results: Path, in_language: Language
) -> None:
    """Write the page in `results`, from its sites' published files."""
    with using_language(in_language):
        document = _page(Situation(rows_by_priority(entries, results), results))
    document.save(saved := BytesIO())
    keep_if_edited(results / SITUATION_REPORT)
    write_atomically(results / SITUATION_REPORT, mark_as_unedited(saved))


def _page(situation: Situation) -> Document:
    document = _blank_page()
    title = _paragraph(document, "", situation.title())
    title.paragraph_format.line_spacing = Pt(24)
    _set_size(title, 16)
    for lead, text in situation.opening():
        _paragraph(document, text, lead)
    table, other_places = situation.places()
    if table:
        _add_table(document, table)
    for lead, text in other_places:
        _paragraph(document, text, lead)
    if curves := situation.curves():
        _paragraph(document, "", situation.chart_title()).paragraph_format.space_after = Pt(0)
        picture = document.add_paragraph()
        picture.paragraph_format.line_spacing = 1.0
        picture.add_run().add_picture(BytesIO(year_chart(curves)), width=Cm(17))
    _paragraph(document, situation.outlook(), tr("Outlook."))
    _paragraph(document, "", tr("Actions taken"))
    (box,) = document.add_table(1, 1, "Table Grid").rows
    box.height, box.height_rule = Cm(2.4), WD_ROW_HEIGHT_RULE.AT_LEAST
    blanks = (f"{word} {'.' * 30}" for word in (tr("Name"), tr("Signature"), tr("Date")))
    _paragraph(document, "   ".join(blanks)).paragraph_format.space_before = Pt(18)
    if language() != "en":
        note = tr("An AI model made this translation, and no native speaker has checked it.")
        document.sections[0].footer.paragraphs[0].text = note
    return document


def _blank_page() -> Document:
    document = new_document()
    properties, sheet, style = (
        document.core_properties,
        document.sections[0],
        document.styles["Normal"],
    )
    properties.author = properties.last_modified_by = WORKBOOK_AUTHOR
    properties.comments, properties.created = "", datetime(2000, 1, 1)
    sheet.page_width, sheet.page_height, sheet.footer_distance = Cm(21), Cm(29.7), Cm(0.8)
    sheet.left_margin = sheet.right_margin = Cm(1.8)
    sheet.top_margin = sheet.bottom_margin = Cm(1.5)
    style.font.name, style.font.size = "Calibri", Pt(10)
    # Lines of a fixed height keep it to one page in whatever font stands in for Thai or Lao.
    style.paragraph_format.line_spacing, style.paragraph_format.space_after = Pt(14), Pt(4)
    style.paragraph_format.space_before = Pt(0)
    style.element.rPr.rFonts.set(qn("w:cs"), "Leelawadee UI")
    style.element.rPr.append(OxmlElement("w:szCs", {qn("w:val"): "20"}))
    if locale := {"th": "th-TH", "lo": "lo-LA"}.get(language()):  # to break lines between words
        style.element.rPr.append(OxmlElement("w:lang", {qn("w:bidi"): locale}))
    return document


def _paragraph(document: Document, text: str, lead: str = "") -> Paragraph:
    """Add a paragraph that begins with `lead` in bold."""
    paragraph = document.add_paragraph()
    _add_text(paragraph, lead, is_bold=True)
    _add_text(paragraph, f" {text}" if lead and text else text)
    return paragraph


def _add_text(paragraph: Paragraph, text: str, is_bold: bool = False) -> None:
    if text:
        run = paragraph.add_run(xml_text(text))
        run.font.bold = run.font.cs_bold = is_bold


def _set_size(paragraph: Paragraph, points: int) -> None:
    """Thai and Lao letters have a size of their own, in half points."""
    for run in paragraph.runs:
        run.font.size = Pt(points)
        run.element.get_or_add_rPr().append(OxmlElement("w:szCs", {qn("w:val"): str(2 * points)}))


def _add_table(document: Document, rows: Sequence[Sequence[str]]) -> None:
    table = document.add_table(len(rows), len(_COLUMN_WIDTHS_CM), "Table Grid")
    table.autofit = False
    for position, (column, width) in enumerate(zip(table.columns, _COLUMN_WIDTHS_CM, strict=True)):
        column.width = Cm(width)
        for number, cell in enumerate(column.cells):
            cell.width, (paragraph,) = Cm(width), cell.paragraphs
            paragraph.paragraph_format.space_after = Pt(0)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if 0 < position < 4 else None
            _add_text(paragraph, rows[number][position], is_bold=number == 0)
            _set_size(paragraph, 9)
    spacer = document.add_paragraph().paragraph_format
    spacer.line_spacing, spacer.space_after = Pt(4), Pt(0)
