"""Stored certificates still verify: those of release 14e7b54 that the folder above them lacks, and version 4."""

import json
from dataclasses import replace

import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, ROOT

WRITTEN = sorted((ROOT / "tests" / "stored" / "version-3" / "14e7b54").glob("*.json"))
each_certificate = pytest.mark.parametrize("path", WRITTEN, ids=lambda path: path.stem)


def model_of(path):
    return CASES / "overbooked.lp" if path.stem.startswith("repair") else EXAMPLE


@each_certificate
def test_it_still_holds(path):
    verdict = mm.verify(model_of(path), path)
    assert verdict.valid, verdict.reason


@each_certificate
def test_it_does_not_hold_for_another_model(path):
    """The fingerprint is taken out, so that the proof itself has to fail."""
    certificate = json.loads(path.read_text())
    del certificate["model_sha256"]
    model = mm.read(model_of(path))
    assert mm.verify(model, certificate).valid
    assert not mm.verify(with_rows_turned(model), certificate).valid


def with_rows_turned(model):
    """Return the model with each row's <= as >=, and each >= as <=."""
    rows = tuple(row._replace(lower=row.upper, upper=row.lower) for row in model.rows)
    return replace(model, rows=rows)


@pytest.mark.parametrize("model", ["dispatch", "example1", "inventory"])
def test_certificates_of_version_4_still_hold(model):
    """They are for a named parameter, a robust plan and a plan that waits."""
    assert mm.verify(CASES / f"{model}.lp", ROOT / "tests" / "stored" / "version-4" / f"{model}.json").valid
