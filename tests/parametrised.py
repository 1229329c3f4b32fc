"""Small random models in parameters, and the same models with numbers put in by plain arithmetic."""

from dataclasses import dataclass, replace
from fractions import Fraction as F

from hypothesis import strategies as st

from minimaxlp.lp.expressions import parameter
from minimaxlp.lp.model import Column, Model, Row, model_of
from minimaxlp.lp.parameters import Declarations

VALUES = {"p": F(2), "q": F(0), "g": F(3), "w": F(1)}  # p and q stand in limits, g in costs, and w in the matrix.
_SMALL = st.integers(-3, 3)
_RATE = st.sampled_from([0, 0, 1, -1, 2])


@dataclass
class Family:
    rows: list
    columns: list
    constant: tuple
    maximize: bool

    def _contents(self, v):
        def limit(base, of_p, of_q):
            return F(base) + of_p * v["p"] + of_q * v["q"]

        rows = []
        for i, (relation, rhs, width) in enumerate(self.rows):
            b = limit(*rhs)
            lower = {"<=": None, "range": b - limit(*width)}.get(relation, b)
            rows.append(Row(f"r{i}", b, lower, None if relation == ">=" else b))
        columns = []
        for j, (cost, of_g, lower, upper, entries) in enumerate(self.columns):
            values = {i: F(a) + of_w * v["w"] for i, (a, of_w) in enumerate(entries)}
            values = {i: value for i, value in values.items() if value}
            bounds = F(lower), limit(*upper)
            columns.append(Column(f"x{j}", F(cost) + of_g * v["g"], *bounds, tuple(values), tuple(values.values())))
        return Model(tuple(rows), tuple(columns), self.maximize, self.constant[0] * v["p"] + self.constant[1] * v["g"])

    def at(self, **values):
        """The model of numbers, which knows of no parameter."""
        return self._contents(VALUES | values)

    @property
    def model(self):
        general = self._contents({name: parameter(name) for name in VALUES})
        return model_of(replace(general, declarations=Declarations(VALUES)))


@st.composite
def families(draw, in_matrix=False, relations=("<=", "<=", ">=", "=", "range")):
    """Every column is bounded, so no model is unbounded. p and g stand somewhere."""
    height, width = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    rows = [
        (
            draw(st.sampled_from(relations)),
            (draw(st.integers(0, 6)), draw(_RATE) or i == 0, draw(_RATE)),
            (9, draw(_RATE), 0),
        )
        for i in range(height)
    ]
    columns = [
        (
            draw(_SMALL),
            draw(_RATE) or j == 0,
            draw(st.sampled_from([0, 0, -2])),
            (draw(st.integers(7, 9)), draw(_RATE), draw(_RATE)),
            [(draw(st.integers(-1, 3)), draw(_RATE) if in_matrix else 0) for _ in rows],
        )
        for j in range(width)
    ]
    return Family(rows, columns, (draw(_RATE), draw(_RATE)), draw(st.booleans()))
