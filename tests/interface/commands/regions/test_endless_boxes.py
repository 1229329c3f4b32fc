"""Maps whose parameters have no ends, or meet conditions, against solves far out."""

import copy
import math
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from model_edits import value, with_bound
from support import models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


ENDS = st.sampled_from([(-2, 3), (0, math.inf), (-math.inf, 1), (-math.inf, math.inf)])


@settings(max_examples=80)
@given(models(solvable=True), ENDS, ENDS, st.sampled_from([None, "u + 2*v <= 3", "u >= v"]), st.booleans())
@pytest.mark.thorough
def test_a_map_without_ends_is_right_far_out(model, first, second, where, moves_a_cost):
    assume(model.rows)
    row, column = model.rows[0], model.columns[0]
    moving = (
        {"cost": {column.name: "v"}, "rhs": {row.name: "u"}}
        if moves_a_cost
        else {"rhs": {model.rows[-1].name: "v", row.name: "u"}}
    )
    found = mm.regions(model, parameter={"u": first, "v": second}, where=where, **moving)
    assert found.complete and mm.verify(model, found.certificate) and found.to_text()
    kernel = found.kernel("objective", "numpy")
    for u, v in product((-(10**7), -1, 0, 1, 10**6), repeat=2):
        if first[0] <= u <= first[1] and second[0] <= v <= second[1] and (where is None or eval(where)):
            at = {row.name: u} if moves_a_cost else {model.rows[-1].name: v, row.name: u}
            there = model.with_rhs([F(at.get(r.name, r.rhs)) for r in model.rows])
            truth = value(with_bound(there, 0, cost=F(v)) if moves_a_cost else there)
            assert found.at(u=u, v=v).objective == truth
            assert kernel(u=u, v=v) == pytest.approx(
                float(truth) if abs(truth) < math.inf else math.nan, nan_ok=True, abs=1e-3
            )
    if len(found.regions) > 1:
        forged = copy.deepcopy(found.certificate)
        forged["regions"].pop()
        assert not mm.verify(model, forged)
