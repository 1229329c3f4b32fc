"""The error bound of ``Cone.in_doubt``, on reduced costs to which doubles give the wrong sign.

Its answer is believed without an exact check, so a bound that is too small would let prices pass that are not optimal.
"""

from fractions import Fraction as F

import numpy as np
import pytest

from minimaxlp.lp.algebra.vectors import ZERO, exact
from minimaxlp.lp.analysis.cone import Cone
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.vertex import Vertex

HALF_ULP = F(1, 2**53)  # Doubles lose a term of this size that is added to 1.
SIGNS = pytest.mark.parametrize("sign", [1, -1], ids=["at its lower bound", "at its upper bound"])


def verdict(entries, prices, cost, sign):
    """Return what ``in_doubt`` makes of one column, which can only rise. For the sign -1 all is mirrored.

    The reduced cost in doubles, times the sign, is returned too. The column stands after a short one, so that the
    bound must be that of the longest.
    """
    column = {row: exact(sign * entry) for row, entry in enumerate(entries)}
    bounds = (ZERO, None) if sign > 0 else (None, ZERO)
    variables = [Variable({0: exact(F(1))}, ZERO, ZERO, ZERO), Variable(column, exact(sign * cost), *bounds)]
    program = Program.of_rows([ZERO] * len(entries), are_equations=True).extended(variables)
    rounded = np.array([float(price) for price in prices])
    doubts = Cone(Vertex(program, program.slack_basis)).in_doubt(rounded, list(range(len(entries))))
    in_doubles = float(cost) - np.cumsum([float(entry) for entry in entries] * rounded)[-1]
    if doubts is None:
        return "wrong", in_doubles
    return "in doubt" if len(entries) + 1 in doubts else "right", in_doubles


def reduced_cost(entries, prices, cost):
    return cost - sum(entry * price for entry, price in zip(entries, prices))


@SIGNS
@pytest.mark.parametrize("scale", [F(1), F(2**200), F(1, 2**200)], ids=["1", "large", "small"])
@pytest.mark.parametrize("terms", [4, 30, 1000])
@pytest.mark.parametrize("drift", [-1, 1], ids=["rounded down", "rounded up"])
def test_a_sum_whose_every_addition_rounds_one_way_is_in_doubt(drift, terms, scale, sign):
    """Each addition is off by almost half a unit in the last place, which is the worst that it can be."""
    small = HALF_ULP * (1 + drift * F(1, 2**20))
    entries, prices = [F(1)] * terms, [scale, *[scale * small] * (terms - 1)]
    cost = sum(prices) + drift * scale * F(1, 10**40)
    found, in_doubles = verdict(entries, prices, cost, sign)
    assert reduced_cost(entries, prices, cost) * F(in_doubles) < 0
    assert abs(in_doubles) >= (terms - 2) * HALF_ULP * scale
    assert found == "in doubt"


@SIGNS
def test_the_error_is_that_of_the_terms_and_not_of_their_sum(sign):
    entries, prices, cost = [F(1), F(-1)], [10**20 + F(1), F(10**20)], F(1, 2)
    assert reduced_cost(entries, prices, cost) < 0
    assert verdict(entries, prices, cost, sign) == ("in doubt", 0.5)


@SIGNS
def test_the_rounding_of_the_data_counts_in_a_single_product(sign):
    """The entry, the price and their product are all rounded down, and the cost is rounded up."""
    entry = 1 + F(1, 2**27) + HALF_ULP * F(99, 100)
    price = 1 + F(1, 2**26) + HALF_ULP * F(99, 100)
    cost = entry * price - HALF_ULP / 1000
    found, in_doubles = verdict([entry], [price], cost, sign)
    assert reduced_cost([entry], [price], cost) < 0 < in_doubles
    assert found == "in doubt"


@SIGNS
@pytest.mark.parametrize(
    ("entry", "price", "cost"),
    [
        (F(10**99), F(1, 10**330), F(1, 10**240)),
        (F(10**300), F(1, 10**330), F(1, 10**40)),
        (F(1, 10**330), F(10**99), F(1, 10**240)),
    ],
    ids=["a price underflows", "it does so beside a huge entry", "an entry underflows"],
)
def test_what_underflows_is_in_doubt(entry, price, cost, sign):
    found, in_doubles = verdict([entry], [price], cost, sign)
    assert reduced_cost([entry], [price], cost) < 0 < in_doubles
    assert found == "in doubt"


@SIGNS
@pytest.mark.parametrize(("gap", "expected"), [(F(1, 10**12), "right"), (F(-1, 10**12), "wrong")])
def test_a_reduced_cost_clear_of_the_bound_needs_no_exact_test(gap, expected, sign):
    entries, prices = [F(1, 3)] * 30, [F(1, 10)] * 30
    assert verdict(entries, prices, 1 + gap, sign)[0] == expected
