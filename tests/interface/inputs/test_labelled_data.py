"""A pandas label always counts."""

from fractions import Fraction as F

import pandas as pd
import pytest

import minimaxlp as mm
from support import EXAMPLE

NUMBERED = mm.Model.from_arrays([-1, -2], [[1, 0], [0, 1]], [10, 20], row_names=["1", "2"])


@pytest.mark.usefixtures("quiet")
def test_a_series_is_read_by_its_labels():
    assert mm.stability(EXAMPLE, radius=pd.Series([1, 2], pd.CategoricalIndex(["B", "A"]))).box.radii == [2, 1]
    assert mm.stability(NUMBERED, radius=pd.Series([1, 2], [2, 1])).box.radii == [2, 1]
    assert mm.stability(EXAMPLE, radius=pd.Series([1, 2])).box.radii == [1, 2]
    with pytest.raises(mm.InputError, match="row '1' is not in the model"):
        mm.stability(EXAMPLE, radius=pd.Series([1, 2], [1, 0]))


@pytest.mark.usefixtures("quiet")
def test_scenarios_are_read_by_their_labels():
    frame = pd.DataFrame({2: [1, 2], 1: [10, 20]}, ["wet", "dry"])
    assert mm.sweep(NUMBERED, frame.iloc[0]).objective.tolist() == [-12]
    assert frame.join(mm.sweep(NUMBERED, frame).to_pandas()).objective.to_dict() == {"wet": -12, "dry": -24}
    crossed = mm.sweep(NUMBERED, {"1": frame[1], "2": frame[2][::-1]})
    assert crossed.to_pandas().objective.to_dict() == {"wet": -12, "dry": -24}


@pytest.mark.usefixtures("quiet")
def test_arrays_and_kernels_match_labels():
    matrix = pd.DataFrame([[1, 0], [0, 1]], ["r", "s"], ["y", "x"])
    model = mm.Model.from_arrays(pd.Series({"x": -1, "y": -2}), matrix, pd.Series({"s": 10, "r": 1}))
    assert mm.solve(model).objective == -12
    assert mm.formulas(EXAMPLE).kernel("x", "numpy")(b=pd.Series({"B": 4000, "A": 6150}))[0] == pytest.approx(4120 / 3)
    kernel = mm.derive(penalty="l1").kernel("numpy")
    assert kernel(
        price=pd.Series({"a": 9, "b": 0}), centre=pd.Series({"b": 5, "a": 1}), weight=1, radius=1
    ).tolist() == [0, 5]


@pytest.mark.usefixtures("quiet")
def test_a_frame_is_read_as_its_file_is(tmp_path):
    table = pd.DataFrame({"Row": ["a", "B"], "Radius": ["45 %", 1.125], "Notes": ["from May", None]})
    scenarios = pd.DataFrame({"Name": ["wet", "dry"], "a": ["6000,5", "7000"]})
    table.to_csv(tmp_path / "table.csv", index=False)
    scenarios.to_csv(tmp_path / "scenarios.csv", index=False)
    for given in (table, table.set_index("Row"), tmp_path / "table.csv"):
        assert mm.stability(EXAMPLE, uncertainty=given).box.radii == [2700, F(9, 8)]
    found, wanted = (mm.sweep(EXAMPLE, given) for given in (scenarios, tmp_path / "scenarios.csv"))
    assert found.objective.tolist() == wanted.objective.tolist() and "'Name'" in found.warnings[0]
