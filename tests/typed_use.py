"""A user's script, for mypy. A needless ``ignore`` is an error, so each marks a call that must be refused."""

from fractions import Fraction
from pathlib import Path

import numpy as np

import minimaxlp as mm

model = mm.Model.from_arrays([3, 2], np.array([[1, 1], [1, 0]]), [10, 6], maximize=True)
solution = mm.solve(Path("model.lp"), relax=True, time_limit=5)
if isinstance(solution, mm.Optimal):
    price: Fraction = solution.prices["r1"]
    solution.save("solution.xlsx", top=5)
mm.plan(model, radius="45%", penalty="asymmetric", if_lower=[5, 1], if_higher={"r1": Fraction(1, 3)})
mm.plan(model, uncertainty={"r1": (9, 11)}, loss="w*e**4", set={"w": 0.5})
mm.tolerance(model, of="cost").to_latex(fragment=True)
mm.sweep(model, {"r1": np.ones(3)}, prices=True)
mm.regions(model, parameter={"t": (-1, 1)}, rhs={"r1": "10 + t"}).kernel("x")(t=np.zeros(3))
mm.extremes(model, matrix_radius="1%")

mm.plan(model, radius=1, penalty="l3", weights=1)  # type: ignore[arg-type]
mm.tolerance(model, of="matrix")  # type: ignore[arg-type]
mm.solve(model, maximise=True)  # type: ignore[call-arg]
