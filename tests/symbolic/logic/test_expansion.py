"""The bound on an expansion's terms, held against sympy's own expansion."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.symbolic.logic.expansion import expanded_terms
from minimaxlp.symbolic.logic.parser import to_expression

expressions = st.recursive(
    st.sampled_from(["a", "b", "c", "2", "(a + b)", "(c + 1)"]),
    lambda parts: (
        st.builds("({} {} {})".format, parts, st.sampled_from("+*/"), parts)
        | st.builds("({})**{}".format, parts, st.sampled_from([2, 3, -1]))
    ),
    max_leaves=6,
)


@given(expressions)
def test_the_bound_is_never_too_low(text):
    expression = to_expression(text)
    for part in sympy.fraction(sympy.together(expression.doit())):
        assert len(sympy.Add.make_args(sympy.expand(part))) <= expanded_terms(expression)


def test_the_bound_is_tight_for_a_power_and_for_a_product_in_one_symbol():
    assert expanded_terms(to_expression("(a + b + c + d)**40")) == 12_341
    assert expanded_terms(to_expression("*".join(f"(x - {k})" for k in range(1, 21)))) == 21


def test_a_loss_or_a_tradeoff_that_is_too_large_is_refused(example):
    with pytest.raises(mm.InputError, match=r"the loss .* limit of 1,000 terms"):
        mm.derive(loss="(a + b + c + d)**40*e**2")
    with pytest.raises(mm.InputError, match=r"the trade-off .* limit of 1,000 terms"):
        mm.fuzzy(example, radius=1, tradeoff="(z + h + a + b + c)**40")
