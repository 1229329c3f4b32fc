"""The LaTeX of every kind of result compiles, and keeps users' names as text."""

import re
import shutil
import subprocess

import pytest

from awkward import ROWS, results_of_every_kind


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.thorough
def test_latex_compiles_and_stays_on_the_page(tmp_path):
    first, *rest = results_of_every_kind()
    body = "".join(result.to_latex(fragment=True) for result in rest)
    (tmp_path / "all.tex").write_text(first.to_latex().replace(r"\end{document}", body + r"\end{document}"))
    finished = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    log = (tmp_path / "all.log").read_text(errors="replace")
    assert finished.returncode == 0, log[-2000:]
    # A paragraph of such names may stand a little into the margin, as nothing in them can be hyphenated by sense.
    assert not re.findall(r"Overfull .hbox \((?:[2-9]\d|\d{3,})\..*|Overfull .vbox.*|Missing character.*", log)
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", "all.pdf", "-"], cwd=tmp_path, capture_output=True, text=True).stdout
        assert ROWS[0] in text and r"\input{x}" in text
