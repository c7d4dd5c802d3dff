#!/usr/bin/env python3
"""Writes the workbooks beside it with two libraries that rcc shares no code with.

pip install openpyxl xlsxwriter
"""

from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import xlsxwriter

HERE = Path(__file__).resolve().parent

SHEETS: dict[str, list[list[object]]] = {
    "Cover": [["Oven trial"]],
    "Inputs": [
        ["Rig 4"],
        [],
        ["Time", "ain.0 (counts)", "line.3", "card.0", "Notes"],
        [time(0, 0, 1, 500_000), 2048, None, "A<&>1", "warm\nup"],
        [timedelta(hours=25), "0FFH", False],
        [1.234, None, None, 42],
    ],
    "Expect": [["time", "signal", "value"], [2, "aot.0", 7], ["end", "ain.0", 255]],
    "Log": [["Timestamp", "ain.0"], [datetime(2024, 2, 28), 1], [datetime(2024, 2, 29, 0, 0, 1, 250_000), 2]],
    "Formula": [["time", "ain.0"], [1, "=2*3"]],
    "Error": [["time", "ain.0"], ["#N/A", 1]],
}

book = openpyxl.Workbook()
book.remove(book.active)
for name, rows in SHEETS.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book["Log"]["XFD1048576"].number_format = "0.0"
book.save(HERE / "openpyxl.xlsx")

with xlsxwriter.Workbook(HERE / "xlsxwriter.xlsx", {"date_1904": True}) as book:
    book.add_worksheet("Cover").write("A1", "Oven trial")
    old = book.add_worksheet("Old")
    old.write_row("A1", ["time", "ain.0"])
    old.hide()
    sheet = book.add_worksheet("Run 2")
    sheet.write_rich_string("C3", "time ", book.add_format({"italic": True}), "(mm:ss)")
    sheet.write("D3", "ain.0")
    sheet.write_datetime("C4", timedelta(seconds=90.5), book.add_format({"num_format": "mm:ss.0"}))
    sheet.write_formula("D4", "=2*3", None, 6)
