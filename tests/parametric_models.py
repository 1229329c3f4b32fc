"""Random models whose entries are expressions in parameters, and the comparison of a sweep with exact solves."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.entries import entry_at, with_entries
from minimaxlp.lp.expressions import applied, parameter
from minimaxlp.lp.model import model_of
from minimaxlp.lp.parameters import Declarations, Place
from minimaxlp.lp.rationals import to_fraction
from support import models

p, q = parameter("p"), parameter("q")
CHANGES = [p, q, -p, p - q, p * Fraction(1, 3), p * q, q / (p * p + 1), applied("Max", p, q), applied("Abs", p - 1)]


def with_parameters(contents):
    """Return the model with the parameters p and q, both 0."""
    return model_of(replace(contents, declarations=Declarations({"p": Fraction(0), "q": Fraction(0)})))


@st.composite
def parametric_models(draw):
    """A small model, with p and q added to some of its limits, bounds, costs and coefficients, or its constant."""
    model = draw(models(solvable=True) | models())
    rows, columns = list(enumerate(model.rows)), list(enumerate(model.columns))
    kinds = [
        [Place()],
        [Place(row=i) for i, _ in rows],
        [Place(row=i, side="upper" if row.lower == row.rhs else "lower") for i, row in rows if row.is_ranged],
        [Place(column=j) for j, _ in columns],
        [Place(None, j, s) for j, column in columns for s in ("lower", "upper") if getattr(column, s) is not None],
        [Place(i, j) for i, _ in rows for j, _ in columns],
    ]
    places = draw(st.lists(st.one_of([st.sampled_from(kind) for kind in kinds if kind]), min_size=1, max_size=5))
    changes = st.sampled_from(CHANGES[:5] if draw(st.booleans()) else CHANGES)
    in_order = sorted(set(places), key=lambda place: (bool(place.side), str(place)))
    return with_parameters(with_entries(model, {place: entry_at(model, place) + draw(changes) for place in in_order}))


def numbers_at(model, scenarios, index):
    """Return the model with the parameters at their values in one scenario."""
    return model.subs({name: to_fraction(float(values[index])) for name, values in scenarios.items()})


def assert_as_numbers(model, scenarios, checked, checks_solutions=True):
    """Hold the ``checked`` scenarios of a sweep against exact solves, and return the sweep."""
    result = mm.sweep(model, scenarios, x=True, prices=True)
    for index in checked:
        true = mm.solve(numbers_at(model, scenarios, index))
        assert result.status[index] == true.status
        if true.status != "optimal":
            assert np.isnan(result.x[index]).all()
            continue
        assert result.objective[index] == pytest.approx(float(true.objective), rel=1e-9, abs=0)
        if checks_solutions and not true.degenerate:
            assert result.x[index] == pytest.approx([*map(float, true.x.values())], abs=1e-7)
            assert result.prices[index] == pytest.approx([*map(float, true.prices.values())], abs=1e-7)
    return result
