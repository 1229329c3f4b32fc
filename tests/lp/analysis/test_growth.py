"""Tolerances and their boxes, against a dense test of the basis at every corner."""

import math
from fractions import Fraction as F
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from dense_basis import FAR, data_of, holds_for
from support import (
    TINY,
    amounts,
    models,
)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]), st.data())
def test_tolerance_and_box_are_tight(model, of, data):
    centre, holds = data_of(model, of), holds_for(model, of)
    options = data.draw(st.sampled_from([{}, {"additive": True}, {"scale": [data.draw(amounts) for _ in centre]}]))
    result = mm.tolerance(model, of=of, **options)
    scales = options.get("scale") or [F(1) if options else abs(value) for value in centre]

    def holds_over(box):
        ends = [{c + s * max(min(end, FAR), -FAR) for end in pair} for c, s, pair in zip(centre, scales, box)]
        return all(holds(list(corner)) for corner in product(*ends))

    size, box = result.tolerance, list(result.box.values())
    assert holds_over([(-size, size)] * len(centre))
    assert math.isinf(size) or not holds_over([(-size - TINY, size + TINY)] * len(centre))
    assert holds_over(box)
    assert min(abs(end) for pair in box for end in pair) == size
    for index, (down, up) in enumerate(box):
        for wider, end in (((down - TINY, up), down), ((down, up + TINY), up)):
            # A side is stopped by a tight condition, so it cannot grow even with the larger sides as they are.
            assert math.isinf(end) or not holds_over([*box[:index], wider, *box[index + 1 :]])
