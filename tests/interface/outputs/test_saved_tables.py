"""What a planner reads in shortened tables, CSV and workbooks."""

import csv
import io

import openpyxl
import pytest

import minimaxlp as mm
from support import EXAMPLE, EXAMPLES, run

BAKERY = EXAMPLES / "bakery.lp"


def test_a_workbooks_summary_has_the_reports_words(tmp_path):
    mm.plan(EXAMPLE, radius="45%", penalty="l1", weights=[5, 1]).save(tmp_path / "plan.xlsx")
    summary = {line[0]: line[1:] for line in openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"].values}
    assert summary["planning for the centre"][1] == "-10100/3" and summary["B-stable"][0] == "yes"


def test_a_shortened_table_says_what_it_left_out():
    text = run("sensitivity", BAKERY, "--top", "2", "--numbers", "decimal", "--digits", "3").out
    assert "Left out: 4" in " ".join(text.split()) and "/" not in text and max(map(len, text.splitlines())) <= 100
    assert len(run("solve", BAKERY, "--only", "binding", "--format", "csv").out.splitlines()) - 1 == sum(
        not slack for slack in mm.solve(BAKERY).slack.values()
    )


def test_csv_and_workbooks_hold_numbers_and_keep_names_text(tmp_path):
    model = mm.Model.from_arrays([3, 2], [[1, 1], [3, 0]], [10, 50], maximize=True, row_names=["=A1", "@x"])
    found = mm.sensitivity(model)
    found.save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["summary", "rows", "columns"] and book["rows"].freeze_panes
    header, *lines = book["rows"].iter_rows()
    assert [(line[0].value, line[0].data_type) for line in lines] == [("=A1", "s"), ("@x", "s")]
    cells = dict(zip((cell.value for cell in header), (cell.value for cell in lines[0])))
    assert cells["price"] == 3 and any(value == pytest.approx(50 / 3) for value in cells.values())
    found.save(tmp_path / "out.csv")
    assert not any(
        line[0].startswith(("=", "@")) for line in csv.reader(io.StringIO((tmp_path / "out.csv").read_text()))
    )
    assert found.to_pandas("rows", numeric=True)["price"].dtype == float
