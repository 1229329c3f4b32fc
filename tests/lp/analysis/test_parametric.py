"""The optimal value along a line of data, against brute force."""

import math

from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from dense_basis import FAR, data_of
from support import (
    TINY,
    brute_force,
    models,
    small,
    with_costs,
)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]), st.data())
def test_parametric_pieces(model, of, data):
    centre = data_of(model, of)
    rates = data.draw(st.lists(small, min_size=len(centre), max_size=len(centre)).filter(any))
    result = mm.parametric(model, direction=rates, of=of)

    def value(t):
        moved = [c + t * rate for c, rate in zip(centre, rates)]
        return brute_force(model.with_rhs(moved) if of == "rhs" else with_costs(model, moved))

    for piece in result.pieces:
        start, end = max(piece.from_, -FAR), min(piece.to, FAR)
        assert all(value(t) == piece.intercept + piece.slope * t for t in (start, (start + end) / 2, end))
    assert all(a.to == b["from"] and a.slope != b.slope for a, b in zip(result.pieces, result.pieces[1:]))
    for end, side in ((result.pieces[0].from_, -1), (result.pieces[-1].to, 1)):
        assert math.isinf(end) or value(end + side * TINY) == result.beyond
