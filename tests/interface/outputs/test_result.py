"""Every result can be read by field and shown in every form, and cannot be changed."""

import dataclasses
import json
import pickle
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from awkward import L1, results_of_every_kind


def test_every_result_has_every_form():
    for result in results_of_every_kind():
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
