"""The conditions for a repair."""

import minimaxlp as mm
from certificate_support import CHANGES, with_number


def test_a_repair_may_be_free_or_leave_no_optimum_but_its_weights_are_not_negative():
    model = mm.Model.from_arrays([0, -1], [[1, 0], [-1, 0]], [1, -2])
    found = mm.solve(model, repair=True, weights=[0, 1])
    assert found.repair.objective == -float("inf") and mm.verify(model, found.certificate)
    forged = with_number(found.certificate, ("repair", "weights", "r1"), CHANGES["down"])
    assert "negative" in mm.verify(model, forged).reason
