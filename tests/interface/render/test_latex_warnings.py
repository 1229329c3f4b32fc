"""A result's warnings are typeset in a fragment and in a part, where a paper's reader sees them."""

import re
import shutil
import subprocess

import pytest

import minimaxlp as mm
from support import EXAMPLE, run

NAME = r"\input{x}%#_$&"
needs_tex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="pdflatex or pdftotext is not installed"
)
each_setting = pytest.mark.parametrize("setting", [{"fragment": True}, {"part": "summary"}], ids=["fragment", "part"])


@pytest.fixture(scope="module")
def narrowed():
    """``regret`` uses only intervals of costs, so it leaves out that of the row, whose name looks like LaTeX."""
    model = mm.Model.from_arrays([-1, -2], [[1, 1]], [4], row_names=[NAME])
    with pytest.warns(mm.InputWarning, match="left out"):
        return mm.regret(model, uncertainty={NAME: 1, (None, "x1"): 2})


def without_comments(latex):
    return re.sub(r"(?<!\\)%.*", "", latex)


def typeset(fragment, folder, preamble=""):
    """Return the text of the PDF of a paper that holds the fragment twice."""
    (folder / "fragment.tex").write_text(fragment)
    (folder / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath,amssymb,booktabs}}{preamble}"
        r"\begin{document}Before. \input{fragment} \input{fragment} After.\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=True)
    text = subprocess.run(["pdftotext", "paper.pdf", "-"], cwd=folder, capture_output=True, text=True).stdout
    return " ".join(text.split())


@each_setting
def test_a_warning_is_more_than_a_comment(narrowed, setting):
    source = without_comments(narrowed.to_latex(**setting))
    assert "left out" in source
    assert r"\input" not in source


def test_the_command_line_typesets_it_too(tmp_path):
    (tmp_path / "box.csv").write_text("row,column,radius\nA,,1\n,x1,2\n")
    answer = run("regret", EXAMPLE, "--uncertainty", tmp_path / "box.csv", "--part", "summary")
    assert "left out" in without_comments(answer.out)


def test_dropped_integrality_is_typeset(tmp_path):
    (tmp_path / "whole.lp").write_text("Maximize\n obj: x\nSubject To\n cap: 2 x <= 3\nGeneral\n x\nEnd\n")
    answer = run("solve", tmp_path / "whole.lp", "--relax", "--fragment")
    assert "may now be fractional" in without_comments(answer.out)


def test_a_fragment_without_warnings_has_no_trace_of_them(example):
    assert "warning" not in mm.solve(example).to_latex(fragment=True).lower()


@needs_tex
@each_setting
def test_the_pdf_shows_the_warning_with_the_name_as_text(narrowed, setting, tmp_path):
    text = typeset(narrowed.to_latex(**setting), tmp_path)
    warnings = re.findall(r"Warning: [^.]* left out: ([^.]*)\.", text)
    assert [name.replace(" ", "").strip("’'") for name in warnings] == [repr(NAME).strip("'")] * 2


@needs_tex
def test_an_author_can_hide_the_warnings(narrowed, tmp_path):
    text = typeset(narrowed.to_latex(fragment=True), tmp_path, preamble=r"\newcommand{\minimaxlpwarning}[1]{}")
    assert "regret" in text
    assert "Warning" not in text
