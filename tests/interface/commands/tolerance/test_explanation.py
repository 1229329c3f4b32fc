"""What a tolerance's report explains."""

import minimaxlp as mm
from support import CASES


def test_a_zero_tolerance_is_explained():
    assert "zero because the optimum is degenerate" in str(mm.tolerance(CASES / "assignment.lp"))
