"""pandas labels name the rows and columns of ``from_arrays``, and put every argument in one order."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds

import minimaxlp as mm
from model_texts import sides

pytestmark = pytest.mark.filterwarnings("error::minimaxlp.InputWarning")

build = mm.Model.from_arrays
COSTS = pd.Series({"x2": 5, "x1": 3})
MATRIX = pd.DataFrame({"x1": [1, 2], "x2": [3, 4]}, ["wood", "glue"])
LIMITS = pd.Series({"glue": 20, "wood": 10})
LOWER, UPPER = pd.Series({"x1": 1, "x2": 2}), pd.Series({"x1": 6, "x2": 7})
BOUNDS = pd.DataFrame({"lower": LOWER, "upper": UPPER})
WANTED = build(
    [5, 3], [[3, 1], [4, 2]], [10, 20], bounds=[(2, 7), (1, 6)], row_names=["wood", "glue"], column_names=["x2", "x1"]
)


def test_labels_become_the_names():
    assert build(COSTS, MATRIX, LIMITS, bounds=BOUNDS) == WANTED
    assert mm.solve(build(COSTS, bounds=BOUNDS)).x == {"x1": 1, "x2": 2}


@pytest.mark.parametrize(
    "shaped", [pd.Series.to_frame, lambda v: v.to_frame().T, lambda v: [v], lambda v: [v[:1], v[1:]]]
)
def test_a_vector_in_any_shape(shaped):
    assert build(shaped(COSTS), MATRIX, shaped(LIMITS), bounds=BOUNDS) == WANTED


def test_a_matrix_as_a_list_of_series():
    wood, glue = MATRIX.loc["wood"], MATRIX.loc["glue"][::-1]
    assert build(COSTS, [wood, glue], LIMITS, bounds=BOUNDS) == WANTED
    assert build(COSTS, [wood.rename("a"), glue.rename("b")], LIMITS[::-1], bounds=BOUNDS) == WANTED


@pytest.mark.parametrize(
    "bounds",
    [
        BOUNDS[["upper", "lower"]],
        BOUNDS.set_axis(["Min qty", "Max qty"], axis=1).iloc[:, ::-1],
        BOUNDS.set_axis(["a", "b"], axis=1),
        BOUNDS.T,
        BOUNDS.T[::-1],
        (LOWER, UPPER[::-1]),
        SimpleNamespace(lb=LOWER[::-1], ub=UPPER),
        pd.Series({"x1": (1, 6), "x2": (2, 7)}),
        [BOUNDS.loc["x1"][::-1], BOUNDS.loc["x2"]],
    ],
)
def test_bounds_in_any_shape(bounds):
    assert build(COSTS, MATRIX, LIMITS, bounds=bounds) == WANTED


def test_one_pair_or_one_number_serves_every_column():
    assert sides(build(COSTS, bounds=(0, UPPER)).columns) == [(0, 7), (0, 6)]
    for pair in (pd.Series({"upper": 4, "lower": 1}), pd.DataFrame({"upper": [4], "lower": [1]}, ["all"])):
        assert sides(build(COSTS, bounds=pair).columns) == [(1, 4), (1, 4)]


def test_scipys_bounds_has_lost_its_labels():
    with pytest.warns(mm.InputWarning, match="in the order 'x2', 'x1'"):
        build(COSTS, bounds=Bounds(LOWER, UPPER))
    assert sides(build(COSTS, bounds=Bounds(0, 3)).columns) == [(0, 3), (0, 3)]


def test_names_choose_the_order():
    names = {"row_names": ["wood", "glue"], "column_names": ["x2", "x1"]}
    assert build(COSTS[::-1], MATRIX[::-1], LIMITS, bounds=BOUNDS, **names) == WANTED


def test_only_some_rows_have_labels():
    model = build(COSTS, [[1, 1]], [3], MATRIX[:1], LIMITS[1:].to_frame("limit"))
    assert model.row_names == ("r1", "wood")


def test_labels_that_only_count_are_no_names():
    model = build(pd.Series([1, 2]), pd.DataFrame([[1, 1]]), pd.Series([3]), column_names=["a", "b"])
    assert (model.row_names, model.column_names) == (("r1",), ("a", "b"))


def test_labels_that_repeat_are_no_names():
    with pytest.warns(mm.InputWarning, match="'wood' stands twice"):
        model = build(COSTS, MATRIX, LIMITS, MATRIX, LIMITS)
    assert (model.row_names, model.rows[0].rhs) == (("r1", "r2", "r3", "r4"), 10)


def test_each_column_of_a_frame_keeps_its_digits():
    matrix = pd.DataFrame({"x2": [2**60 + 1], "x1": np.array([0.1], np.float32)})
    assert [str(column.values[0]) for column in build(COSTS, matrix, [1]).columns] == [str(2**60 + 1), "1/10"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"column_names": ["x1", "y"]}, "'y' matches no label of c"),
        ({"row_names": ["a", "b"]}, "'a', 'b' matches no label of A_ub"),
        ({"c": COSTS.rename({"x1": "y"})}, "A_ub is labelled"),
        ({"bounds": BOUNDS.rename({"x1": "y"})}, "bounds is labelled"),
        ({"c": pd.Series([1, 2], ["x1", pd.NA])}, "label of c is missing"),
        ({"c": [1, 2], "A_ub": MATRIX.to_numpy(), "column_names": ["x1", pd.NA]}, "pandas.NA"),
        ({"c": COSTS.astype("Int64").mask(COSTS > 4)}, r"c\[0\]: pandas.NA"),
        ({"A_ub": MATRIX.astype("Float64").mask(MATRIX > 3)}, r"A_ub\[1, 0\]: pandas.NA"),
        ({"b_ub": LIMITS.astype("Int64").mask(LIMITS > 10)}, r"b_ub\[1\]: pandas.NA"),
        ({"bounds": BOUNDS.astype("Float64").mask(BOUNDS > 6)}, r"bounds\[0\]: pandas.NA"),
        ({"c": [1, 2], "A_ub": MATRIX.to_numpy(), "bounds": (LOWER, UPPER)}, "or a pair for each column"),
        ({"bounds": (0, pd.NA)}, "pandas.NA"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(mm.InputError, match=message):
        build(**{"c": COSTS, "A_ub": MATRIX, "b_ub": LIMITS} | changes)
