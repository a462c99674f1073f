"""Writes workbook.xlsx, a workbook with a cover, a hidden sheet and a table as people lay one out."""

from datetime import date
from pathlib import Path

from openpyxl import Workbook

book = Workbook()
book.worksheets[0].title = "Capa"
book["Capa"].append(["Ano", 2024])
hidden = book.create_sheet("Antigo")
hidden.sheet_state = "hidden"
for old in ("peso", 7, 8, 9):
    hidden.append([old])

sheet = book.create_sheet("Dados")
rows: list[list[object]] = [
    ["Pesagem de março"],
    [],
    ["Animal", "Peso", "Texto", "Dia", "Vivo", "Razão"],
    ["A", 1.234, "1,5", date(2024, 3, 1), True, 0.5],
    ["B", None, "2,25", date(2024, 3, 2), False, "#DIV/0!", None, "ver com o João"],
    [],
    ["C", 0.1 + 0.7, 3, date(2024, 3, 3), True, 1],
    ["Total", 2.034],
]
for row in rows:
    sheet.append([None, *row])
sheet["XFD100000"] = "a stray note"
book.save(Path(__file__).with_suffix(".xlsx"))
