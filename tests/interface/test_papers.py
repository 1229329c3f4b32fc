"""Rules and derivations as they go into a paper."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from support import CASES, EXAMPLE, HUBER, SHARED

PIECED = ["w*Max(e, 0)**2", "w*Max(Abs(e), k)", "w*Max(e, 0)**2 + k*Max(-e, 0)**2", HUBER, "w*Abs(e) + k*e**2"]
PIECED += ["w*Max(e, 0)**2 + k*Max(-e, 0)"]
SMOOTH = ["w*e**4 + v*Abs(e)", "w*Abs(e)**(3/2)", "w*(exp(a*e) - a*e - 1)", "w*log(cosh(e/k))", "w*log(1 + exp(e/k))"]
SMOOTH += ["w*k**2*(sqrt(1 + (e/k)**2) - 1)", "w*e**4 + v*e**2", "Max(e**4, Abs(e))"]

positive = st.sampled_from([Fraction(1), Fraction(1, 4), Fraction(4), Fraction(9, 4), Fraction(2)])


@pytest.mark.parametrize("loss", PIECED)
@settings(max_examples=25)
@given(st.integers(-40, 40).map(lambda n: Fraction(n, 2)), positive, positive, positive)
@pytest.mark.thorough
def test_exactly_one_printed_case_applies_and_is_as_good_as_the_rule(loss, price, radius, w, k):
    rule = mm.derive(loss=loss)
    values = {"price": price, "radius": radius, "w": w, "k": k, "centre": 0}
    point = {sympy.Symbol(name, real=True): sympy.Rational(value) for name, value in values.items()}
    (shape,) = [shape for shape in rule.derivation.printed.shapes if shape.condition.xreplace(point)]
    (case,) = [case for case in shape.cases if case.condition.xreplace(point)]

    def objective(shift):
        penalty = rule.worst_case.xreplace(point | {sympy.Symbol("shift", real=True): shift})
        return (point[sympy.Symbol("price", real=True)] * shift + penalty).evalf(40, maxn=60)

    kernel = rule.kernel("exact")
    best = sympy.sympify(kernel(**{name: values[name] for name in kernel.arguments}))
    assert abs(objective(case.shift.xreplace(point)) - objective(best)) < 1e-30


@pytest.mark.thorough
def test_rules_read_as_a_person_would_write_them():
    def rule_text(loss):
        return re.sub(" +", " ", next(step.text for step in mm.derive(loss=loss).steps if step.title == "The rule"))

    assert "b0 + r if s <= -4*w*r" in rule_text("w*Max(e, 0)**2")
    assert "as follows.\n\nIf k <= r, then" in rule_text("w*Max(Abs(e), k)")
    assert "r*(sqrt(v) - sqrt(u))/(sqrt(u) + sqrt(v))" in rule_text("u*Max(e, 0)**2 + v*Max(-e, 0)**2")
    assert "min(r, max(0, (|s|/(4*w))^(1/3) - r))" in rule_text("w*e**4")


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
