"""Writes one small table as older.xls and older.ods."""

from datetime import date
from pathlib import Path

import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

HERE = Path(__file__).parent
ROWS: list[list[object]] = [
    ["Pesagem de março"],
    [],
    [None, "Peso", "Dia", "Vivo"],
    [None, 1.234, date(2024, 3, 1), True],
    [None, None, date(2024, 3, 2), False],
    [None, 0.1 + 0.7, date(2024, 3, 3), False],
]


def write_xls() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Dados")
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row):
            style = xlwt.easyxf(num_format_str="DD/MM/YYYY" if isinstance(value, date) else "General")
            sheet.write(i, j, value, style)
    book.save(HERE / "older.xls")


def ods_cell(value: object) -> object:
    if value is None:
        return TableCell()
    if isinstance(value, bool):
        return TableCell(valuetype="boolean", booleanvalue=value)
    if isinstance(value, float):
        return TableCell(valuetype="float", value=value)
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def write_ods() -> None:
    book, table = OpenDocumentSpreadsheet(), Table(name="Dados")
    for values in ROWS:
        row = TableRow()
        for value in values or [None]:
            row.addElement(ods_cell(value))
        table.addElement(row)
    book.spreadsheet.addElement(table)
    book.save(str(HERE / "older.ods"))


write_xls()
write_ods()
