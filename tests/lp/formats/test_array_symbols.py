"""sympy's symbols among the arguments of from_arrays."""

import numpy
import pytest
import sympy

import minimaxlp as mm

p = sympy.Symbol("p", positive=True)
n = sympy.Symbol("n", integer=True)


def shop(p, n, **keywords):
    matrix = sympy.Matrix([[p, 1], [n - 2, 1]])
    bounds = numpy.array([[-n, p], [0, None]], dtype=object)
    return mm.Model.from_arrays([p, 2], matrix, [n, 6 / p], [[1, p]], p * n, bounds, constant=n - p, **keywords)


def test_symbols_stand_anywhere_and_take_values():
    assert shop(p, n).parameters == {"n": None, "p": None}
    assert shop(p, n, parameters={p: 3}).parameters == {"n": None, "p": 3}
    valued = shop(p, n, parameters={p: 3, "n": 2})
    assert valued == shop(3, 2) == shop(p, n).subs({p: 3, n: 2})
    assert mm.solve(mm.read(valued, set={"n": 5})).objective == mm.solve(shop(3, 5)).objective


@pytest.mark.parametrize(
    "parameters, message",
    [
        ({p: -1}, "the symbol p is positive"),
        ({n: 0.5}, "the symbol n is an integer"),
        ({"q": 1}, "'q'"),
        ({p: 1, "p": 2}, "twice"),
        ({p: "much"}, r"parameters\['p'\]"),
        ([1, 2], "must map"),
    ],
)
def test_bad_values_are_refused(parameters, message):
    with pytest.raises(mm.InputError, match=message):
        shop(p, n, parameters=parameters)


@pytest.mark.parametrize(
    "cost, message",
    [(sympy.Symbol("p"), "two different symbols"), (p > 1, r"c\[1\].*not a number"), (n * sympy.oo, "no finite")],
)
def test_bad_expressions_are_refused(cost, message):
    with pytest.raises(mm.InputError, match=message):
        mm.Model.from_arrays([p, cost])


def test_a_divisor_must_not_be_zero():
    with pytest.raises(mm.InputError, match="divides by n, which is zero"):
        mm.Model.from_arrays([1 / n], parameters={n: 0})


def test_a_symbol_may_have_a_rows_name():
    assert mm.solve(mm.Model.from_arrays([-1], [[1]], [p], row_names=["p"]).subs(p=4)).objective == -4
