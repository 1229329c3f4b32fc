"""The certificate as a file, and the model's fingerprint."""

from dataclasses import replace

import pytest

import minimaxlp as mm
from certificate_support import STORED
from minimaxlp.lp.certificates.document import fingerprint
from support import EXAMPLE, run


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 99'), "upgrade"),
        (lambda text: text[:-20], "cut off"),
        (lambda text: "[]", "not a certificate"),
        (lambda text: text.replace('"4000/3"', '"4000/0"'), "divides by zero"),
        (lambda text: text.replace('"prices"', '"costs"'), "'prices' is missing"),
    ],
)
def test_a_broken_file_gets_a_message(tmp_path, spoil, message):
    (tmp_path / "c.json").write_text(spoil((STORED / "optimal.json").read_text()))
    answer = run("verify", EXAMPLE, tmp_path / "c.json")
    assert answer.status == 2
    assert message in answer.err


def test_the_fingerprint_does_not_depend_on_the_order():
    model = mm.read(EXAMPLE)
    assert fingerprint(replace(model, columns=model.columns[::-1])) == fingerprint(model)
