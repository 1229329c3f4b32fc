"""A loss with too many pieces is refused before sympy or z3 works on it."""

import pytest

import minimaxlp as mm
from minimaxlp.symbolic.logic.parser import to_condition, to_expression
from minimaxlp.symbolic.rules import losses
from minimaxlp.symbolic.rules.piece_count import check_piece_count


def tangents(count):
    return f"w*Max({', '.join(f'{2 * k}*e - {k * k}' for k in range(count))})"


def kinks(count):
    return " + ".join(f"Abs(e - {k}*w/100)" for k in range(1, count))


def branches(count):
    inner = "".join(f"({2 * k}*e - {k * k}, e < {k} + 1/2), " for k in range(count - 1))
    return f"Piecewise({inner}({2 * (count - 1)}*e - {(count - 1) ** 2}, True))"


@pytest.mark.parametrize("written", [tangents, kinks, branches])
def test_43_pieces_are_refused_before_any_algebra(written, monkeypatch):
    monkeypatch.setattr(losses, "rebuilt", lambda node: pytest.fail("sympy was asked to simplify the loss"))
    with pytest.raises(mm.InputError, match="limit of 40 pieces"):
        mm.derive(loss=written(43))


@pytest.mark.parametrize("written", [tangents, kinks, branches])
def test_the_limit_is_exactly_40(written):
    check_piece_count(to_expression(written(40)), "e", [])
    with pytest.raises(mm.InputError, match="limit of 40 pieces"):
        check_piece_count(to_expression(written(41)), "e", [])


def test_pieces_that_the_assumptions_exclude_do_not_count():
    loss = to_expression(" + ".join(f"Abs(e - {k}*(w - 2))" for k in range(50)))
    check_piece_count(loss, "e", [to_condition("w = 2")])
    with pytest.raises(mm.InputError, match="limit of 40 pieces"):
        check_piece_count(loss, "e", [])
