"""An argument in an author's words. Each kind of step has a method, which yields its sentences and displays.

A method takes a ``lead``, such as "If x >= 0, then", and goes on with that sentence. Without one it starts its own.
"""

import itertools
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import TypeAlias

import sympy

from minimaxlp.commands.prove.lines import Function, Lines, chain, is_evident
from minimaxlp.render.document import Block, Cell, Equations, Formula, Paragraph, Span, notation, prose, series
from minimaxlp.render.letters import Letters
from minimaxlp.symbolic.logic import steps
from minimaxlp.symbolic.logic.calculus import is_root
from minimaxlp.symbolic.logic.outline import Case, Resolution

Lead: TypeAlias = tuple[Span, ...]

_POWERS = {2: "squares", 3: "cubes"}
_FUNCTION_LETTERS = ("f", "g", "h", "phi", "psi", "F", "G", "H")
_VARIABLE_LETTERS = ("t", "u", "v", "w", "tau", "xi")


def _sentence(lead: Lead, template: str, *fillings: Cell) -> Paragraph:
    """Return the clause after its lead, or as a sentence of its own."""
    if lead:
        return Paragraph(*lead, *prose(" " + template, *fillings).spans)
    return prose(template[0].upper() + template[1:], *fillings)


def _joined(items: Iterable[Sequence[Span]], by: str) -> tuple[Span, ...]:
    return tuple(span for item in items for span in (by, *item))[1:]


def _run_together(blocks: Iterable[Block]) -> list[Block]:
    """Return the blocks with the sentences between two displays joined into one paragraph."""
    joined: list[Block] = []
    for block in blocks:
        if isinstance(block, Paragraph) and joined and isinstance(joined[-1], Paragraph):
            joined[-1] = Paragraph(*joined[-1].spans, " ", *block.spans)
        else:
            joined.append(block)
    return joined


def _is_plain(step: steps.Step) -> bool:
    return isinstance(step, steps.Sum) and not step.lemmas


def _has_like_sides(step: steps.Step) -> bool:
    """Return whether the step's two sides read alike, but perhaps for the sign inside a square."""
    if not isinstance(step, steps.Sum) or step.terms:
        return False
    return sympy.signsimp(step.goal.larger) == sympy.signsimp(step.goal.smaller)


class Narrator:
    """Tells one argument about these symbols, and names its functions by letters that are none of theirs.

    If the statement ``has_derivative``, each case begins by saying what that comes to.
    """

    def __init__(self, symbols: Sequence[sympy.Symbol], has_derivative: bool) -> None:
        self._has_derivative = has_derivative
        self._show = Lines(symbols)
        letters = Letters(name.name for name in symbols)
        numbered = (f"{letters.name('P')}_{number}" for number in itertools.count(1))
        self._functions = itertools.chain(itertools.filterfalse(letters.is_taken, _FUNCTION_LETTERS), numbered)
        free = itertools.filterfalse(letters.is_taken, _VARIABLE_LETTERS)
        self._variable = sympy.Symbol(next(free, letters.name("t")))

    def proof(self, cases: Sequence[Case]) -> Iterator[Block]:
        """Yield the whole proof, with a paragraph for each case. Cases that end in the same step are told together."""
        alike: dict[tuple[tuple[Resolution, ...], steps.Step], list[Case]] = {}
        for case in cases:
            alike.setdefault((case.resolved, case.step), []).append(case)
        if not alike:
            yield Paragraph("The statement cannot fail, as the conditions for that exclude each other.")
        for place, group in enumerate(alike.values()):
            conditions = [series(map(self._show, case.where)) for case in group]
            lead: Lead = ("Also,",) if place else ()
            if all(conditions):
                lead = ("If ", *_joined(conditions, ", or if "), ", then")
            yield from _run_together(self._case(group[0], lead))

    def _case(self, case: Case, lead: Lead) -> Iterator[Block]:
        if isinstance(case.step, steps.Empty) and case.step.reason is not None:
            yield from self._contradiction(case.step.reason, lead)
            return
        for resolution in case.resolved:
            is_obvious = resolution is case.resolved[-1] and _has_like_sides(case.step)
            lead = yield from self._resolution(resolution, lead, is_obvious)
        if self._has_derivative:
            yield _sentence(lead, "after differentiating, the claim reads")
            yield Equations(self._show.comparison(case.step.goal))
            if is_evident(case.step) or _has_like_sides(case.step):
                yield Paragraph(
                    "which is clear", " from the signs of its parts." if not _has_like_sides(case.step) else "."
                )
                return
            lead = ()
        yield from self._told(case.step, lead)

    def _resolution(self, resolution: Resolution, lead: Lead, is_obvious: bool) -> Generator[Block, None, Lead]:
        """Yield why a switch has its value, and return the lead with which the proof goes on.

        The value itself is not stated if it ``is_obvious`` from what follows.
        """
        switch, value, reasons = resolution
        argued = [reason for reason in reasons if not is_evident(reason)]
        for reason in argued:
            yield from self._told(reason, lead)
            lead = ("Also,",)
        if argued:
            last = argued[-1]
            ends_in_display = isinstance(last, steps.Sum) and not last.lemmas and not self._show.definitions_used(last)
            lead = ("so",) if ends_in_display else ("Hence",)
        if is_obvious or isinstance(switch, sympy.Piecewise):
            return lead
        return *(lead or ("Here",)), " ", self._show(switch, " = ", value), ", and"

    def _contradiction(self, reason: steps.Sum, lead: Lead) -> Iterator[Block]:
        yield Paragraph(*lead) if lead else Paragraph("We would have")
        yield Equations(self._show(self._show.total(reason.terms), " = ", reason.goal.gap))
        positive = " and one is positive" if reason.goal.is_strict else ""
        yield Paragraph(f"although no term is negative{positive}. So this case does not occur.")

    def _told(self, step: steps.Step, lead: Lead = ()) -> Iterator[Block]:
        """Yield the sentences of any step."""
        if isinstance(step, steps.Sum):
            yield from self._sum(step, lead)
        elif isinstance(step, steps.BothWays):
            yield from self._told(step.forward, lead)
            yield from self._told(step.backward, ("Conversely,",))
            yield Paragraph("So the two sides are equal.")
        elif isinstance(step, steps.Enclosure):
            yield from self._enclosure(step, lead)
        elif isinstance(step, steps.Monotone):
            yield from self._monotone(step, lead)
        elif isinstance(step, steps.Taylor):
            yield from self._taylor(step, lead)
        elif isinstance(step, steps.Concave):
            yield from self._concave(step, lead)

    def _law(self, law: steps.Law) -> tuple[Span, ...]:
        """Return a law in a free letter, with its function on the left, and the value that the letter takes."""
        general, touching = steps.LAWS[law.name]
        larger, smaller = (side.xreplace({steps.T: self._variable}) for side in (general.larger, general.smaller))
        relation = f" {law.goal.relation} "
        stated = (
            (smaller, relation.replace(">", "<"), larger) if smaller.has(sympy.log) else (larger, relation, smaller)
        )
        unequal = (" != ", touching) if law.goal.is_strict else ()
        return self._show(*stated), " at ", self._show(self._variable, " = ", law.argument, *unequal)

    def _sum(self, step: steps.Sum, lead: Lead) -> Iterator[Block]:
        """Yield an identity, with the laws that it cites before it and its other lemmas after it."""
        show = self._show
        if _has_like_sides(step):
            yield _sentence(lead, "both sides equal {}.", show(step.goal.larger))
            return
        cited = [self._law(lemma) for lemma in step.lemmas if isinstance(lemma, steps.Law)]
        lemmas = [lemma for lemma in step.lemmas if not isinstance(lemma, steps.Law)]
        if cited:
            template = "the inequality {} gives" if len(cited) == 1 else "the inequalities {} give"
            yield _sentence(lead, template, series(cited))
        elif not step.terms:
            yield _sentence(lead, "we have the identity")
        else:
            yield Paragraph(*lead) if lead else Paragraph("We have")
        if lemmas:
            yield Equations(chain(show.difference(step.goal), show.total(step.terms)))
            yield prose("so it is enough to show that {}.", series(show.comparison(lemma.goal) for lemma in lemmas))
            for place, lemma in enumerate(lemmas):
                yield from self._told(lemma, ("Next,",) if place else ())
            return
        yield Equations(show.identity(step))
        if used := show.definitions_used(step):
            yield prose("since {}.", series(used))

    def _enclosure(self, step: steps.Enclosure, lead: Lead) -> Iterator[Block]:
        """Yield the constants with a decimal that lies between them."""
        larger, _, smaller = step.goal
        between = step.high if larger.is_Rational else step.low
        yield _sentence(lead, "interval arithmetic gives")
        yield Equations(chain(*map(self._show.decimal, (smaller, between, larger)), by=" < "))

    def _monotone(self, step: steps.Monotone, lead: Lead) -> Iterator[Block]:
        """Yield how the two sides are compared through a rising function, and then that comparison."""
        show = self._show
        if step.sides != step.goal or (lead and step.function == "exp"):
            yield _sentence(lead, "the claim is that {}.", show.comparison(step.sides))
            lead = ()
        if step.function == "exp":
            yield _sentence(lead, "we may apply {} to both sides, as it is increasing.", notation("exp", r"\exp"))
        elif step.function == "log":
            if step.assumed:
                vanishing = series((show(base, " = 0") for base in step.assumed), "or")
                yield _sentence(lead, "the claim is clear if {}.", vanishing)
                lead = ("Otherwise",)
            yield _sentence(lead, "both sides are positive, so we may compare their logarithms.")
        else:
            yield from self._raising(step, lead)
            if isinstance(step.inner, steps.Sum) and not step.inner.lemmas:
                yield Equations(show.identity(step.inner))
                return
            yield prose("We show that {}.", show.comparison(step.inner.goal))
        yield from self._told(step.inner)

    def _raising(self, step: steps.Monotone, lead: Lead) -> Iterator[Block]:
        """Yield why powers of the two sides may be compared. A plain identity for those follows after a colon."""
        larger, _, smaller = step.sides
        if step.assumed:
            positive = self._show(smaller, " > 0")
            yield _sentence(lead, "we may assume that {}, as the claim is clear otherwise.", positive)
            lead = ()
        powers = _POWERS.get(step.power, f"powers of degree {step.power}")
        enough = f"it is enough to compare the {powers} of the two sides"
        ending = ":" if _is_plain(step.inner) else "."
        if step.sign is not None and not is_evident(step.sign):
            yield from self._told(step.sign, lead)
            yield Paragraph(f"So {enough}{ending}")
        elif (
            all(is_root(factor) or factor.is_Rational for factor in sympy.Mul.make_args(larger))
            and not larger.is_Rational
        ):
            yield _sentence(lead, f"{enough}, since a root is not negative{ending}")
        else:
            yield _sentence(lead, f"{enough}, since {{}}{ending}", self._show(larger, " >= 0"))

    def _derivatives(
        self, function: Function, step: steps.Taylor | steps.Concave, lead: Lead, ending: Formula | None
    ) -> Iterator[Block]:
        """Yield the gap as a named function, and its derivatives. The ``ending`` goes on with the last one's line."""
        yield _sentence((*lead[:-1], ",") if lead[-1:] == (", then",) else lead, "let")
        yield Equations(self._show(function(), " = ", self._show.difference(step.goal)))
        lines = [self._show(function(order), " = ", shown) for order, shown in enumerate(step.derivatives, 1)]
        if ending is not None:
            lines[-1] += ending
        yield Paragraph("Then")
        yield Equations(*(line + notation(",") for line in lines[:-1]), lines[-1])

    def _sign_in_line(self, step: steps.Step) -> Formula | None:
        """Return the end of a derivative's line that shows its sign, or None if that takes more than an identity."""
        if not isinstance(step, steps.Sum) or step.lemmas:
            return None
        is_negative = step.goal.larger == 0
        sign = self._show(f" {step.goal.relation.replace('>', '<') if is_negative else step.goal.relation} 0")
        if is_evident(step):
            return sign
        if not is_negative:
            return self._show(" = ", self._show.total(step.terms), sign)
        return self._show(" = ", -step.terms[0], sign) if len(step.terms) == 1 else None

    def _product_for_both(self, step: steps.Taylor) -> Formula | None:
        """Return the end of the last derivative's line, if one product shows its sign on both sides of the point."""
        sums = [side.step for side in step.sides if isinstance(side.step, steps.Sum) and not side.step.lemmas]
        if len(sums) != 2 or any(len(own.terms) != 1 for own in sums) or is_evident(sums[0]):
            return None
        return self._show(" = ", sums[0].terms[0])

    def _range(self, where: Sequence[sympy.Rel]) -> tuple[Span, ...]:
        """Return the words that give a variable's range, or none if it has no bounds."""
        return (" for ", self._show(sympy.And(*where, evaluate=False))) if where else ()

    def _taylor(self, step: steps.Taylor, lead: Lead) -> Iterator[Block]:
        """Yield the gap's derivatives, the sign of the last on each side of the point, and what follows."""
        show = self._show
        function = Function(next(self._functions), step.variable, show)
        order = len(step.derivatives)
        ending = self._sign_in_line(step.sides[0].step) if len(step.sides) == 1 else None
        if ending is None:
            factorised = self._product_for_both(step)
            yield from self._derivatives(function, step, lead, factorised)
            yield from self._signs(function, step, are_evident=factorised is not None)
        else:
            yield from self._derivatives(function, step, lead, ending)
            if where := self._range(step.sides[0].where):
                yield prose("for {}.", where[1])

        value = step.start.goal.gap
        relation = " > " if step.goal.is_strict and not step.start.goal.is_strict else " >= "
        conclusion = show(function(), relation, function(0, step.point), " = ", value)
        flat = chain(*(function(lower, step.point) for lower in range(1, order)), show(0))
        if order == 1:
            courses = {1: "increasing", -1: "decreasing"}
            course = courses[step.sides[0].direction] if len(step.sides) == 1 else "least at {}"
            point = [] if len(step.sides) == 1 else [show(step.point)]
            yield prose(f"So {{}} is {course}, and {{}}.", function.name, *point, conclusion)
        elif order == 2:
            yield prose("So {} is convex, and {} gives {}.", function.name, flat, conclusion)
        else:
            yield prose("As {}, Taylor's theorem gives {}.", flat, conclusion)
        if not value.is_Rational:
            yield from self._told(step.start, ("Finally,",))

    def _signs(self, function: Function, step: steps.Taylor, are_evident: bool) -> Iterator[Block]:
        """Yield the sign of the last derivative on each side, with the argument for any that is not evident."""
        order = len(step.derivatives)
        evident = []
        for direction, where, inner in step.sides:
            sign = inner.goal.relation.replace(">", "<") if direction < 0 and order % 2 else inner.goal.relation
            claim = (self._show(function(order), f" {sign} 0"), *self._range(where))
            if are_evident or is_evident(inner):
                evident.append(claim)
            else:
                yield prose("We show that {}.", claim)
                yield from self._told(inner)
        if evident:
            yield prose("so {}." if len(evident) == len(step.sides) else "Also, {}.", _joined(evident, ", and "))

    def _concave(self, step: steps.Concave, lead: Lead) -> Iterator[Block]:
        """Yield the gap's second derivative with its sign, and the gap's values at the two ends."""
        show = self._show
        function = Function(next(self._functions), step.variable, show)
        ending = self._sign_in_line(step.curvature)
        yield from self._derivatives(function, step, lead, ending)
        inside = show(step.ends[0], " < ", step.variable, " < ", step.ends[1])
        if ending is None:
            yield prose("We show that {} for {}.", show(function(2), " <= 0"), inside)
            yield from self._told(step.curvature)
        else:
            yield prose("for {}.", inside)
        values = [show(function(0, end), " = ", inner.goal.gap) for end, inner in zip(step.ends, step.at_ends)]
        yield prose("So {} is concave, and is least at an end, where {}.", function.name, series(values))
        for inner in step.at_ends:
            if not inner.goal.gap.is_Rational:
                yield from self._told(inner)
