"""A context that remembers gives z3's own answers, and asks less."""

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from minimaxlp.symbolic.logic import smt
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.samples import SampledContext

x, y, z = sympy.symbols("x y z", real=True)
COMPARISONS = [x > 0, x <= y, sympy.Eq(x**2, 2), y / x >= 1, sympy.sqrt(y) < z, sympy.Ne(y, 0), x * y < 0, z <= 0]
comparisons = st.sampled_from(COMPARISONS)
conditions = comparisons | st.builds(lambda a, b, c: (a & b) | c, comparisons, comparisons, comparisons)
questions = st.tuples(st.lists(conditions, max_size=3), st.lists(conditions, max_size=2))


@settings(max_examples=15)
@given(st.lists(questions, min_size=12, max_size=12))
def test_the_answers_are_those_of_z3(asked):
    remembering = SampledContext.where([y >= -1])
    for holding, failing in asked:
        expected = Context((y >= -1,)).unless(*failing).is_possible(*holding)
        assert remembering.unless(*failing).is_possible(*holding) is expected


def test_a_known_point_or_contradiction_needs_no_question(monkeypatch):
    context = SampledContext.where([x > 0])
    assert context.allows(x > 5) and not context.allows(x < -1)
    monkeypatch.delattr(smt.Translator, "search")
    assert context.allows(x > 3) and not context.implies(x < 2) and not context.given(y > 0).allows(x < -1)
