"""Rules and derivations as they go into a paper."""

import re
import shutil
import subprocess

import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, HUBER, SHARED

PIECED = ["w*Max(e, 0)**2", "w*Max(Abs(e), k)", "w*Max(e, 0)**2 + k*Max(-e, 0)**2", HUBER, "w*Abs(e) + k*e**2"]
PIECED += ["w*Max(e, 0)**2 + k*Max(-e, 0)"]
SMOOTH = ["w*e**4 + v*Abs(e)", "w*Abs(e)**(3/2)", "w*(exp(a*e) - a*e - 1)", "w*log(cosh(e/k))", "w*log(1 + exp(e/k))"]
SMOOTH += ["w*k**2*(sqrt(1 + (e/k)**2) - 1)", "w*e**4 + v*e**2", "Max(e**4, Abs(e))"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("options", ["", "twocolumn"])
@pytest.mark.thorough
def test_nothing_overruns_the_margin(options, tmp_path):
    results = [mm.derive(loss=loss) for loss in PIECED + SMOOTH]
    results.append(mm.derive(EXAMPLE, radius="45%", penalty="squared", weights="1/1000"))
    results.append(mm.derive(CASES / "three_plants.lp", radius="50%", loss="w*log(cosh(e/k))", set={"w": 6, "k": 8}))
    results.append(mm.derive(CASES / "mixed2.lp", radius="20%", loss=HUBER, set={"w": "1/9", "k": 2}))
    results.append(mm.regions(CASES / "packing2.lp", radius={"r1": "60%", "r2": "60%"}))
    results += [command(EXAMPLE, cost_radius="30%") for command in (mm.regret, mm.optimality, mm.extremes)]
    if SHARED.is_dir():
        results.append(mm.derive(SHARED / "netlib" / "adlittle.mps.gz", radius="5%", penalty="squared", weights=10))
    body = "".join(
        result.to_latex(True, label=f"r{k}", width=8 if options else None) for k, result in enumerate(results)
    )
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{amsmath,booktabs,longtable}}\begin{{document}}"
    (tmp_path / "paper.tex").write_text(preamble + body + r"\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"], cwd=tmp_path, capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    # A few points are the business of the paper's own line breaking.
    assert not re.findall(r"Overfull .hbox \(\d\d+\..*|multiply.defined", log)
    assert not re.findall(r"\\(?:parbox|penalty|allowbreak|sloppy|(?:sub)?section)|sqrt\(|JSON|--[a-z]+", body)
    assert body.count(r"\begin{tabular}") == body.count(r"\caption{") == body.count(r"\begin{table")
    assert "$ = $" not in body and r"\label{r0:1}" in body
