"""The best and the worst optimal value against brute force over the corners."""

import math
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from interval_support import costs_of, is_optimal, radii_for
from support import amounts, corners, models, rhs_of, value_at

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def with_entries(model, entries):
    columns = []
    for j, column in enumerate(model.columns):
        own = dict(zip(column.rows, column.values)) | {i: value for (i, k), value in entries.items() if k == j}
        own = {i: value for i, value in sorted(own.items()) if value}
        columns.append(column._replace(rows=tuple(own), values=tuple(own.values())))
    return replace(model, columns=tuple(columns))


@settings(max_examples=250)
@given(models(solvable=True) | models(), st.data())
@pytest.mark.thorough
def test_extremes_are_attained_and_no_corner_lies_beyond(model, data):
    assume(model.rows)
    places = st.tuples(
        st.sampled_from([None, *range(len(model.rows))]), st.sampled_from([None, *range(len(model.columns))])
    )
    radii = data.draw(
        st.dictionaries(places.filter(lambda place: place != (None, None)), amounts, min_size=1, max_size=5)
    )

    def own(i, j):
        return (
            model.rows[i].rhs
            if j is None
            else model.columns[j].cost
            if i is None
            else dict(zip(*model.columns[j][4:])).get(i, 0)
        )

    def value(values):
        moved = with_entries(model, {key: v for key, v in values.items() if None not in key})
        moved = moved.with_costs([values.get((None, j), c) for j, c in enumerate(costs_of(model))])
        return model.sign * value_at(moved, [values.get((i, None), b) for i, b in enumerate(rhs_of(model))])

    import pandas

    lines = [("" if i is None else f"r{i}", "" if j is None else f"x{j}", str(r)) for (i, j), r in radii.items()]
    table = pandas.DataFrame(lines, columns=["row", "column", "radius"])
    found = mm.extremes(model, uncertainty=table)
    for corner in corners([own(*key) for key in radii], radii.values()):
        assert model.sign * found.best <= value(dict(zip(radii, corner))) <= model.sign * found.worst
    for end in ("best", "worst"):
        if (b := found[f"{end}_b"]) is None:
            assert model.sign * found[end] == -math.inf
            continue
        values = {
            (int(row[1:]), int(column[1:])): v
            for row, line in found[f"{end}_matrix"].items()
            for column, v in line.items()
        }
        values |= {(i, None): v for i, v in enumerate(b.values())} | {
            (None, j): v for j, v in enumerate(found[f"{end}_c"].values())
        }
        assert all(abs(v - own(*key)) <= radii.get(key, 0) for key, v in values.items())
        assert value(values) == model.sign * found[end]
        if (x := found[f"{end}_x"]) is not None:
            moved = with_entries(model, {key: v for key, v in values.items() if None not in key})
            assert is_optimal(moved, b.values(), found[f"{end}_c"].values(), x)
    limited = mm.extremes(model, uncertainty=table, search_limit=0)
    assert all(limited[f"{end}_bounds"][0] <= found[end] <= limited[f"{end}_bounds"][1] for end in ("best", "worst"))
    assert all((found.to_text(), limited.to_latex()))


@given(models(solvable=True), st.data())
def test_extremes_of_right_hand_sides_agree_with_stability(model, data):
    radii = radii_for(data, model.rows)
    found, stable = mm.extremes(model, radius=radii), mm.stability(model, radius=radii)
    assert (found.best, found.worst) == (stable.best, stable.worst)
