"""Verdicts of comparative statics, against the least and the most of each column over all optimal solutions."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.model import Row
from policy_checks import at, number, with_borders
from support import CASES, EXAMPLE, models

A, P, T = sympy.symbols("a p t", real=True)


def unique_values(model):
    """The optimal value and each column that all optimal solutions agree on."""
    best = mm.solve(model)
    if best.status != "optimal":
        return {}
    level, height = best.objective - model.constant, len(model.rows)
    columns = [c._replace(rows=(*c.rows, height), values=(*c.values, c.cost)) if c.cost else c for c in model.columns]
    face = replace(model, rows=(*model.rows, Row("face", level, level, level)), columns=tuple(columns))
    values = {"objective": best.objective}
    for j, name in enumerate(model.column_names):
        ends = [mm.solve(face.with_costs([F(sign * (k == j)) for k in range(len(columns))])) for sign in (1, -1)]
        if all(end.status == "optimal" for end in ends) and ends[0].x[name] == ends[1].x[name]:
            values[name] = ends[0].x[name]
    return values


def at_value(model, place, value):
    if place == "rhs":
        return model.with_rhs([value, *(row.rhs for row in model.rows[1:])])
    if place == "cost":
        return model.with_costs([value, *(column.cost for column in model.columns[1:])])
    column = model.columns[0]
    entries = {i: v for i, v in sorted((dict(zip(column.rows, column.values)) | {0: value}).items()) if v}
    return replace(
        model, columns=(column._replace(rows=tuple(entries), values=tuple(entries.values())), *model.columns[1:])
    )


@settings(max_examples=15)
@given(models(solvable=True), st.sampled_from(["rhs", "cost", "coefficient"]))
def test_a_verdict_agrees_with_the_solutions_along_the_symbol(model, place):
    key = {"rhs": "r0", "cost": "x0", "coefficient": "r0,x0"}[place]
    found = mm.formulas(model, **{place: {key: "t"}}, statics=True)
    assert found.to_latex()
    borders = sorted(number(T, point) for point in with_borders(found, [at(t=0)]))
    inner = [borders[0] - F(7, 11), *(value + F(1, 1013) for value in borders)]
    seen = {t: unique_values(at_value(model, place, t)) for t in sorted({*borders, *inner})}
    for proposition in found.propositions:
        name, verdict = proposition.quantity, proposition.verdict
        is_tied = any(seen[t] and name not in seen[t] for t in inner)
        assert is_tied <= (verdict == "not unique")
        if verdict in ("not unique", "undecided"):
            continue
        steps = [b - a for a, b in combinations((values[name] for values in seen.values() if name in values), 2)]
        for pair, sign, verdicts in ((proposition.up, 1, "rises mixed"), (proposition.down, -1, "falls mixed")):
            assert (pair is not None) == (verdict in verdicts) >= any(sign * step > 0 for step in steps)
            if pair:
                first, second = (unique_values(at_value(model, place, point.at["t"]))[name] for point in pair)
                assert pair[0].at["t"] < pair[1].at["t"] and sign * (second - first) > 0


def proposition(found, quantity, symbol):
    return next(p for p in found.propositions if (p.quantity, p.symbol) == (quantity, symbol))


def phases(found, quantity, symbol):
    return [(*map(str, phase.conditions), phase.verdict) for phase in proposition(found, quantity, symbol).phases]


def test_a_column_that_only_jumps():
    x1 = proposition(mm.formulas(EXAMPLE, cost="x1=-p", assume="p > 0", statics=True), "x1", "p")
    assert x1.verdict == "rises" and {derivative.value for derivative in x1.derivatives} == {0}
    assert [(jump.border.rhs, jump.size) for jump in x1.jumps] == [(10, F(4000, 3)), (16, F(500, 3))]


def test_the_thresholds_of_a_mixed_verdict():
    found = mm.formulas(EXAMPLE, rhs="A=K", assume="K > 0", statics=True)
    assert phases(found, "x1", "K") == [("K < 16000", "rises"), ("K > 16000", "falls")]
    assert phases(found, "x4", "K") == [("K < 1000", "rises"), ("K > 1000", "falls")]
    plan = mm.formulas(CASES / "pair.lp", radius="r", penalty="l1", weights="w", assume="0 < r < 9", statics=True)
    assert phases(plan, "objective", "r") == [("w < 3/2", "rises"), ("w > 3/2", "falls")]
    assert plan.statics["b_star(cap)"] == {"r": "rises", "w": "falls"}


def test_a_pole_makes_a_falling_formula_mixed():
    model = mm.Model.from_arrays([1], A_eq=[[A]], b_eq=[1], bounds=(None, None))
    assert mm.formulas(model, statics=True).statics["x1"] == {"a": "mixed"}
    assert mm.formulas(model, assume="a > 0", statics=True).statics["x1"] == {"a": "falls"}


def test_ties_on_an_open_set_and_only_there():
    tied = mm.formulas(CASES / "pair.lp", cost="x1=p,x2=p", assume="p > 0", statics=True)
    assert tied.statics == {"objective": {"p": "rises"}, "x1": {"p": "not unique"}, "x2": {"p": "not unique"}}
    hidden = mm.formulas(CASES / "pair.lp", cost="x1=p,x2=a", assume=["p > 0", "a == p"], statics=True)
    assert hidden.statics["x1"]["p"] == "not unique"
    # The tie in the costs cannot be used, as the second row fixes x1 = x2.
    held = mm.Model.from_arrays([P, P, 0], [[1, 1, 0], [1, -1, 0], [-1, 1, 0]], [10, 0, 0], maximize=True)
    verdicts = mm.formulas(held, assume="p > 0", statics=True).statics
    assert (verdicts["x1"], verdicts["x3"]) == ({"p": "constant"}, {"p": "not unique"})


def test_a_sign_that_rests_on_the_assumptions_has_its_identity():
    found = mm.formulas(CASES / "pair.lp", objective="a*x1 - x1**2 - x2", rhs="cap=K", assume="K > 0", statics=True)
    (derivative,) = (d for d in proposition(found, "objective", "K").derivatives if d.value != 0)
    assert derivative.sign == 1 and derivative.terms and sympy.expand(sum(derivative.terms) - derivative.value) == 0


@pytest.mark.parametrize(("claimed", "verdict"), [("rises", "holds"), ("falls", "refuted")])
def test_audit_checks_a_claim_of_statics(tmp_path, claimed, verdict):
    claims = tmp_path / "claims.toml"
    claims.write_text(
        f"model = '{EXAMPLE}'\n[[claim]]\nrun = 'formulas --cost x1=-p --assume p>0 --statics'\n"
        f"field = 'statics.x1.p'\nequals = '{claimed}'\n"
    )
    (finding,) = mm.audit(claims).claims
    assert (finding.verdict, finding.value) == (verdict, "rises")
    assert (verdict == "refuted") == ("rises from 0" in (finding.reason or ""))
