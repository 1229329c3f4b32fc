import dataclasses
import json
import pickle
import random
import re
import shutil
import subprocess
import sys
from fractions import Fraction as F

import pytest
from hypothesis import given, settings

import minimaxlp as mm
from support import CASES, EXAMPLES, HUBER, boxes

ROWS = ["hours_a%&#", r"\input{x}$^~", "größe 日本 |*<b>", "W" * 150]
BOX = {"radius": "10%"}
L1 = BOX | {"penalty": "l1", "weights": "1/3"}


def awkward(size):
    """Names that LaTeX and Markdown would take for commands, and long fractions."""
    numbers = random.Random(size)
    matrix = [[numbers.randint(1, 999) + 3000 * (i == j) for j in range(size)] for i in range(size)]
    names = [*ROWS, *(f"[r{i}]" for i in range(size))][:size]
    return mm.Model.from_arrays(
        matrix[-1][::-1], matrix, [10**4] * size, maximize=True, row_names=names, column_names=[f"*{n}" for n in names]
    )


@pytest.fixture(scope="module")
def results(example):
    found = [
        mm.derive(loss=HUBER),
        mm.derive(penalty="squared"),
        mm.audit(EXAMPLES / "paper.toml"),
        mm.prove("x_y**2 > 0"),
    ]
    found += [mm.solve(CASES / "barely_infeasible.lp"), mm.solve(CASES / "no_rows.lp"), mm.derive(example, **L1)]
    for model in (awkward(4), awkward(12)):
        found += [
            mm.solve(model),
            mm.sensitivity(model),
            mm.tolerance(model),
            mm.stability(model, **BOX, cost_radius=1),
            mm.plan(model, **L1),
        ]
        found += [
            mm.parametric(model, row=ROWS[0]),
            mm.fuzzy(model, **L1, tradeoff="z*h**2"),
            mm.formulas(model),
            mm.derive(model, **L1),
        ]
        found += [mm.sweep(model, samples=9, **BOX), mm.verify(model, mm.solve(model).certificate)]
    return found


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.thorough
def test_latex_compiles_and_stays_on_the_page(results, tmp_path):
    first, *rest = results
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


def test_every_result_has_every_form(results):
    for result in results:
        assert json.loads(result.to_json()) == result.to_dict()
        assert all(hasattr(result, key) for key in result.to_dict())
        assert "<b>" not in result._repr_markdown_()
        assert str(result).strip()
        assert len(result.to_pandas())
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.objective = 1


def test_results_are_immutable_and_can_be_stored(example):
    for result in (mm.solve(example), mm.sensitivity(example), mm.plan(example, **L1), mm.fuzzy(example, **L1)):
        assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(TypeError):
        mm.solve(example).x["x1"] = 0
    assert mm.solve(example).to_pandas("rows").loc["A", "price"] == F(-44, 15)


def test_example_1_reads_like_section_5(example):
    steps = {step.title: step.text for step in mm.derive(example, radius="45%", penalty="l1", weights=[5, 1]).steps}
    assert "B^-1 = [[4/15, -1/15], [-1/150, 2/75]]" in steps["The inverse and the prices"]
    assert "lambda = min(5/7, 5/11) = 5/11" in steps["The tolerance"]
    assert "-56000/3 + 15300 = -10100/3" in steps["The plan"]


@pytest.mark.thorough
@settings(max_examples=60)
@given(boxes())
def test_a_derivation_passes_its_own_checks_on_any_model(box):
    model, radii = box
    worked = mm.derive(model, radius=radii, penalty="squared", weights="1/3")
    assert [step.title for step in worked.steps][1::5] == ["Standard form", "The plan"]


def test_a_large_model_gets_a_summary():
    assert len(str(mm.derive(awkward(60), **L1)).splitlines()) < 120


def test_symbols_can_be_renamed():
    rule = mm.derive(penalty="l1", symbols={"price": "pi", "r": "rho"})
    assert r"\dot{b} - \rho, & \text{if } \pi > p" in rule.to_latex()
    assert {name.name for name in rule.rule.free_symbols} == {"pi", "rho", "centre", "weight"}


def test_a_zero_tolerance_is_explained():
    assert "zero because the optimum is degenerate" in str(mm.tolerance(CASES / "assignment.lp"))


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figure_files(example, tmp_path, ending, start):
    mm.plan(example, **L1, plot=tmp_path / f"plan.{ending}")
    assert (tmp_path / f"plan.{ending}").read_bytes().startswith(start)


@pytest.mark.thorough
def test_figures_are_drawn_and_labelled(results, example):
    figures = [
        result.plot()
        for result in results
        if hasattr(result, "plot") and not isinstance(result, mm.Optimal | mm.Infeasible | mm.Unbounded)
    ]
    for figure in (*figures, mm.tolerance(example).plot(), mm.plan(example, **L1).plot(kind="penalty")):
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert figure.legends[0].get_texts()
    notes = mm.parametric(example, row="A").plot().axes[0].texts
    assert [note.get_text() for note in notes] == ["at 1000", "at 16000", "at 36000"]


def test_a_missing_extra_is_named(example, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(mm.InputError, match=r"minimaxlp\[plot\]"):
        mm.tolerance(example, plot="unused.png")
