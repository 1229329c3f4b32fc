"""B-stability and the range of the optimal value, against trying every basis at every corner."""

from fractions import Fraction as F
from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from dense_basis import DenseBasis, bounds_of, data_of, widened
from support import (
    boxes,
    brute_force,
    corners,
    rhs_of,
    value_at,
)


def some_basis_holds(model, rhs_corners, cost_corners):
    bounds, names = bounds_of(model), DenseBasis.of(model).names
    for basic in combinations(range(len(names)), len(model.rows)):
        places = [
            [0] if j in basic else {side for side in bounds[j] if side is not None} or [0] for j in range(len(names))
        ]
        try:
            basis = DenseBasis(model, [names[j] for j in basic], None)
        except ValueError:
            continue
        for basis.values in product(*places):
            if all(basis.holds(rhs=b) for b in rhs_corners) and all(basis.holds(costs=list(c)) for c in cost_corners):
                return True
    return False


@given(boxes(), st.sampled_from([0, F(1, 4)]))
def test_stability_and_value_range(box, cost_radius):
    model, radii = box
    result = mm.stability(model, radius=radii, cost_radius=cost_radius)
    limited = [radius * (row[2:] != (None, None)) for row, radius in zip(model.rows, radii)]
    all_corners, costs = list(corners(rhs_of(model), limited)), data_of(model, "cost")
    assert result.conclusive
    assert result.b_stable == some_basis_holds(model, all_corners, list(corners(costs, [cost_radius] * len(costs))))
    if not result.b_stable:
        witness = list(result.witness.values())
        assert tuple(witness[: len(radii)]) in all_corners
        assert not DenseBasis.of(model).holds(witness[: len(radii)], witness[len(radii) :])
    worst = model.sign * max(model.sign * value_at(model, corner) for corner in all_corners)
    assert result.worst == worst == value_at(model, list(result.worst_b.values()))
    assert result.best == brute_force(widened(model, radii)) == value_at(model, list(result.best_b.values()))
    low, high = mm.stability(model, radius=radii, search_limit=0).worst_bounds
    assert low <= worst <= high


def test_another_basis_is_found_at_a_degenerate_optimum():
    # Either of the twin rows may be the binding one, but only the certain one can stay so.
    for radii in ([0, 1], [1, 0]):
        model = mm.Model.from_arrays(
            [-1, 0], [[1, 0], [1, -1]][:: 1 if radii[1] else -1], [2, 2], bounds=[(0, None), (None, None)]
        )
        assert mm.stability(model, radius=radii).b_stable
