"""Writes workbooks whose formulas were never calculated, as the libraries that write workbooks leave them."""

from pathlib import Path

import openpyxl
import xlsxwriter

HERE = Path(__file__).parent
ROWS: list[list[object]] = [
    ["id", "x", "given"],
    [1, "=1.5*10", "=2-2"],
    [2, 2.5, "=2+2"],
    [3, "=A4*10", 1],
    ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)"],
]

unsaved = openpyxl.Workbook()
for row in ROWS:
    unsaved.worksheets[0].append(row)
unsaved.save(HERE / "unsaved.xlsx")

with xlsxwriter.Workbook(HERE / "zeros.xlsx") as zeros:
    sheet = zeros.add_worksheet()
    for number, row in enumerate(ROWS):
        sheet.write_row(number, 0, row)
    # The caller may give a result, and then a 0 beside it may be a real one.
    sheet.write_formula("C3", "=2+2", None, 4)
