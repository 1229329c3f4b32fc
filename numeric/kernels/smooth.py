"""Kernels of a smooth loss. An element whose error bound is too wide, or that overflows, is computed again in balls."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import arb, fmpq

from minimaxlp.lp.algebra.balls import dyadic, precision
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.emitter import elementwise
from minimaxlp.numeric.kernels.rounding import UNIT, RoundingEmitter, Tracked
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.enclosures import Root, enclosure, settled
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, RADIUS
from minimaxlp.symbolic.rules.pieces import slope_of
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

ACCURACY = 1e-10  # Of the radius for a shift, and of its own size for a penalty.

_ROOT_ACCURACY = ACCURACY / 64
_NEWTON_STEPS = 70
_ORDINARY = 1e40  # Inputs beyond this or its inverse could underflow unseen.

Loop = Callable[..., Any]


def _derivative(expression: Any, variable: Any) -> Any:
    """It only steers Newton's method, so a kink may have any."""
    if isinstance(expression, sympy.Piecewise):
        return sympy.Piecewise(*((_derivative(v, variable), c) for v, c in expression.args), evaluate=False)
    if expression.is_Add:
        return sympy.Add(*(_derivative(term, variable) for term in expression.args))
    if expression.has(sympy.Piecewise, sympy.Max, sympy.Min) or any(
        a.has(variable) for a in expression.atoms(sympy.Abs)
    ):
        return sympy.S.Zero
    return slope_of(expression.xreplace({variable: ERROR})).xreplace({ERROR: variable})


class _Loops:
    """Loops over the kernel's inputs and the roots found so far."""

    def __init__(self, symbols: Sequence[Any], is_fused: bool) -> None:
        self.symbols, self._is_fused = list(symbols), is_fused
        self.roots: dict[Any, Any] = {}

    def make(self, write: Callable[[RoundingEmitter], str], *extra: Any) -> Loop:
        emitter = partial(
            RoundingEmitter, errors=dict.fromkeys(self.roots.values(), RADIUS * round(_ROOT_ACCURACY / UNIT))
        )
        return elementwise(emitter, [*self.symbols, *self.roots.values(), *extra], write, self._is_fused)

    def plain(self, expression: Any) -> Any:
        return expression.xreplace(self.roots)


def _within(emitter: RoundingEmitter, tracked: Tracked, allowed: str, *more: str) -> str:
    is_good = emitter.let(f"({tracked.error} * {UNIT} <= {allowed}) & (abs({tracked.value}) < inf)")
    return emitter.select(emitter.fold("&", [is_good, *more]), tracked.value, "nan")


class _RootFinder:
    """Newton's method, kept inside a bracket. A root counts only if the sign is sure on both sides of it."""

    def __init__(self, root: Any, loops: _Loops) -> None:
        function, variable, *ends = (loops.plain(part) if k > 1 else part for k, part in enumerate(root.args))
        self._radius = loops.symbols.index(RADIUS)

        def sure_value(emitter: RoundingEmitter) -> str:
            value = emitter.tracked(function)
            return emitter.select(emitter.is_sure(value, Tracked("0.0")), value.value, "nan")

        def step(emitter: RoundingEmitter) -> str:
            rate = emitter.tracked(_derivative(function, variable)).value
            return emitter.let(f"{emitter.tracked(function).value} / (abs({rate}) + 1e-290)")

        def value_of(end: Any, emitter: RoundingEmitter) -> str:
            return emitter.tracked(end).value

        self._ends = [loops.make(partial(value_of, end)) for end in ends]
        self._value, self._step = loops.make(sure_value, variable), loops.make(step, variable)

    def _newton(self, inputs: list[Any], low: Any, high: Any, enough: Any) -> Any:
        found, active, point = np.empty_like(low), np.arange(len(low)), (low + high) / 2
        last = high - low
        for _ in range(_NEWTON_STEPS):
            step = _run(self._step, *inputs, point)
            low, high = np.where(step > 0, low, point), np.where(step > 0, point, high)
            point, size = point - step, np.abs(step)
            is_done = (size <= enough) | (high - low <= enough)
            strays = ~((point >= low) & (point <= high) & (size < last))
            found[active] = point = np.where(strays & ~(size <= enough), (low + high) / 2, point)
            last = np.where(strays, high - low, size * 0.6)
            if is_done.all():
                break
            if 2 * np.count_nonzero(is_done) > len(is_done):
                active, point, low, high, enough, last, *inputs = (
                    a[~is_done] for a in (active, point, low, high, enough, last, *inputs)
                )
        return found

    def __call__(self, *inputs: Any) -> Any:
        low, high = (_run(end, *inputs) for end in self._ends)
        is_low, is_high = _run(self._value, *inputs, low) >= 0, _run(self._value, *inputs, high) <= 0
        found, inside = np.where(is_low, low, high), np.flatnonzero(~(is_low | is_high) & (low != high))
        own, low, high = [array[inside] for array in inputs], low[inside], high[inside]
        reach = own[self._radius] * (_ROOT_ACCURACY / 2)
        point = self._newton(own, low, high, reach / 4)
        is_above = (point - reach <= low) | (_run(self._value, *own, point - reach) <= 0)
        is_below = (point + reach >= high) | (_run(self._value, *own, point + reach) >= 0)
        found[inside] = np.where(is_above & is_below, point, np.nan)
        return found


def _run(loop: Loop, *inputs: Any) -> Any:
    loop(out := np.empty(len(inputs[0])), *inputs)
    return out


class SmoothFormula:
    """The shift, or the penalty, of a smooth loss: as a loop, and for one element to any precision."""

    def __init__(self, derivation: Derivation, is_rule: bool, symbols: Sequence[Any]) -> None:
        assert derivation.smooth is not None
        self._derivation, self._rule, self._is_rule, self._symbols = derivation, derivation.smooth, is_rule, symbols
        self._expression = self._rule.clipped if is_rule else derivation.definition
        self._in_balls = None if self._expression.has(Root) else enclosure(self._expression, symbols)
        self._cases = [
            (case.shift, None if case.condition.has(Root) else enclosure(case.condition, symbols))
            for case in derivation.cases * is_rule
        ]

    def _result(self, loops: _Loops, emitter: RoundingEmitter) -> str:
        tracked = emitter.tracked(loops.plain(self._expression))
        sizes = [emitter.let(f"abs({emitter.value(name)})") for name in self._symbols if name != CENTRE]
        valid = [emitter.let(f"({s} < {_ORDINARY}) & (({s} > {1 / _ORDINARY}) | ({s} == 0))") for s in sizes]
        valid += [emitter.value(condition) for condition in self._derivation.assumptions]
        # A root that is not sure is NaN, which max and min may drop.
        found = [emitter.fold("==", [emitter.value(root)] * 2) for root in loops.roots.values()]
        scale = emitter.value(RADIUS) if self._is_rule else f"abs({tracked.value})"
        value = _within(emitter, tracked, f"{ACCURACY / 2} * {scale}", *valid, *found)
        if not self._is_rule:
            return value
        is_certain = emitter.fold("&", [emitter.let(f"{scale} == 0"), *valid])
        return emitter.let(f"{emitter.value(CENTRE)} + {emitter.select(is_certain, '0.0', value)}")

    def of_floats(self) -> None:
        """Every branch is computed, and Python would raise in one that does not apply."""

    def loop(self, is_fused: bool) -> Loop:
        """It writes NaN where it is not sure."""
        loops, finders = _Loops(self._symbols, is_fused), []
        for root in sorted(self._expression.atoms(Root), key=lambda root: (len(root.atoms(Root)), str(root))):
            finders.append(_RootFinder(root, loops))
            loops.roots[root] = sympy.Dummy(real=True)
        last = loops.make(partial(self._result, loops))

        def block(out: Any, *inputs: Any) -> bool:
            with np.errstate(all="ignore"):
                for finder in finders:
                    inputs = (*inputs, finder(*inputs))
                last(out, *inputs)
                return bool(np.isnan(out.sum()))

        return block

    def _curve(self, values: Sequence[fmpq], bits: int) -> SmoothCurve:
        count = len(self._rule.loss.parameters)
        return SmoothCurve(self._rule, (values[count + 1], *values[1 : count + 1]), bits)

    def _ball(self, values: Sequence[fmpq]) -> Any:
        try:
            return self._in_balls(values) if self._in_balls else None
        except ArithmeticError:
            return None

    def near(self, values: Sequence[fmpq], bits: int) -> Any:
        """A fraction or a ball, without the centre."""
        curve = self._curve(values, bits)
        if not self._is_rule:
            return curve.penalty(values[0])
        with precision(3 * bits):
            ball = self._ball(values)
            if ball is not None and (not isinstance(ball, arb) or ball.rad() * 2**bits < curve.radius):
                return ball
        return curve.best(values[0])

    def double(self, values: Sequence[fmpq]) -> float:
        return float(near) if isinstance(near := self.near(values, 48), arb) else approximate(near)

    def rounded(self, values: Sequence[fmpq]) -> Any:
        """At mpmath's precision."""
        near = self.near(values, 2 * mpmath.mp.prec)
        if isinstance(near, arb) and not self._is_rule:
            return mpmath.mpf(tuple(map(int, near.mid().man_exp())))
        return (dyadic(near.mid()) if isinstance(near, arb) else near) + (values[-1] if self._is_rule else 0)

    def _applies(self, condition: Any, values: Sequence[fmpq]) -> bool | None:
        return None if condition is None else settled(lambda: condition(values), lambda truth: truth is not None, 64)

    def exactly(self, values: Sequence[fmpq]) -> Any:
        """In sympy, unless it is plainly a fraction."""
        point = dict(zip(self._symbols, map(to_sympy, values)))
        if not self._is_rule:
            near = self.near(values, 64)
            return self._derivation.worst_case.xreplace(point).doit() if isinstance(near, arb) else near
        verdicts = ((shift, self._applies(condition, values)) for shift, condition in self._cases)
        shift, applies = next(((shift, verdict) for shift, verdict in verdicts if verdict is not False), (None, None))
        if not applies:
            curve = self._curve(values, 200)
            low, high = curve.around_best(values[0])
            is_inner = low.side == high.side
            shift = (
                self._rule.error_at_price(low.side, self._rule.balance) - low.side * RADIUS
                if is_inner
                else self._rule.balance
            )
            shift = to_sympy(low.shift) if low.shift == high.shift else shift
        value = (CENTRE + shift).xreplace(point)
        return fmpq(value.p, value.q) if value.is_Rational else value
