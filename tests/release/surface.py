"""Everything that the installed package offers, as a set of lines. ``python surface.py`` prints them.

A release is pinned by storing that output beside this file, under the name of its commit.
"""

import dataclasses
import inspect
import warnings
from collections.abc import Mapping
from pathlib import Path

import sympy

import minimaxlp as mm
from minimaxlp.cli.main import cli

TESTS = Path(__file__).resolve().parent.parent
CASES = TESTS / "cases"
EXAMPLE = CASES / "example1.lp"
CAPPED = CASES / "capped.lp"
TRAPEZOID = {"lower": 5000, "peak_lower": 5800, "peak_upper": 6100, "upper": 7500}
L1 = {"radius": "45%", "penalty": "l1", "weights": [2, 1]}
# Results that are pinned under their own names, and working objects whose classes belong to inner modules.
NOT_OPENED = {"solution", "tolerance", "plan", "derivation", "tableau", "solved", "chains", "parts", "drawn"}
NOT_OPENED |= {"shapes", "convexity", "protected", "shown"}
# The solver's own encoding of a penalty, inside a map's ``.problem.data``. It holds nothing that a user gave.
NOT_PINNED = {"stretches", "curvatures"}


def _parameters(owner, function):
    """A parameter that can be given by position has its place, and an optional one says so."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{owner} takes {parameter.name} at {place}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{owner} takes {parameter.name}="
        if parameter.default is not parameter.empty:
            yield f"{owner} can do without {parameter.name}"


def _is_record(value):
    return dataclasses.is_dataclass(value) or hasattr(value, "_fields")


def _first_item(value):
    """Return a list of the first item of a mapping or a plain tuple, or of any other value itself."""
    if isinstance(value, Mapping):
        return list(value.values())[:1]
    return list(value[:1]) if type(value) is tuple else [value]


def _attributes(owner, value, data_only=False):
    """Yield the public attributes of a value, the parameters of its methods, and the same for the records in it.

    Behind ``.problem`` and ``.box`` stand classes of inner modules, whose methods were never offered. A ``Model`` is
    public wherever it stands.
    """
    data_only = data_only and not isinstance(value, mm.Model)
    for name in dir(value):
        if name.startswith("_") or name in dir(tuple) or name in NOT_PINNED:
            continue
        member = getattr(value, name)
        if inspect.isroutine(member):
            if not data_only:
                yield f"{owner} has {name}"
                yield from _parameters(f"{owner}.{name}", member)
            continue
        yield f"{owner} has {name}"
        if name not in NOT_OPENED:
            for item in filter(_is_record, _first_item(member)):
                yield from _attributes(f"{owner}.{name}", item, data_only or name in ("problem", "box"))


def _fields(owner, value):
    """Yield the path of every key of a JSON value. The first item of a list stands for all."""
    for key, item in value.items() if isinstance(value, dict) else enumerate(value[:1]):
        yield f"{owner}.{key} is in JSON"
        if isinstance(item, dict | list):
            yield from _fields(f"{owner}.{key}", item)


def model_with_symbols():
    a, p, capacity = sympy.symbols("a p K")
    return mm.Model.from_arrays([-p, -2], A_ub=[[a, 1], [2, 1]], b_ub=[capacity, 6])


def results():
    """Return one result of each kind, by the name that its lines start with."""
    solution = mm.solve(EXAMPLE)
    protected = {"matrix_radius": "5%", "cost_radius": "10%"}
    two_demands = {"parameter": {"u": (0, "inf"), "v": (0, 9000)}, "rhs": {"A": "u", "B": "v"}}
    return {
        "optimal": solution,
        "infeasible": mm.solve(CASES / "barely_infeasible.lp"),
        "unbounded": mm.solve(CASES / "no_rows.lp"),
        "verify": mm.verify(EXAMPLE, solution.certificate),
        "sensitivity": mm.sensitivity(EXAMPLE),
        "tolerance": mm.tolerance(EXAMPLE),
        "stability": mm.stability(EXAMPLE, radius="90%"),
        "parametric": mm.parametric(EXAMPLE, row="A"),
        "fuzzy": mm.fuzzy(EXAMPLE, tradeoff="z*h", **L1),
        "plan": mm.plan(EXAMPLE, **L1),
        "rule": mm.derive(penalty="l1"),
        "worked": mm.derive(EXAMPLE, **L1),
        "formulas": mm.formulas(EXAMPLE),
        "audit": mm.audit(TESTS / "stored" / "claims.toml"),
        "prove": mm.prove("x > 0"),
        "sweep": mm.sweep(EXAMPLE, samples=3, radius=1, x=True, prices=True),
        "labelled sweep": mm.sweep(TESTS / "inputs" / "shop.lp", TESTS / "inputs" / "week.csv", labels=True),
        "smooth rule": mm.derive(loss="w*e**4"),
        "regions": mm.regions(EXAMPLE, radius="120%"),
        "regions of a plan": mm.regions(EXAMPLE, parameter={"t": (0, 9)}, **L1 | {"weights": "t"}),
        "regret": mm.regret(EXAMPLE, cost_radius="30%"),
        "endless regret": mm.regret(CASES / "no_rows.lp", cost_radius=1),
        "optimality": mm.optimality(EXAMPLE, radius="10%", cost_radius="30%"),
        "extremes": mm.extremes(EXAMPLE, radius="10%", cost_radius="10%", matrix_radius="10%"),
        "repair": mm.solve(CASES / "overbooked.lp", repair=True, weights={"r1": 2, "r3": "inf"}),
        "robust plan": mm.plan(EXAMPLE, **protected),
        "budgeted plan": mm.plan(EXAMPLE, budget="1.5", **protected, **L1),
        "infeasible robust plan": mm.plan(EXAMPLE, uncertainty={"A": (-2, -1)}, **protected, penalty="l1", weights=1),
        "unbounded robust plan": mm.plan(CASES / "no_rows.lp", cost_radius="10%", budget=1),
        "plan of bounds": mm.plan(CAPPED, radius={"upper(*)": "10%"}, penalty="l1", weights="1/2"),
        "plan with a norm": mm.plan(EXAMPLE, radius="10%", penalty="norm", weights=10),
        "plan with a loss": mm.plan(EXAMPLE, radius="45%", loss="w*Max(Abs(e) - k, 0)", set={"w": 2, "k": 500}),
        "sensitivity of bounds": mm.sensitivity(CAPPED),
        "tolerance of bounds": mm.tolerance(CAPPED, scale={"upper(x2)": 1}),
        "tolerance of costs": mm.tolerance(EXAMPLE, of="cost", additive=True),
        "stability of bounds": mm.stability(CAPPED, radius={"upper(*)": "50%"}, cost_radius="10%"),
        "parametric bound": mm.parametric(CAPPED, row="upper(x1)"),
        "parametric cost": mm.parametric(EXAMPLE, column="x1"),
        "parametric direction": mm.parametric(EXAMPLE, direction={"A": 1, "B": -2}),
        "fuzzy goal": mm.fuzzy(CASES / "soft.lp", uncertainty=CASES / "soft.csv", goal="auto", levels=[0, 1]),
        "fuzzy trapezoid": mm.fuzzy(EXAMPLE, uncertainty={"A": TRAPEZOID}),
        "fuzzy cases": mm.fuzzy(EXAMPLE, radius="45%", tradeoff="(h + eps)*z"),
        "near optima": mm.optimality(EXAMPLE, within="5%"),
        "optimality of a point": mm.optimality(EXAMPLE, cost_radius="30%", point={"x1": 1500}),
        "regions where": mm.regions(EXAMPLE, where="u + v <= 12000", **two_demands),
        "regions of a budget": mm.regions(EXAMPLE, cost_radius="30%", parameter={"G": (0, "inf")}, budget="G"),
        "quadratic regions": mm.regions(
            EXAMPLE, parameter={"t": (0, 1)}, radius={"A": "5400*t"}, penalty="squared", weights="1/100"
        ),
        "formulas by cases": mm.formulas(
            CASES / "two_by_two.lp", rhs="r1=K", cost="x1=p", coefficient="r1,x1=a", assume="a > 0"
        ),
        "formulas of symbols": mm.formulas(model_with_symbols(), assume=["a > 0", "K >= 0"]),
        "pivots": mm.derive(EXAMPLE, pivots=True),
        "rule of a norm": mm.derive(penalty="norm"),
        "proof": mm.prove("x*y <= 1", assume=["x >= 0", "y >= 0", "x + y <= 2"]),
        "sweep of bounds": mm.sweep(CAPPED, samples=3, radius={"upper(x1)": 1}, cost_radius=1),
    }


def _lines():
    for name in mm.__all__:
        yield f"minimaxlp exports {name}"
        if inspect.isfunction(exported := getattr(mm, name)):
            yield from _parameters(name, exported)
        elif issubclass(exported, Exception):
            yield from (f"{name} is a {base.__name__}" for base in exported.__mro__[1:])
    yield from _parameters("Model", mm.Model)
    yield from _attributes("model", mm.read(EXAMPLE))
    yield from _attributes("model with symbols", model_with_symbols())
    yield from _attributes("model with symbols.subs()", model_with_symbols().subs(a=1, p=3, K=4))
    for name, result in results().items():
        yield from _attributes(name, result)
        yield from _fields(name, result.to_dict())
        yield from _fields(f"{name}.certificate", getattr(result, "certificate", {}))
        yield from (f"{name} has the key {key}" for key in result)
        yield from (f"{name}.to_pandas() has {column}" for column in result.to_pandas())
    regions = mm.regions(EXAMPLE, radius="120%")
    yield from _attributes("regions.at()", regions.at(b1=6000, b2=4000))
    for name, command in cli.commands.items():
        for parameter in command.params:
            yield from (f"the command {name} takes {flag}" for flag in parameter.opts)
            yield from (f"the command {name} takes {choice}" for choice in getattr(parameter.type, "choices", ()))


def surface():
    with warnings.catch_warnings(action="ignore"):
        return set(_lines())


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
