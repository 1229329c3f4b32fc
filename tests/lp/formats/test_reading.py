"""Any model file, however it was saved or damaged."""

import bz2
import codecs
import gzip
import lzma
from contextlib import suppress
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base import files
from minimaxlp.lp.formats.reading import parse_model
from model_texts import MPS
from support import EXAMPLE, SHARED, needs_shared, run, run_json, shared_table


@needs_shared
@pytest.mark.parametrize(
    "line", shared_table("formats/expected.tsv"), ids=lambda line: f"{line['file']}{line['flags']}"
)
def test_files_of_other_tools(line):
    command = "solve", SHARED / "formats" / line["file"], *line["flags"].split()
    if line["expected"] == "refused":
        assert run(*command).status == 2
    elif line["expected"] in ("infeasible", "unbounded"):
        assert run_json(*command)["status"] == line["expected"]
    else:
        assert float(F(run_json(*command)["objective"])) == pytest.approx(float(line["expected"]), rel=1e-8, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS.replace("ENDATA\n", ""), "cut off"),
        (MPS.replace("y mix 1", "y cap 1"), "line 11.*twice"),
        (MPS.replace("y mix", "y mux"), "did you mean 'mix'"),
        (MPS.replace("UP bnd x 8", "BV bnd x"), "--relax"),
        (MPS.replace("UP bnd", "SC bnd"), "semi-continuous"),
        (MPS.replace("ENDATA", "QUADOBJ\n x x 1\nENDATA"), "quadratic"),
        (MPS.replace("ENDATA", "SOS\nENDATA"), "SOS"),
        (MPS.replace("ENDATA", "CSECTION k 0 QUAD\nENDATA"), "conic"),
        (MPS.replace("-2.5", "1e999999999"), "exponent"),
        (MPS.replace("-2.5", "nan"), "not a number"),
        (MPS.replace("-2.5", "1" * 200_001), "digits"),
        ("min\n x + [ x^2 ]/2\nst\n x >= 1\nend", "quadratic"),
        ("min\n x\nst\n x >= 1\ngeneral\n x\nend", "--relax"),
        ("min\n x\nst\n x >= 1\nsemi-continuous\n x\nend", "semi-continuous"),
        ("min\n x\nst\n x >= 1", "cut off"),
        ("", "empty"),
        ("a,b\n1,2", "does not begin a model"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(text, message):
    with pytest.raises(mm.InputError, match=message):
        parse_model(text)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("é", "e\u0301").encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").replace(" ", "\t").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
    ],
)
@pytest.mark.parametrize(
    "text", [MPS.replace("need", "café"), EXAMPLE.read_text().replace("B:", "café:")], ids=["mps", "lp"]
)
def test_however_it_was_saved(tmp_path, quiet, text, save):
    (tmp_path / "model.txt").write_bytes(save(text))
    assert mm.read(tmp_path / "model.txt") == parse_model(text)


def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 2**21)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"\n" * 2**23))
    with pytest.raises(mm.InputError, match="limit of 2 MiB"):
        mm.read(tmp_path / "bomb.gz")


@given(st.sampled_from([MPS, EXAMPLE.read_text()]), st.data())
def test_a_damaged_file_gives_a_model_or_our_error(quiet, text, data):
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.text(" \n+-<=>:*$\\.e1/xNLRHS", max_size=4))
        + text[start + data.draw(st.integers(0, 9)) :]
    )
    with suppress(mm.InputError):
        assert isinstance(parse_model(text), mm.Model)
