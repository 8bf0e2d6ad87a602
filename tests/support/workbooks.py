"""Writing one sheet's cells as each kind of workbook, each with a library other than our reader's."""

from datetime import date
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, table, text


class Padded(NamedTuple):
    """A number that its format shows with five digits."""

    number: int


def xlsx(path, sheets, merges=()):
    """`sheets` are rows by title. `merges` are (top, bottom, left, right) from 0, on the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, c, value in _cells(rows):
            cell = sheet.cell(r + 1, c + 1, value.number if isinstance(value, Padded) else value)
            if isinstance(value, Padded):
                cell.number_format = "00000"
    for top, bottom, left, right in merges:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)
    return path


def xls(path, sheets, merges=()):
    book = xlwt.Workbook()
    formats = {Padded: "00000", date: "DD/MM/YY"}
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in formats.items()}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, c, value in _cells(rows):
            style = styles.get(type(value), xlwt.Style.default_style)
            sheet.write(r, c, value.number if isinstance(value, Padded) else value, style)
    for merge in merges:
        sheet.merge(*merge)
    book.save(path)
    return path


def ods(path, sheets, merges=()):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(t, a): (b - t + 1, z - a + 1) for t, b, a, z in merges}
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for r, values in enumerate(rows):
            sheet.addElement(row := table.TableRow())
            for c, value in enumerate(values):
                row.addElement(_ods_cell(value, *spans.get((r, c), (1, 1))))
            row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    book.save(str(path))
    return path


def _ods_cell(value, tall, wide):
    if value is None:
        return table.CoveredTableCell()
    typed, shown = {"valuetype": "string"}, value
    if isinstance(value, date):
        typed, shown = {"valuetype": "date", "datevalue": value.isoformat()}, f"{value:%d.%m.%y}"
    elif isinstance(value, Padded):
        typed, shown = {"valuetype": "float", "value": value.number}, f"{value.number:05}"
    elif not isinstance(value, str):
        typed, shown = {"valuetype": "float", "value": value}, f"{value:.1f}".replace(".", ",")
    cell = table.TableCell(numberrowsspanned=tall, numbercolumnsspanned=wide, **typed)
    cell.addElement(text.P(text=shown))
    return cell


def _cells(rows):
    return ((r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None)


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
