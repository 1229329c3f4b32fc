"""The stored certificates, and the parts of certificates that tests write out themselves."""

import copy
import json
from dataclasses import replace
from fractions import Fraction as F

import minimaxlp as mm
from support import CASES, ROOT

STORED = ROOT / "tests" / "stored"


CHANGES = {"up": lambda value: value + (abs(value) or 1) / F(7), "down": lambda value: value - (abs(value) or 1) / F(7)}


MODELS = {
    "infeasible": "barely_infeasible.lp",
    "unbounded": "no_rows.lp",
    "plan-infeasible": "box_infeasible.lp",
    "plan-unbounded": "no_rows.lp",
    **dict.fromkeys(("version-3/plan-bounds", "version-3/plan-robust", "version-3/map-budget"), "capped.lp"),
    "version-3/repair": "overbooked.lp",
    "version-3/regret": "packing1.lp",
}


VERSIONS = {
    folder + path.stem: version
    for version, folder in ((1, ""), (2, "version-2/"), (3, "version-3/"))
    for path in sorted((STORED / folder).glob("*.json"))
}


def stored(name):
    return CASES / MODELS.get(name, "example1.lp"), json.loads((STORED / f"{name}.json").read_text())


def with_number(certificate, path, change):
    changed = holder = copy.deepcopy(certificate)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = str(change(F(holder[path[-1]])))
    return changed


HEADER = {"format": "minimaxlp-certificate", "version": 3}


def between(low, high):
    """``x >= low`` and ``x <= high``, as rows."""
    model = mm.Model.from_arrays([1], [[1], [1]], [low, high], bounds=(None, None))
    return replace(model, rows=(model.rows[0]._replace(lower=F(low), upper=None), model.rows[1]))


def infeasible(**more):
    return HEADER | {"status": "infeasible", "multipliers": {"r1": "1", "r2": "-1"}, **more}
