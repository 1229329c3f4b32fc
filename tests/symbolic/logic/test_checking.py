"""The checker accepts a right step of each kind, and rejects it once anything in it or about it is changed."""

from dataclasses import replace

import pytest
import sympy

from minimaxlp.symbolic.logic import steps
from minimaxlp.symbolic.logic.arguments import argument_for
from minimaxlp.symbolic.logic.cases import Goal, evaluated
from minimaxlp.symbolic.logic.checking import bounds_on, facts_between, is_right, proves
from minimaxlp.symbolic.logic.parser import symbol, to_condition, to_expression
from minimaxlp.symbolic.logic.signs import Facts

X = symbol("x")
ZERO = sympy.S.Zero


def number(text):
    return evaluated(to_expression(text))


def goal(text):
    return Goal.of(evaluated(to_condition(text)))


def facts(*texts):
    return Facts(evaluated(to_condition(text)) for text in texts)


def evident(text):
    return steps.Sum(goal(text), (goal(text).gap,))


def found(statement, *assumptions):
    (step,) = argument_for(to_condition(statement), list(map(to_condition, assumptions))).steps
    assert is_right(step, facts(*assumptions))
    return step


@pytest.mark.parametrize(
    ("claim", "kind", "changes"),
    [
        (("x**2 + 1 >= 2*x",), steps.Sum, [{"terms": ((X + 1) ** 2,)}, {"terms": (X**2, 1 - 2 * X)}]),
        (("exp(1) > 2.718",), steps.Enclosure, [{"low": sympy.Rational(272, 100)}, {"high": sympy.S(2)}]),
        (
            ("sqrt(x**2 + 1) >= x",),
            steps.Monotone,
            [{"power": 3}, {"sign": None}, {"scale": sympy.S(-1)}, {"assumed": (-X,)}, {"function": "exp"}],
        ),
        (("cosh(x) <= exp(x**2/2)",), steps.Monotone, [{"assumed": (X,)}, {"inner": evident("x**2 >= 0")}]),
        (
            ("log(1 + x) >= x - x**2/2", "x >= 0"),
            steps.Taylor,
            [{"point": sympy.S.One}, {"derivatives": (X**2,)}, {"sides": ()}, {"start": evident("1 >= 0")}],
        ),
        (
            ("1 - exp(-x) >= (1 - exp(-1))*x", "x >= 0", "x <= 1"),
            steps.Concave,
            [{"ends": (ZERO, sympy.S(2))}, {"at_ends": ()}, {"curvature": evident("x**2 >= 0")}],
        ),
        (("Abs(x) >= 1", "x >= 2"), steps.Settled, [{"index": 1}, {"reasons": ()}]),
        (("Abs(x) <= x**2 + 1/4",), steps.Split, [{"branches": ()}, {"switch": sympy.Abs(X + 1)}]),
    ],
)
def test_a_changed_step_is_rejected(claim, kind, changes):
    step = found(*claim)
    assert type(step) is kind
    for change in [*changes, {"goal": step.goal._replace(smaller=step.goal.smaller + 1)}]:
        assert not is_right(replace(step, **change), facts(*claim[1:])), change


@pytest.mark.parametrize(
    ("claim", "weaker"),
    [
        (("(a + b)/2 >= sqrt(a*b)", "a >= 0", "b >= 0"), ("a*b >= 0",)),
        (("log(1 + x) >= x - x**2/2", "x >= 0"), ("x >= -1/2",)),
        (("(1 + x)**n >= 1 + n*x", "x >= -1", "n >= 1"), ("x >= -1", "n > 0")),
        (("(1 - 1/n)**n <= exp(-1)", "n >= 1"), ("n != 0",)),
        (("1 - exp(-x) >= (1 - exp(-1))*x", "x >= 0", "x <= 1"), ("x >= 0", "x <= 2")),
        (("exp(x) > 1 + x", "x > 0"), ("x >= 0",)),
        (("(1 + 1/n)**n < exp(1)", "n > 0"), ("n < -1",)),
        (("sqrt(x**2 + y**2) <= x + y", "x >= 0", "y >= 0"), ("x*y >= 0",)),
    ],
)
def test_a_step_is_rejected_without_its_assumptions(claim, weaker):
    assert not is_right(found(*claim), facts(*weaker))


def test_a_derivative_proves_nothing_across_a_pole():
    # The function 1 - 1/x is 2 at -1 and rises wherever it is defined, but it is negative just above 0.
    given = facts("x >= -1", "x != 0")
    where = bounds_on(X, facts_between(given, X, -sympy.S.One, 1))
    side = steps.Side(1, where, evident("1/x**2 >= 0"))
    step = steps.Taylor(goal("1 >= 1/x"), X, -sympy.S.One, (X**-2,), evident("2 >= 0"), (side,))
    assert not is_right(step, given)


def test_a_law_is_cited_only_as_it_stands():
    law = steps.Law(goal("x - 1 >= log(x)"), "log(t) <= t - 1", X)
    assert is_right(law, facts("x > 0"))
    assert not is_right(replace(law, goal=goal("x - 1 > log(x)")), facts("x > 0"))
    assert not is_right(replace(law, argument=2 * X), facts("x > 0"))
    assert not is_right(replace(law, name="log(t) >= 1 - 1/t"), facts("x > 0"))


def test_a_term_must_be_defined_and_a_case_empty():
    assert not is_right(steps.Sum(goal("x >= 0"), (sympy.Pow(sympy.sqrt(X), 2, evaluate=False),)), facts())
    assert not is_right(steps.Empty(goal("x >= 1"), None), facts("x >= 0", "x <= 0"))
    assert not is_right(steps.Empty(goal("x >= 1"), evident("x >= 0")), facts("x >= 0"))


def test_an_argument_proves_only_its_own_statement():
    statement = to_condition("x**2 >= 0 and x**4 >= 0")
    argument = argument_for(statement, [])
    assert proves(argument, statement, [])
    assert not proves(argument._replace(steps=argument.steps[:1]), statement, [])
    assert not proves(argument, to_condition("x**2 >= 0 and x**3 >= 0"), [])


@pytest.mark.parametrize(
    ("first", "second", "given"),
    [
        ("sqrt(x*y)", "sqrt(-x)*sqrt(-y)*x/Abs(x)", ("x < 0", "y < 0")),
        ("log(x**2)", "2*log(x + 0*y)", ("x != 0",)),
        ("sqrt(x**2)", "x", ()),
        ("(x**2)**y", "x**(2*y)", ("x != 0",)),
    ],
)
def test_a_law_of_powers_needs_its_signs(first, second, given):
    assert not facts(*given).same(number(first), number(second))
