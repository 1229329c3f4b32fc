"""The program that a map solves at each point of its box, read from the map's certificate.

It is the model with right-hand sides and costs that are affine in the parameters. The map of a plan also has a
penalty ``P(d)`` on the shift d of some rows, with ``|d| <= r``. Its certificate writes ``d = -r + z_1 + z_2``, with a
column z for each segment on which P is one polynomial, so that ``P(d) = P(-r) + Σ (slope·z + curvature·z²)`` when the
segments are filled in order. P is convex, so no other way to fill them is cheaper. The slopes are worked out here
from the definition of each penalty.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.affine import AffineForm, QuadraticForm, combined, integer_scaled, negated, products, value_at
from minimaxlp.lp.certificates import covering
from minimaxlp.lp.certificates.counterpart import BUDGET_COLUMN, counterpart
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, forms, number, numbers
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.certificates.protection import read_protection
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.rationals import Extended

_MAX_PARAMETERS = 10


class _Segment(NamedTuple):
    """Going z into the segment, up to its ``length``, adds ``slope·z + curvature·z²`` to the penalty."""

    length: AffineForm
    slope: AffineForm
    curvature: Fraction = ZERO


class _Penalty(NamedTuple):
    """The penalty of one row's shift. It is ``at_lowest`` for the shift ``-radius``, where the segments begin."""

    radius: AffineForm
    at_lowest: QuadraticForm
    segments: Sequence[_Segment]


def _read_ends(pair: object) -> tuple[Extended, Extended]:
    """Read the two ends of a parameter, of which each may be infinite."""
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError("the certificate is broken: 'parameters' must be a list of 2 numbers")
    low = -math.inf if pair[0] == "-inf" else exactly(pair[0], "parameters")
    high = math.inf if pair[1] == "inf" else exactly(pair[1], "parameters")
    return low, high


def _protected(model: Model, certificate: Certificate) -> Model:
    """Return the robust counterpart if the map has a protection, and else the model.

    The map may then move only the model's own data and the budget, or it could undo the protection.
    """
    if "protection" not in certificate:
        return model
    nominal, data = read_protection(model, certificate)
    rows = {*field(certificate, "rhs", Mapping), *certificate.get("penalty", ())}
    columns = {*field(certificate, "cost", Mapping)} - {BUDGET_COLUMN}
    if not (rows <= {*model.row_names} and columns <= {*model.column_names} and data.budget == 0):
        raise Rejected("it moves data that belong to the protection")
    return counterpart(nominal, data)


class MapData:
    """The objective is ``Σ (cost_of(j)·x_j + curvatures[j]·x_j²) + constant``, plus the ``model``'s own constant.

    An affine form has ``size`` numbers. The ``domains`` are polyhedra that together make up the part of the box that
    is mapped.
    """

    def __init__(self, model: Model, certificate: Certificate) -> None:
        self.model = _protected(model, certificate)
        ends = [_read_ends(pair) for pair in field(certificate, "parameters", Mapping).values()]
        if not 0 < len(ends) <= _MAX_PARAMETERS or any(low > high for low, high in ends):
            raise InputError(
                f"the certificate is broken: it needs 1 to {_MAX_PARAMETERS} parameters, the lower end first"
            )
        self.size = len(ends) + 1
        self._rhs = forms(certificate, "rhs", self.model.row_names, self.size)
        self._costs = forms(certificate, "cost", self.model.column_names, self.size)
        self.curvatures: dict[int, Fraction] = {}
        self.constant: dict[tuple[int, int], Fraction] = {}
        where = field(certificate, "where", list) if "where" in certificate else []
        conditions = [integer_scaled(numbers(form, self.size, "where")) for form in where]
        self.domains = [covering.cut(part, conditions) for part in covering.boxes(ends)]
        if "penalty" in certificate:
            extension = Extension(self.model)
            for row, stated in by_index(certificate, "penalty", self.model.row_names).items():
                self._add_penalty(extension, row, self._read_penalty(stated))
            self.model = extension.finished()

    def fixed(self, value: Fraction) -> AffineForm:
        """Return the affine form that has this value everywhere."""
        return (value, *[ZERO] * (self.size - 1))

    def rhs_of(self, row: int) -> AffineForm:
        """Return a row's right-hand side as an affine form."""
        return self._rhs.get(row) or self.fixed(self.model.rows[row].rhs)

    def cost_of(self, column: int) -> AffineForm:
        """Return a column's cost as an affine form."""
        return self._costs.get(column) or self.fixed(self.model.columns[column].cost)

    def limit_shifts(self) -> list[tuple[Row | Column, AffineForm]]:
        """Return each row and then each column, with the form that is added to both of its limits."""
        rows = enumerate(self.model.rows)
        moved = [(row, combined((1, self.rhs_of(i)), (-1, self.fixed(row.rhs)))) for i, row in rows]
        return [*moved, *((column, self.fixed(ZERO)) for column in self.model.columns)]

    def _check_non_negative(self, failure: str, *stated: AffineForm) -> None:
        """Check that the forms are 0 or more wherever the map applies, which they are if they are at its vertices."""
        for form in stated:
            if any(form[1:]):
                values = [value_at(form, vertex) for domain in self.domains for vertex in domain]
            else:
                values = [form[0] for domain in self.domains if domain]
            if min(values, default=0) < 0:
                raise Rejected(failure)

    def _read_squared(self, stated: Certificate, r: AffineForm) -> _Penalty:
        """Read the penalty ``w·(|d| + r)²``, or if it is averaged ``w·(d² + r²)``."""
        w = number(stated, "curvature")
        self._check_non_negative("a radius or a weight is negative in part of the box", r, self.fixed(w))
        if not any(r):
            return _Penalty(r, {}, [])

        def wr(times: int) -> AffineForm:
            return combined((times * w, r))

        if field(stated, "averaged", bool) or not w:
            # At d = z - r this is 2wr² - 2wr·z + w·z².
            return _Penalty(r, products([(wr(2), r)]), [_Segment(combined((2, r)), wr(-2), w)])
        # At d = z - r <= 0 this is 4wr² - 4wr·z + w·z², and at d = z >= 0 it is wr² + 2wr·z + w·z².
        return _Penalty(r, products([(wr(4), r)]), [_Segment(r, wr(-4), w), _Segment(r, wr(2), w)])

    def _read_linear(self, stated: Certificate, r: AffineForm) -> _Penalty:
        """Read the penalty ``max(u·(r + d), v·(r - d))``, of which l1 is the case ``u = v``.

        The second term is the larger up to the kink, and the first from there on.
        """
        u = numbers(field(stated, "if_lower"), self.size, "if_lower")
        v = numbers(field(stated, "if_higher"), self.size, "if_higher")
        kinks = [numbers(kink, self.size, "kinks") for kink in field(stated, "kinks", list)]
        self._check_non_negative("a radius or a weight is negative in part of the box", r, u, v)
        if not any(r):
            return _Penalty(r, {}, [])
        at_lowest = products([(combined((2, v)), r)])
        if not kinks and not (any(u) and any(v)):
            return _Penalty(r, at_lowest, [_Segment(combined((2, r)), combined((1, u), (-1, v)))])
        if len(kinks) != 1:
            raise Rejected("a kink of the penalty is not where both ends are equally bad")
        before = combined((1, r), (1, kinks[0]))
        after = combined((1, r), (-1, kinks[0]))
        if products([(u, before)]) != products([(v, after)]):
            raise Rejected("a kink of the penalty is not where both ends are equally bad")
        self._check_non_negative("a kink of the penalty leaves its interval", before, after)
        return _Penalty(r, at_lowest, [_Segment(before, negated(v)), _Segment(after, u)])

    def _read_penalty(self, stated: Certificate) -> _Penalty:
        radius = numbers(field(stated, "radius"), self.size, "radius")
        return self._read_squared(stated, radius) if "curvature" in stated else self._read_linear(stated, radius)

    def _add_penalty(self, extension: Extension, row: int, penalty: _Penalty) -> None:
        """Move the row to the lower end of its interval, and add a column for each segment of its penalty."""
        sign = self.model.sign
        self._rhs[row] = combined((1, self.rhs_of(row)), (-1, penalty.radius))
        for key, value in penalty.at_lowest.items():
            self.constant[key] = self.constant.get(key, ZERO) + sign * value
        for count, segment in enumerate(penalty.segments, 1):
            name = f"stretch {count} of {self.model.row_names[row]}"
            # A bound cannot depend on the parameters, so a length that does is the right-hand side of a row.
            if any(segment.length[1:]):
                column = extension.add_column(name)
                self._rhs[extension.add_row(name, {column: Fraction(1)}, upper=ZERO)] = segment.length
            else:
                column = extension.add_column(name, upper=segment.length[0])
            extension.set_entry(row, column, Fraction(-1))
            self._costs[column] = combined((sign, segment.slope))
            self.curvatures[column] = sign * segment.curvature
