"""``formulas`` and ``regions`` never take a column for a symbol, and answer in the symbols that they were given."""

import pytest
import sympy

import minimaxlp as mm

SHOP = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True, column_names=["q", "y"])
K = sympy.Symbol("K", positive=True)


@pytest.mark.parametrize(
    "keywords", [{"cost": "q=a-b*q"}, {"rhs": "r1=10+y"}, {"coefficient": {("r1", "q"): sympy.Symbol("y")}}]
)
def test_formulas_refuses_a_column_in_the_data(keywords):
    with pytest.raises(mm.InputError, match="is a column of the model"):
        mm.formulas(SHOP, **keywords)


def test_formulas_refuses_a_column_among_the_symbols_of_arrays():
    with pytest.raises(mm.InputError, match="'x1' is a column"):
        mm.formulas(mm.Model.from_arrays([sympy.Symbol("x1")], [[1]], [1]))


def test_regions_warns_of_a_parameter_with_a_columns_name():
    with pytest.warns(mm.InputWarning, match="'q' has the name of a column"):
        mm.regions(SHOP, parameter="q=0..1", rhs="r1=10+q")


def test_cases_are_in_the_users_symbols():
    found = mm.formulas(SHOP, rhs={"r1": K})
    assert found.symbols == (K,)
    assert sorted(case.objective.diff(K) for case in found.cases) == [2, 3]
    assert [str(assumption) for assumption in found.assumptions] == ["K > 0"]
    assert found.kernel(backend="exact")(K=7) == 20


def test_regions_are_in_the_users_symbols():
    found = mm.regions(SHOP, parameter={"K": (-1, 10)}, rhs={"r1": K})
    assert [region.objective.diff(K) for region in found.regions] == [3, 2]
    assert [str(exclusion.condition) for exclusion in found.outside] == ["K < 0"]


@pytest.mark.parametrize("command", [mm.formulas, lambda *a, **k: mm.regions(*a, parameter="K=0..1", **k)])
def test_two_symbols_of_one_name_are_refused(command):
    with pytest.raises(mm.InputError, match="two different symbols"):
        command(SHOP, rhs={"r1": K, "r2": sympy.Symbol("K")})
