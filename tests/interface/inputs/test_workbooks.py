"""Workbooks and scenario files as pandas, XlsxWriter and people make them."""

import builtins
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import minimaxlp as mm
from minimaxlp.commands.sweep import function as sweeping
from minimaxlp.inputs import workbooks
from minimaxlp.render import workbook
from support import ROOT, run

INPUTS = ROOT / "tests" / "inputs"
SHOP = INPUTS / "shop.lp"
pytestmark = pytest.mark.usefixtures("quiet")


def rewritten(source, target, member, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return target


def test_a_formula_counts_only_once_it_is_computed(tmp_path):
    with pytest.raises(mm.InputError, match="B2"):
        mm.stability(SHOP, uncertainty=INPUTS / "uncomputed.xlsx")
    unmarked = rewritten(
        INPUTS / "uncomputed.xlsx",
        tmp_path / "a.xlsx",
        "xl/workbook.xml",
        lambda x: x.replace(b'fullCalcOnLoad="1"', b""),
    )
    assert mm.stability(SHOP, uncertainty=unmarked).box.radii[0] == 0


def test_a_merged_value_holds_throughout(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:C1", "Limits")
        sheet.write_row("A2", ["row", "radius"])
        sheet.write_column("A3", ["cap", "one", "late"])
        sheet.merge_range("B3:B5", 2)
        sheet.merge_range("A6:B6", "# checked in May")
    assert mm.stability(SHOP, uncertainty=tmp_path / "a.xlsx").box.radii == [2, 2, 2]


@pytest.mark.parametrize(("state", "word"), [("visible", "2 sheets"), ("hidden", "hidden")])
@pytest.mark.parametrize("header", [["row", "radius"], ["cap", "one"]])
def test_the_sheet_that_was_read_is_named(state, word, header, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("data")
    sheet.append(header)
    sheet.append(["cap" if header[0] == "row" else 9, 1])
    sheet.sheet_state = state
    book.save(path := tmp_path / "a.xlsx")
    (warning,) = (mm.stability(SHOP, uncertainty=path) if header[0] == "row" else mm.sweep(SHOP, path)).warnings
    assert "'data'" in warning and word in warning


def test_openpyxls_warnings_stay_inside(tmp_path):
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    path = rewritten(
        INPUTS / "merged.xlsx",
        tmp_path / "a.xlsx",
        "xl/worksheets/sheet1.xml",
        lambda x: x.replace(b"</worksheet>", extension),
    )
    with warnings.catch_warnings(action="error"):
        assert mm.extremes(SHOP, uncertainty=path).best == 28


def test_the_size_limit_is_on_the_content(tmp_path, monkeypatch):
    path = rewritten(INPUTS / "merged.xlsx", tmp_path / "a.xlsx", "xl/styles.xml", lambda x: x + b" " * 2**21)
    monkeypatch.setattr(workbooks, "MAX_BYTES", 2**20)
    with pytest.raises(mm.InputError, match="limit of 1 MiB"):
        mm.extremes(SHOP, uncertainty=path)


def test_a_sheets_limits_are_checked_before_the_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeping, "sweeper_of", None)
    with pytest.raises(mm.InputError, match="1,048,576 lines"):
        mm.sweep(SHOP, samples=2**20, radius=1, output=tmp_path / "a.xlsx")
    wide = mm.Model.from_arrays(np.ones(2**14), np.ones((1, 2**14)), [1])
    with pytest.raises(mm.InputError, match="16,384 columns"):
        mm.sweep(wide, [[1]], x=True, output=tmp_path / "a.xlsx")
    monkeypatch.setattr(workbook, "_MAX_LINES", 2)
    with pytest.raises(mm.InputError, match="2 lines"):
        mm.sweep(SHOP, INPUTS / "cost_first.csv", output=tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_locked_output_is_found_before_the_work(tmp_path, monkeypatch):
    (path := tmp_path / "plan.xlsx").write_bytes(b"old")
    real_open = builtins.open

    def locked(file, mode="r", *more, **keywords):
        if str(file).endswith("plan.xlsx") and mode != "rb":
            raise PermissionError(13, "Permission denied")
        return real_open(file, mode, *more, **keywords)

    monkeypatch.setattr(builtins, "open", locked)
    assert "close it" in run("solve", tmp_path / "no such model.lp", "-o", path).err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    "labels",
    [
        ("when", "2030-01-07", "2030-01-14"),
        ("when", "7.1.2030", "14.1.2030"),
        ("Week no.", "1", "2"),
        ("w", "2030-W02", "2030-W03"),
        ("slot", "06:00", "07:00"),
    ],
)
def test_calendar_labels(labels, tmp_path):
    (path := tmp_path / "a.csv").write_text("{},cap\n{},10\n{},11\n".format(*labels))
    frame = mm.sweep(SHOP, path, labels=True).to_pandas()
    assert frame[labels[0]].tolist() == list(labels[1:]) and frame.objective.tolist() == [26, 27]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("label,cap,one\na,10,4\nb,11,n/a\n", "'n/a'.*cell C3, under 'one'"),
        ("cap,one\n10,4\n11,\n", "cell B3 is empty"),
        ("cpa,one\n10,4\n", "did you mean 'cap'"),
        ("cost:xx,one\n10,4\n", "column 'xx'"),
    ],
)
def test_an_error_names_the_cell(text, message, tmp_path):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(mm.InputError, match=message):
        mm.sweep(SHOP, path)


def test_the_template_can_be_filled_in(tmp_path):
    template, path = run("example", SHOP, "-o", "-").out, tmp_path / "a.csv"
    path.write_text(template)
    assert mm.stability(SHOP, uncertainty=path).warnings == ()
    path.write_text(template.replace("cap,10,5%,,", "cap,10,5%,8,12"))
    with pytest.raises(mm.InputError, match=r"radius '5%' in cell C2.*clear the radius"):
        mm.stability(SHOP, uncertainty=path)
    path.write_text(template.replace("cap,10,5%,,", "cap,11,,8,12"))
    result = mm.stability(SHOP, uncertainty=path)
    assert result.box.radii[0] == 2 and "'11' in cell B2 is not used" in result.warnings[0]
