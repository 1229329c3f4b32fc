"""Everything that the installed package offers, as a set of lines. ``python surface.py`` prints them.

A release is pinned by storing that output beside this file, under the name of its commit.
"""

import dataclasses
import inspect
import warnings
from collections.abc import Mapping
from pathlib import Path

import minimaxlp as mm
from minimaxlp.cli.main import cli

TESTS = Path(__file__).resolve().parent.parent
EXAMPLE, CASES = TESTS / "cases" / "example1.lp", TESTS / "cases"
L1 = {"radius": "45%", "penalty": "l1", "weights": [2, 1]}
# Results that are pinned under their own names, and working objects whose classes belong to inner modules.
NOT_OPENED = {"solution", "tolerance", "plan", "derivation", "tableau", "solved", "chains", "parts", "drawn"}


def _parameters(owner, function):
    """A parameter that can be given by position has its place, and an optional one says so."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{owner} takes {parameter.name} at {place}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{owner} takes {parameter.name}="
        if parameter.default is not parameter.empty:
            yield f"{owner} can do without {parameter.name}"


def _attributes(owner, value):
    for name in dir(value):
        if not name.startswith("_") and name not in dir(tuple):
            yield f"{owner} has {name}"
            if inspect.isroutine(member := getattr(value, name)):
                yield from _parameters(f"{owner}.{name}", member)
            elif name not in NOT_OPENED:
                items = (
                    member.values() if isinstance(member, Mapping) else member if type(member) is tuple else [member]
                )
                for item in list(items)[:1]:
                    if dataclasses.is_dataclass(item) or hasattr(item, "_fields"):
                        yield from _attributes(f"{owner}.{name}", item)


def _fields(owner, value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value[:1]):
        yield f"{owner}.{key} is in JSON"
        if isinstance(item, dict | list):
            yield from _fields(f"{owner}.{key}", item)


def results():
    solution = mm.solve(EXAMPLE)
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
