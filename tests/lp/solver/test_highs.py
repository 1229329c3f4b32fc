"""HiGHS ends with a basis, whichever of its methods it uses."""

import subprocess
import sys


def test_a_large_model_that_presolve_cannot_reduce():
    """The interior-point method then leaves HiGHS's simplex solver with no basis, and asking it for one crashed."""
    script = """if True:
        import minimaxlp as mm
        from minimaxlp.lp.solver import highs
        highs.cold_options = lambda *size: {"solver": "ipx", "presolve": "off"}
        print(mm.solve(mm.Model.from_arrays([-3, -2], [[2, 1], [1, 3]], [8, 9])).objective)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "-13\n"
