"""Kernels of a smooth loss, whose rule may use exp, log and roots of equations that have no closed form.

The loop computes each element in doubles with a bound on its error (``rounding``), and finds each root by Newton's
method. An element whose bound is too wide, or that overflows, is left NaN. The kernel computes it again in ball
arithmetic, whose results are proven enclosures. So every value that is returned is within ``ACCURACY``.
"""

from collections.abc import Callable, Sequence
from functools import partial

import mpmath
import numpy as np
import sympy
from flint import arb, fmpq

from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.emitter import Loop, elementwise
from minimaxlp.numeric.kernels.rounding import UNIT, RoundingEmitter, Tracked
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.enclosures import Root, enclosure, settled
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, RADIUS
from minimaxlp.symbolic.rules.pieces import slope_of
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

ACCURACY = 1e-10  # This is relative to the radius for a shift, and to its own size for a penalty.

_ROOT_ACCURACY = ACCURACY / 64
_NEWTON_STEPS = 70
_ORDINARY = 1e40  # Inputs beyond this or its inverse could underflow unseen.


def _derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Return the derivative, with 0 for a term that has a kink. It only steers Newton's method, so it may be wrong."""
    if isinstance(expression, sympy.Piecewise):
        return sympy.Piecewise(*((_derivative(v, variable), c) for v, c in expression.args), evaluate=False)
    if expression.is_Add:
        return sympy.Add(*(_derivative(term, variable) for term in expression.args))
    is_under_abs = any(part.has(variable) for part in expression.atoms(sympy.Abs))
    if is_under_abs or expression.has(sympy.Piecewise, sympy.Max, sympy.Min):
        return sympy.S.Zero
    return slope_of(expression.xreplace({variable: ERROR})).xreplace({ERROR: variable})


class _Loops:
    """Makes loops over the kernel's inputs and the roots found so far. ``roots`` has the symbol of each root."""

    def __init__(self, symbols: Sequence[sympy.Symbol], is_fused: bool) -> None:
        self.symbols = list(symbols)
        self._is_fused = is_fused
        self.roots: dict[Root, sympy.Symbol] = {}

    def make(self, write: Callable[[RoundingEmitter], str], *extra: sympy.Symbol) -> Loop:
        """Return the loop for what ``write`` emits.

        Its inputs are the symbols, the roots, and the ``extra`` symbols.
        """
        root_error = RADIUS * round(_ROOT_ACCURACY / UNIT)
        emitter = partial(RoundingEmitter, errors=dict.fromkeys(self.roots.values(), root_error))
        return elementwise(emitter, [*self.symbols, *self.roots.values(), *extra], write, self._is_fused)

    def with_root_inputs(self, expression: sympy.Expr) -> sympy.Expr:
        """Return the expression with each root found so far replaced by its symbol."""
        return expression.xreplace(self.roots)


def _within(emitter: RoundingEmitter, tracked: Tracked, allowed: str, *more: str) -> str:
    """Emit the value if it is finite, its error is at most ``allowed`` and the ``more`` tests pass, and else NaN."""
    is_good = emitter.let(f"({tracked.error} * {UNIT} <= {allowed}) & (abs({tracked.value}) < inf)")
    return emitter.select(emitter.fold("&", [is_good, *more]), tracked.value, "nan")


class _RootFinder:
    """Finds where a rising function crosses zero between two ends, by Newton's method kept inside a bracket.

    Newton's method only guesses. A root counts if the function's sign is sure a small margin to each side of it, which
    proves that the true root lies within that margin.
    """

    def __init__(self, root: Root, loops: _Loops) -> None:
        function, variable = root.args[:2]
        ends = [loops.with_root_inputs(end) for end in root.args[2:]]
        self._radius_index = loops.symbols.index(RADIUS)

        def sure_value(emitter: RoundingEmitter) -> str:
            value = emitter.tracked(function)
            return emitter.select(emitter.is_sure(value, Tracked("0.0")), value.value, "nan")

        def step(emitter: RoundingEmitter) -> str:
            rate = emitter.tracked(_derivative(function, variable)).value
            return emitter.let(f"{emitter.tracked(function).value} / (abs({rate}) + 1e-290)")

        def value_of(end: sympy.Expr, emitter: RoundingEmitter) -> str:
            return emitter.tracked(end).value

        self._ends = [loops.make(partial(value_of, end)) for end in ends]
        self._value = loops.make(sure_value, variable)
        self._step = loops.make(step, variable)

    def _newton(self, inputs: list[Floats], low: Floats, high: Floats, enough: Floats) -> Floats:
        """Return a guess at each root between ``low`` and ``high``, found once a step is no longer than ``enough``."""
        found = np.empty_like(low)
        active = np.arange(len(low))
        point = (low + high) / 2
        longest_step = high - low
        for _ in range(_NEWTON_STEPS):
            # The step has the function's sign, and so tells which side of the point the root is on.
            step = _run(self._step, *inputs, point)
            low, high = np.where(step > 0, low, point), np.where(step > 0, point, high)
            point = point - step
            size = np.abs(step)
            is_done = (size <= enough) | (high - low <= enough)
            # A step that leaves the bracket, or does not shrink quickly, gives way to bisection.
            strays = ~((point >= low) & (point <= high) & (size < longest_step))
            found[active] = point = np.where(strays & ~(size <= enough), (low + high) / 2, point)
            longest_step = np.where(strays, high - low, size * 0.6)
            if is_done.all():
                break
            # Dropping the finished elements copies every array, which pays once they are the majority.
            if 2 * np.count_nonzero(is_done) > len(is_done):
                active = active[~is_done]
                point, low, high, enough, longest_step, *inputs = (
                    array[~is_done] for array in (point, low, high, enough, longest_step, *inputs)
                )
        return found

    def __call__(self, *inputs: Floats) -> Floats:
        """Return each element's root, or the end nearest to it if it is outside, and NaN where it is not sure."""
        low, high = (_run(end, *inputs) for end in self._ends)
        is_low = _run(self._value, *inputs, low) >= 0
        is_high = _run(self._value, *inputs, high) <= 0
        found = np.where(is_low, low, high)
        inside = np.flatnonzero(~(is_low | is_high) & (low != high))
        own = [array[inside] for array in inputs]
        low, high = low[inside], high[inside]
        margin = own[self._radius_index] * (_ROOT_ACCURACY / 2)
        point = self._newton(own, low, high, margin / 4)
        is_above = (point - margin <= low) | (_run(self._value, *own, point - margin) <= 0)
        is_below = (point + margin >= high) | (_run(self._value, *own, point + margin) >= 0)
        found[inside] = np.where(is_above & is_below, point, np.nan)
        return found


def _run(loop: Loop, *inputs: Floats) -> Floats:
    out = np.empty(len(inputs[0]))
    loop(out, *inputs)
    return out


class SmoothFormula:
    """The rule's plan b* if ``is_rule``, and else the worst-case penalty: as a loop, and for one point precisely.

    A point's ``values`` follow the symbols: the price for a rule or the shift for a penalty, the loss's parameters, the
    radius, and for a rule the centre.
    """

    def __init__(self, derivation: Derivation, is_rule: bool, symbols: Sequence[sympy.Symbol]) -> None:
        assert derivation.smooth is not None
        self._derivation = derivation
        self._rule = derivation.smooth
        self._is_rule = is_rule
        self._symbols = symbols
        self._expression = self._rule.clipped if is_rule else derivation.definition
        self._in_balls = None if self._expression.has(Root) else enclosure(self._expression, symbols)
        # Each case of the rule has its shift, and a test of its condition unless that would need a root.
        self._cases = [
            (case.shift, None if case.condition.has(Root) else enclosure(case.condition, symbols))
            for case in (derivation.cases if is_rule else ())
        ]

    def _result(self, loops: _Loops, emitter: RoundingEmitter) -> str:
        """Emit the value from the inputs and the roots, or NaN where it is not proven to be within ``ACCURACY``."""
        tracked = emitter.tracked(loops.with_root_inputs(self._expression))
        valid = emitter.are_ordinary([name for name in self._symbols if name != CENTRE], _ORDINARY)
        valid += [emitter.value(condition) for condition in self._derivation.assumptions]
        # A root that is not sure is NaN, which max and min may drop.
        found = [emitter.fold("==", [emitter.value(root)] * 2) for root in loops.roots.values()]
        scale = emitter.value(RADIUS) if self._is_rule else f"abs({tracked.value})"
        value = _within(emitter, tracked, f"{ACCURACY / 2} * {scale}", *valid, *found)
        if not self._is_rule:
            return value
        # With a radius of zero there is no shift, though no rounding error would then be small enough.
        is_certain = emitter.fold("&", [emitter.let(f"{scale} == 0"), *valid])
        return emitter.let(f"{emitter.value(CENTRE)} + {emitter.select(is_certain, '0.0', value)}")

    def of_floats(self) -> None:
        """Offer no function of plain floats, as Python would raise in a case that is computed but does not apply."""

    def loop(self, is_fused: bool) -> Loop:
        """Return the loop over arrays. It writes NaN where it is not sure, and returns whether there may be any."""
        loops = _Loops(self._symbols, is_fused)
        finders = []
        # A root may bound the interval of another, so the inner ones come first.
        for root in sorted(self._expression.atoms(Root), key=lambda root: (len(root.atoms(Root)), str(root))):
            finders.append(_RootFinder(root, loops))
            loops.roots[root] = sympy.Dummy(real=True)
        last = loops.make(partial(self._result, loops))

        def block(out: Floats, *inputs: Floats) -> bool:
            with np.errstate(all="ignore"):
                for finder in finders:
                    inputs = (*inputs, finder(*inputs))
                last(out, *inputs)
                return bool(np.isnan(out.sum()))

        return block

    def _curve(self, values: Sequence[fmpq], bits: int) -> SmoothCurve:
        """Return the worst-case penalty as a function of the shift, for this point's radius and parameters."""
        count = len(self._rule.loss.parameters)
        return SmoothCurve(self._rule, (values[count + 1], *values[1 : count + 1]), bits)

    def _ball(self, values: Sequence[fmpq]) -> fmpq | arb | None:
        """Return an enclosure of the closed formula here, or None if there is no such formula or it is undefined."""
        try:
            return self._in_balls(values) if self._in_balls else None
        except ArithmeticError:
            return None

    def near(self, values: Sequence[fmpq], bits: int) -> fmpq | arb:
        """Return the shift or the penalty as a fraction or a narrow ball, to about so many bits, without the centre.

        A shift comes from the closed formula if its ball is narrow enough, and else from a search on the curve.
        """
        curve = self._curve(values, bits)
        if not self._is_rule:
            return curve.penalty(values[0])
        with precision(3 * bits):
            ball = self._ball(values)
            if ball is not None and (not isinstance(ball, arb) or ball.rad() * 2**bits < curve.radius):
                return ball
        return curve.best(values[0])

    def double(self, values: Sequence[fmpq]) -> float:
        """Return the shift or the penalty at one point as a double, without the centre."""
        return float(near) if isinstance(near := self.near(values, 48), arb) else approximate(near)

    def rounded(self, values: Sequence[fmpq]) -> "fmpq | mpmath.mpf":
        """Return the value at one point, with the centre, to more than mpmath's precision."""
        near = self.near(values, 2 * mpmath.mp.prec)
        if isinstance(near, arb) and not self._is_rule:
            return mpmath.mpf(tuple(map(int, near.mid().man_exp())))
        value = dyadic(near.mid()) if isinstance(near, arb) else near
        return value + values[-1] if self._is_rule else value

    def _shift_by_cases(self, values: Sequence[fmpq]) -> "sympy.Expr | None":
        """Return the shift of the first case that holds, or None if balls cannot tell which case that is."""
        for shift, condition in self._cases:
            if condition is None:
                return None
            holds = settled(partial(condition, values), lambda truth: truth is not None, 64)
            if holds is not False:
                return shift if holds else None
        return None

    def _shift_by_search(self, values: Sequence[fmpq]) -> sympy.Expr:
        """Return the formula of the best shift, chosen by where a narrow bracket around that shift lies.

        If one end of the interval is the worst case on both sides of the bracket, the loss's slope there meets the
        price. Otherwise the shift is the one at which both ends cost the same.
        """
        low, high = self._curve(values, 200).around_best(values[0])
        if low.shift == high.shift:
            return to_sympy(low.shift)
        if low.side == high.side:
            return self._rule.error_at_price(low.side, self._rule.balance) - low.side * RADIUS
        return self._rule.balance

    def exactly(self, values: Sequence[fmpq]) -> "fmpq | sympy.Expr":
        """Return the exact value at one point, with the centre: in sympy, unless it is plainly a fraction."""
        point = dict(zip(self._symbols, map(to_sympy, values)))
        if not self._is_rule:
            near = self.near(values, 64)
            return self._derivation.worst_case.xreplace(point).doit() if isinstance(near, arb) else near
        shift = self._shift_by_cases(values)
        if shift is None:
            shift = self._shift_by_search(values)
        value = (CENTRE + shift).xreplace(point)
        return fmpq(value.p, value.q) if value.is_Rational else value
