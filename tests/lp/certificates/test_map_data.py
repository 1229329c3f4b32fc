"""What a map's certificate may state about its box, its penalty, its protection and its bounds."""

import pytest

import minimaxlp as mm
from certificate_support import HEADER, between
from support import EXAMPLE


def partial_map(**chain):
    """With no regions, only the penalty is checked. The radius is t."""
    stated = {"kind": "regions", "status": "partial", "parameters": {"t": ["1/2", "2"]}, "rhs": {}, "cost": {}}
    return HEADER | stated | {"regions": [], "outside": [], "penalty": {"r1": {"radius": ["0", "1"], **chain}}}


@pytest.mark.parametrize(
    ("chain", "holds"),
    [
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/2"]]}, True),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/3"]]}, False),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": []}, False),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/2"]] * 2}, False),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "1"]]}, True),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "-1"]]}, True),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "11/10"]]}, False),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "-11/10"]]}, False),
        ({"if_lower": ["-1/2", "1"], "if_higher": ["0", "0"], "kinks": []}, True),
        ({"if_lower": ["-3/5", "1"], "if_higher": ["0", "0"], "kinks": []}, False),
        ({"curvature": "1/2", "averaged": False}, True),
        ({"curvature": "-1/2", "averaged": False}, False),
        ({"curvature": "1/2", "averaged": False, "radius": ["-1", "1"]}, False),
    ],
)
def test_the_penalty_of_a_map(chain, holds):
    assert mm.verify(between(1, 2), partial_map(**chain)).valid == holds


def test_a_weight_may_be_negative_where_the_map_is_not():
    certificate = partial_map(if_lower=["-1", "1"], if_higher=["0", "0"], kinks=[])
    assert mm.verify(between(1, 2), certificate | {"where": [["-1", "1"]]}).valid


@pytest.mark.parametrize("weights", [(2, 0), (0, 2)])
def test_a_map_with_a_penalty_on_one_side(weights):
    lower, higher = weights
    given = {"penalty": "asymmetric", "if_lower": lower, "if_higher": higher}
    found = mm.regions(EXAMPLE, parameter="t=0..900", radius="t", **given)
    assert mm.verify(EXAMPLE, found.certificate).valid


@pytest.mark.parametrize("parameters", [{}, {"t": ["1", "0"]}, {f"t{k}": ["0", "0"] for k in range(11)}])
def test_a_map_needs_a_box(parameters):
    certificate = partial_map() | {"parameters": parameters, "penalty": {}}
    with pytest.raises(mm.InputError, match="1 to 10 parameters"):
        mm.verify(between(1, 2), certificate)


def test_a_map_cannot_move_what_belongs_to_its_protection():
    found = mm.regions(EXAMPLE, parameter="G=0..2", budget="G", cost_radius="10%")
    certificate, solved, form = found.certificate, found.solved.model, ["0", "1"]
    assert mm.verify(EXAMPLE, certificate).valid
    for change in (
        {"rhs": {solved.row_names[-1]: form}},
        {"cost": certificate["cost"] | dict.fromkeys(solved.column_names[-2:], form)},
        {"protection": certificate["protection"] | {"budget": "1"}},
    ):
        assert "protection" in mm.verify(EXAMPLE, certificate | change | {"status": "partial", "regions": []}).reason


def test_a_missing_bound_is_a_row_only_where_a_map_gives_it_a_value():
    found = mm.regions(EXAMPLE, parameter="t=0..900", rhs={"upper(x1)": "t"})
    assert mm.verify(EXAMPLE, found.certificate).valid
    plain = mm.solve(EXAMPLE).certificate | {"bounds": ["upper(x1)"], "rhs": found.certificate["rhs"]}
    assert "no bound of the model" in mm.verify(EXAMPLE, plain).reason
