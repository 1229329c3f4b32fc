"""What ``derive`` gives for a model in symbols: its program, its dual and its robust counterpart, written out."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from minimaxlp.commands.formulas import programs
from minimaxlp.commands.formulas.plan_report import counterpart_blocks, counterpart_of, letters_of, question_blocks
from minimaxlp.commands.formulas.records import in_symbols
from minimaxlp.commands.formulas.statics_report import each_of
from minimaxlp.commands.solve.report import title
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.lp.model import Column, Model, Row
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result
from minimaxlp.render.document import Block, Document, Heading, prose, series
from minimaxlp.symbolic.logic.parser import related, symbol
from minimaxlp.symbolic.models.plans import parts_of
from minimaxlp.symbolic.models.program import SymbolicProgram, left_sides
from minimaxlp.symbolic.models.space import Space


@dataclass(frozen=True)
class WrittenProgram(Record):
    """A program in sympy's formulas. Its ``constraints`` are the limits of its rows, and then the bounds.

    It stands for the question where the symbols meet its ``conditions``, of which there are mostly none.
    """

    sense: str
    variables: tuple[sympy.Symbol, ...]
    objective: sympy.Expr
    constraints: tuple[sympy.Rel, ...]
    conditions: tuple[sympy.Rel, ...]


def _written(problem: SymbolicProblem, model: Model, conditions: Sequence[sympy.Rel] = ()) -> WrittenProgram:
    """Return a model as formulas in the user's own symbols."""
    x = tuple(map(symbol, model.column_names))
    sides = [*(side.of(x) for side in left_sides(model)), *x]
    constraints = []
    limited: list[Row | Column] = [*model.rows, *model.columns]
    for side, item in zip(sides, limited):
        limits = [("==", item.lower)] if item.lower == item.upper else [(">=", item.lower), ("<=", item.upper)]
        constraints += [related(side, relation, to_sympy(limit)) for relation, limit in limits if limit is not None]
    objective = SymbolicProgram(model, model.quadratic, (), ()).objective(x)
    return WrittenProgram(
        sense="maximize" if model.maximize else "minimize",
        variables=x,
        objective=in_symbols(objective, problem.own_symbols),
        constraints=tuple(in_symbols(constraint, problem.own_symbols) for constraint in constraints),
        conditions=tuple(in_symbols(condition, problem.own_symbols) for condition in conditions),
    )


@dataclass(frozen=True)
class WorkedInSymbols(Result):
    """The ``program`` and its ``dual``. For a plan, ``counterparts`` has the one program whose optimum the plan is.

    There are several of those if the penalty has other kinks for other values of the symbols.
    """

    symbols: tuple[sympy.Symbol, ...]
    assumptions: tuple[sympy.Basic, ...]
    program: WrittenProgram
    dual: WrittenProgram
    counterparts: tuple[WrittenProgram, ...]
    problem: SymbolicProblem = context()
    reduced: Sequence[SymbolicProgram] = context()

    def _report(self) -> Document:
        problem, model = self.problem, self.problem.program
        letters = letters_of(problem)
        assumed = [prose("Throughout, {}.", series(each_of(self.assumptions)))] if self.assumptions else []
        parts: dict[str, list[Block]] = {
            "program": [*programs.stated("The program", model), *assumed],
            "dual": programs.dual_blocks(model, letters),
            "kkt": programs.kkt_blocks(model, letters) if programs.is_printable(model) else [],
            "counterpart": [*question_blocks(problem), *counterpart_blocks(problem, self.reduced)],
        }
        headings = {
            "program": "The program",
            "dual": "Its dual",
            "kkt": "The conditions of optimality",
            "counterpart": "The robust counterpart",
        }
        blocks = [block for name, own in parts.items() if own for block in (Heading(headings[name]), *own)]
        return Document(title("Derivation in symbols", model), blocks, parts=parts)


def worked_in_symbols(problem: SymbolicProblem) -> WorkedInSymbols:
    """Return the programs of a problem, without solving any."""
    model = problem.program
    reduced = []
    if problem.plan:
        space = Space(problem.symbols, problem.assumptions)
        reduced = [part.program for part in parts_of(space, model, model.quadratic, problem.plan)]
    split = programs.with_one_limit_each(model)
    prices = programs.price_names(split, letters_of(problem))
    return WorkedInSymbols(
        symbols=tuple(in_symbols(name, problem.own_symbols) for name in problem.symbols),
        assumptions=tuple(in_symbols(assumption, problem.own_symbols) for assumption in problem.assumptions),
        program=_written(problem, model),
        dual=_written(problem, programs.dual_of(split, prices)),
        counterparts=tuple(_written(problem, counterpart_of(problem, own)[0], own.conditions) for own in reduced),
        problem=problem,
        reduced=reduced,
    )
