"""The parameters of a map, and the formulas in them that a user gives for data, radii, weights and conditions."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list, is_percentage, named_entries, number, written_values
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Conditions, Intervals
from minimaxlp.lp.affine import AffineForm, combined, value_at
from minimaxlp.lp.expressions import is_symbolic
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.polytopes import is_finite
from minimaxlp.symbolic.logic.parser import rebuilt, symbol, to_condition, to_expression
from minimaxlp.symbolic.plans.breakpoints import affine_in

MAX_PARAMETERS = 10

ParameterBox = dict[str, tuple[Extended, Extended]]

_LARGEST = 10**30
_RESERVED = ("out", "and", "or", "not", "True", "False")  # A kernel or the parser gives these names a meaning.
_INFINITE = {"inf": math.inf, "+inf": math.inf, "oo": math.inf, "-inf": -math.inf, "-oo": -math.inf}


def _ends(name: str, interval: object) -> tuple[Extended, Extended]:
    """Read the two ends of a parameter, given as ``LOW..HIGH`` or as a pair."""
    if isinstance(interval, str):
        pair = interval.split("..")
    else:
        pair = list(interval) if hasattr(interval, "__iter__") else []
    if len(pair) != 2:
        raise InputError(f"the parameter {quoted(name)} needs a lower and an upper end, as in {name}=0..1")
    what = f"an end of the parameter {quoted(name)}"
    low, high = (_INFINITE.get(str(end).strip().lower()) or number(what, end, signed=True) for end in pair)
    if low > high or low == math.inf or high == -math.inf:
        raise InputError(f"the interval of the parameter {quoted(name)} is empty; put its lower end first")
    return low, high


def read_parameters(given: Intervals, of_model: Collection[str]) -> ParameterBox:
    """Return the parameters that the user declares, each with its two ends. Those ``of_model`` may have any name."""
    entries = named_entries("a parameter", given)
    if entries is None and given:
        raise InputError(f"{option('parameter')} must be written NAME=LOW..HIGH, unlike {quoted(str(given))}")
    box = ParameterBox()
    for name, interval in entries or ():
        if name in _RESERVED or not (name.isidentifier() or name in of_model):
            raise InputError(f"a parameter's name must be a word such as t or demand_1, unlike {quoted(name)}")
        ends = _ends(name, interval)
        if box.get(name, ends) != ends:
            warn(f"the parameter {quoted(name)} is given more than once; the last counts")
        box[name] = ends
    return box


def _check_box(parameters: ParameterBox) -> None:
    """Refuse a box that has no parameter or too many, or an end that would count as infinite elsewhere."""
    if not parameters:
        raise InputError(f"nothing moves; give a box that is not a point, or a {option('parameter')}")
    if len(parameters) > MAX_PARAMETERS:
        raise InputError(
            f"there are {len(parameters)} parameters, and the limit is {MAX_PARAMETERS}; name the rows or columns "
            f"that matter, as in {option('radius', 'A=10%,B=5%')}, or use sweep"
        )
    for name, ends in parameters.items():
        if any(is_finite(end) and not -_LARGEST < end < _LARGEST for end in ends):
            raise InputError(f"the ends of the parameter {quoted(name)} must be below 1e30 in size, or inf")


class FormulaReader:
    """Reads formulas as affine forms. ``unmoved`` is the model over the box, before any formula is put into it.

    ``sympy_formulas`` collects those that came from sympy, so that the answer can be given in the same symbols.
    """

    def __init__(self, model: Model, parameters: ParameterBox) -> None:
        _check_box(parameters)
        self.unmoved = AffineModel(model, parameters)
        self.sympy_formulas: list[sympy.Basic] = []
        self._symbols = list(map(symbol, parameters))
        self._known: dict[str, AffineForm] = {}

    def parameter(self, name: str) -> AffineForm:
        """Return the form that is just this parameter."""
        return (ZERO, *(Fraction(other == name) for other in self.unmoved.parameters))

    def _as_written(self, node: sympy.Expr) -> AffineForm | None:
        """Return a plain sum of multiples of parameters as a form, which takes no algebra, and else None."""
        if node.is_Symbol:
            return self.parameter(node.name)
        if node.is_Rational:
            return self.unmoved.fixed(Fraction(node.p, node.q))
        if not (node.is_Add or node.is_Mul):
            return None
        forms = [form for part in node.args if (form := self._as_written(part))]
        if len(forms) < len(node.args):
            return None
        if node.is_Add:
            return combined(*((1, form) for form in forms))
        # A product is affine if all its factors but one are constant.
        *constants, last = sorted(forms, key=lambda form: any(form[1:]))
        return None if any(constants[-1][1:]) else combined((math.prod(form[0] for form in constants), last))

    def _affine(self, what: str, expression: sympy.Expr) -> AffineForm | None:
        """Return an expression in the declared parameters as a form, or None if it is not affine."""
        parameters = self.unmoved.parameters
        for name in sorted({name.name for name in expression.free_symbols} - parameters.keys()):
            hint = suggestion(name, parameters)
            raise InputError(f"{what} uses {quoted(name)}, which no {option('parameter')} declares{hint}")
        # Algebra would turn t/t into 1, though it is undefined at 0.
        exponents = (power.exp for power in expression.atoms(sympy.Pow) if power.free_symbols)
        if not all(exponent.is_Integer and exponent > 0 for exponent in exponents):
            return None
        return self._as_written(expression) or affine_in(rebuilt(expression), self._symbols)

    def form(self, what: str, given: object) -> AffineForm:
        """Read one number or formula. ``what`` names it in an error."""
        if is_symbolic(given):
            self.sympy_formulas.append(given)
        elif not isinstance(given, str):
            return self.unmoved.fixed(number(what, given, signed=True))
        text = str(given)
        if text not in self._known:
            form = self._affine(what, to_expression(given))
            if form is None:
                raise InputError(f"{what}, {quoted(text)}, is not affine; write it as a sum such as 3 + 2*t - u/4")
            self._known[text] = form
        return self._known[text]

    def restrict(self, given: Conditions) -> None:
        """Cut the box to the points that meet these conditions."""
        self.sympy_formulas += filter(is_symbolic, as_list(given))
        forms = []
        for condition in (part for text in as_list(given) for part in sympy.And.make_args(to_condition(text))):
            if not condition.is_Relational or condition.rel_op == "!=":
                raise InputError(
                    f"{option('where')} takes affine inequalities such as u + v <= 10, unlike {quoted(str(condition))}"
                )
            if condition.rel_op in ("<", ">"):
                warn(f"a map includes its borders, so {quoted(str(condition))} is taken with equality allowed")
            left, right = (self.form(option("where"), str(side)) for side in condition.args)
            signs = {"<": (-1,), ">": (1,), "=": (1, -1)}[condition.rel_op[0]]
            forms += [combined((sign, left), (-sign, right)) for sign in signs]
        self.unmoved = replace(self.unmoved, conditions=tuple(form for form in forms if any(form)))
        if not self.unmoved.domain.vertices:
            raise InputError(f"no point of the box meets {option('where')}")

    def is_ever_negative(self, form: AffineForm) -> bool:
        """Whether a form is negative at some point that is mapped. The box alone settles most forms quickly."""
        return self.unmoved.least(form) < 0 and any(
            value_at(form, point) < 0 for point in self.unmoved.domain.generators
        )

    def forms(
        self, what: str, given: object, finder: Finder, bases: Sequence[Fraction] | None = None
    ) -> dict[int, AffineForm]:
        """Read a formula for each row or column that is given one.

        Only a radius has ``bases``, of which it may be a percentage. One radius for all leaves out the named bounds.
        """
        written = {} if given is None else written_values(what, given, finder, covers_bounds=bases is None)
        forms = {}
        for index, value in written.items():
            whose = f"{what} of {finder.kind} {quoted(finder.names[index])}"
            if bases is not None and is_percentage(value):
                forms[index] = combined((abs(bases[index]) / 100, self.form(whose, value.rstrip()[:-1])))
            else:
                forms[index] = self.form(whose, value)
        return forms

    def amounts(self, what: str, given: object, bases: Sequence[Fraction] | None = None) -> dict[int, AffineForm]:
        """Read radii or weights by row, and refuse one that is negative anywhere in the box."""
        names = self.unmoved.model.row_names
        forms = self.forms(what, given, Finder("row", names), bases)
        for index, form in forms.items():
            if self.is_ever_negative(form):
                raise InputError(
                    f"{what} of row {quoted(names[index])} is negative in part of the box; it must be 0 or more"
                )
        return forms
