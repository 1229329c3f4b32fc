"""The report of a model with 100,000 rows as CSV and as a workbook, against plain writers on the same cells."""

import csv
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
from scipy import sparse

import minimaxlp as mm
from benchmarks.measuring import at_most, line, table, targets, timed

ROWS = 100_000


def plain_csv(path: Path, lines: list[list[Any]]) -> None:
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(lines)


def plain_workbook(path: Path, sheets: Mapping[str, list[Any]]) -> None:
    workbook = openpyxl.Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = workbook.create_sheet(name)
        for cells in lines:
            sheet.append(cells)
    workbook.save(path)


def main() -> None:
    draw = np.random.default_rng(0)
    matrix = sparse.diags_array(draw.integers(2, 9, ROWS).astype(float))
    result = mm.solve(
        mm.Model.from_arrays(draw.integers(1, 50, ROWS), matrix, draw.integers(1, 99, ROWS), maximize=True)
    )
    with tempfile.TemporaryDirectory() as name:
        text, book = Path(name, "report.csv"), Path(name, "report.xlsx")
        own = [timed(lambda path=path: result.save(path), 3)[0] for path in (text, book)]
        with open(text, newline="") as file:
            header, *rest = csv.reader(file)
        lines = [header, *([label, *map(float, numbers)] for label, *numbers in rest)]
        sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(book, read_only=True)}
        plain = timed(lambda: plain_csv(text, lines), 3)[0], timed(lambda: plain_workbook(book, sheets), 3)[0]
    table("Reports of 100,000 rows", "format", "s", "plain writer, s")
    for cells in zip(("CSV", "workbook"), own, plain):
        line(*cells)
    targets("Reports")
    at_most("CSV over the csv module", own[0] / plain[0], 1.5)
    at_most("workbook over openpyxl", own[1] / plain[1], 3)


if __name__ == "__main__":
    main()
