"""Figures are drawn, labelled and saved in each format."""

import sys

import pytest

import minimaxlp as mm
from awkward import L1, results_of_every_kind


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figure_files(example, tmp_path, ending, start):
    mm.plan(example, **L1, plot=tmp_path / f"plan.{ending}")
    assert (tmp_path / f"plan.{ending}").read_bytes().startswith(start)


@pytest.mark.thorough
def test_figures_are_drawn_and_labelled(example):
    figures = [
        result.plot()
        for result in results_of_every_kind()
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
