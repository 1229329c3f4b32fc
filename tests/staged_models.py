"""Random models whose data are learnt in stages, and their answers from all corners of the set, by plain LPs."""

from fractions import Fraction as F
from itertools import combinations, product
from typing import NamedTuple

from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.model import Column, Model, Row

SMALL = st.sampled_from([-2, -1, 0, 1, 1, 2, 3])


class Datum(NamedTuple):
    """``rates`` says what it moves: a key is ("rhs", i), ("upper", j), ("cost", j) or ("entry", i, j)."""

    name: str
    rates: dict
    own: F
    ends: tuple
    nominal: F
    known: int | None


class Staged(NamedTuple):
    entries: dict
    senses: list
    lower: list
    decided: list
    maximize: bool
    data: list
    budget: F | None
    conditions: list

    def at(self, point):
        """Every entry at these values of the data."""
        entries = dict(self.entries)
        for datum, value in zip(self.data, point):
            for key, rate in datum.rates.items():
                entries[key] += rate * (value - datum.own)
        return entries

    def model(self, path):
        def text(key):
            # Each parameter has the value 1.
            terms = [f" + {rate}*({d.name} - 1)" for d in self.data if d.name[0] == "p" and (rate := d.rates.get(key))]
            return f"({self.entries[key]}{''.join(terms)})" if terms else str(self.entries[key])

        def linear(*start):
            return " + ".join(f"{text((*start, j))} x{j}" for j in range(len(self.decided))).replace("+ -", "- ")

        lines = ["Maximize" if self.maximize else "Minimize", f" z: {linear('cost')}", "Subject To"]
        lines += [f" r{i}: {linear('entry', i)} {sense} {text(('rhs', i))}" for i, sense in enumerate(self.senses)]
        lines.append("Bounds")
        for j, lower in enumerate(self.lower):
            upper = text(("upper", j)) if ("upper", j) in self.entries else "inf"
            lines.append(f" {'-inf' if lower is None else lower} <= x{j} <= {upper}")
        parameters = [f" {datum.name} = 1" for datum in self.data if datum.name[0] == "p"]
        path.write_text("\n".join([*lines, *(["Parameters", *parameters] if parameters else []), "End\n"]))
        return mm.read(path)

    def keywords(self, share=1):
        table = {}
        for datum in self.data:
            lower, upper = (datum.nominal + share * (end - datum.nominal) for end in datum.ends)
            key = datum.name if datum.known else (None, datum.name.removeprefix("cost(").removesuffix(")"))
            table[key] = {"lower": lower, "upper": upper, "nominal": datum.nominal}
        where = [
            f"{' + '.join(f'({rate})*{d.name}' for rate, d in zip(rates, self.data) if rate)} {sense} {limit}"
            for rates, sense, limit in self.conditions
        ]
        return {
            "uncertainty": table,
            "known": {datum.name: datum.known for datum in self.data if datum.known},
            "decided": {f"x{j}": stage for j, stage in enumerate(self.decided)},
            "rhs_budget": self.budget if share else None,
            "where": where or None,
        }

    def corners(self):
        """Every point where as many borders meet as there are data, if it lies within all the others."""
        count = len(self.data)
        borders = []
        for k, datum in enumerate(self.data):
            unit = [F(k == other) for other in range(count)]
            borders += [(unit, datum.ends[1]), ([-rate for rate in unit], -datum.ends[0])]
        if self.budget is not None:
            shares = [
                [1 / (end - d.nominal) if end != d.nominal and d.known else 0 for end in d.ends] for d in self.data
            ]
            for rates in product(*shares):
                borders.append((rates, self.budget + sum(r * d.nominal for r, d in zip(rates, self.data))))
        for rates, sense, limit in self.conditions:
            borders += [([s * r for r in rates], s * limit) for s in ((1, -1) if sense == "==" else (1,))]
        found = set()
        for chosen in combinations(borders, count):
            point = _intersection(chosen)
            if point and all(sum(r * v for r, v in zip(rates, point)) <= limit for rates, limit in borders):
                found.add(point)
        return sorted(found)

    def sees(self, j):
        return [k for k, datum in enumerate(self.data) if datum.known and datum.known <= self.decided[j]]

    def limits(self, point):
        """Each row and bound at a point, as its coefficients, its sense and its right-hand side."""
        entries, width = self.at(point), range(len(self.decided))
        found = [([entries["entry", i, j] for j in width], s, entries["rhs", i]) for i, s in enumerate(self.senses)]
        for j in width:
            unit = [F(j == other) for other in width]
            found += [(unit, ">=", self.lower[j])] if self.lower[j] is not None else []
            found += [(unit, "<=", entries["upper", j])] if ("upper", j) in entries else []
        return found

    def costs(self, point):
        entries = self.at(point)
        return [entries["cost", j] for j in range(len(self.decided))]

    def affine(self, j, point):
        """Column j at a point, in the unknowns of affine rules."""
        return {(j, None): F(1)} | {(j, k): point[k] for k in self.sees(j)}

    def of_any_shape(self, j, point):
        return {(j, tuple(point[k] for k in self.sees(j))): F(1)}

    def solved(self, rule, worst=None):
        """The best worst objective over all corners, or given that, the best at the model's own data."""

        def terms(coefficients, point):
            return {key: a * rate for j, a in enumerate(coefficients) for key, rate in rule(j, point).items()}

        rows = [] if worst is None else [({"worst": F(1)}, "=", worst)]
        for point in self.corners():
            rows += [(terms(coefficients, point), sense, rhs) for coefficients, sense, rhs in self.limits(point)]
            rows.append((terms(self.costs(point), point) | {"worst": F(-1)}, ">=" if self.maximize else "<=", F(0)))
        own = [datum.own for datum in self.data]
        costs = {"worst": F(1)} if worst is None else terms(self.costs(own), own)
        columns = []
        for key in dict.fromkeys(key for form in (costs, *(row[0] for row in rows)) for key in form):
            entries = {i: F(form[key]) for i, (form, _, _) in enumerate(rows) if form.get(key)}
            columns.append(Column(str(key), F(costs.get(key, 0)), None, None, tuple(entries), tuple(entries.values())))
        limits = [
            Row(f"r{i}", F(rhs), None if sense == "<=" else F(rhs), None if sense == ">=" else F(rhs))
            for i, (_, sense, rhs) in enumerate(rows)
        ]
        return mm.solve(Model(tuple(limits), tuple(columns), self.maximize))


def _intersection(borders):
    """The one point on all these borders, by elimination, or None."""
    lines = [[*map(F, rates), F(limit)] for rates, limit in borders]
    for k in range(len(lines)):
        pivot = next((i for i in range(k, len(lines)) if lines[i][k]), None)
        if pivot is None:
            return None
        lines[k], lines[pivot] = lines[pivot], lines[k]
        lines[k] = [value / lines[k][k] for value in lines[k]]
        for i in set(range(len(lines))) - {k}:
            lines[i] = [value - lines[i][k] * other for value, other in zip(lines[i], lines[k])]
    return tuple(line[-1] for line in lines)


@st.composite
def staged_models(draw):
    height, width = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    maximize = draw(st.booleans())
    senses = [draw(st.sampled_from(["<=", ">=", "="])) for _ in range(height)]
    decided = [draw(st.integers(0, 2)) for _ in range(width)]
    lower = [draw(st.sampled_from([0, 0, 0, -3, -3, None])) for _ in range(width)]
    entries = {("rhs", i): F(draw(st.integers(-3, 8))) for i in range(height)}
    for j in range(width):
        entries["cost", j] = F(draw(SMALL))
        entries |= {("entry", i, j): F(draw(SMALL)) for i in range(height)}
        if draw(st.integers(0, 7)) < 7:
            entries["upper", j] = F(draw(st.integers(3, 9)))
    # Most rows get dear columns that can make up for an error, so that most models have a plan.
    for i, sense in enumerate(senses):
        for sign in {"<=": [-1], ">=": [1], "=": [1, -1]}[sense] if draw(st.integers(0, 3)) < 3 else ():
            j = len(decided)
            decided.append(draw(st.sampled_from([1, 2, 2, 2])))
            lower.append(0)
            entries["cost", j] = F(draw(st.integers(1, 7)) * (-1 if maximize else 1))
            entries |= {("entry", other, j): F(sign * (other == i)) for other in range(height)}
    movable = [key for key in entries if key[0] in ("rhs", "upper") or not decided[key[-1]]]
    singles = {f"r{i}": ("rhs", i) for i in range(height)}
    singles |= {f"upper(x{key[1]})": key for key in entries if key[0] == "upper"}
    singles |= {f"cost(x{j})": ("cost", j) for j in range(width) if not decided[j]}
    first = draw(st.sampled_from([*(f"r{i}" for i in range(height)), "p0"]))
    others = draw(st.lists(st.sampled_from([*singles, "p1", "p2"]), max_size=2))
    data = []
    for name in dict.fromkeys([first, *others]):
        if name in singles:
            rates, own = {singles[name]: 1}, entries[singles[name]]
        else:
            keys = draw(st.lists(st.sampled_from(movable), min_size=1, max_size=3, unique=True))
            rates, own = {key: draw(st.sampled_from([-1, 1, 2])) for key in keys}, F(1)
        below, above, off = draw(st.sampled_from([(1, 1, 0), (2, 2, 0), (1, 3, 0), (0, 2, 0), (2, 1, 1), (1, 1, 2)]))
        known = None if name.startswith("cost") else draw(st.integers(1, 2))
        data.append(Datum(name, rates, own, (own + off - below, own + off + above), own + off, known))
    conditions = []
    for _ in range(draw(st.sampled_from([0, 0, 1, 2]))):
        rates = [0 if "(" in datum.name else draw(st.sampled_from([1, 1, -1, 2])) for datum in data]
        limit = sum(rate * datum.nominal for rate, datum in zip(rates, data)) + draw(st.sampled_from([0, 1, 1, -1]))
        conditions.append((rates, draw(st.sampled_from(["<=", "<=", "=="])), limit))
    budget = draw(st.sampled_from([None, None, F(1), F(1, 2), F(3, 2), F(0)]))
    return Staged(entries, senses, lower, decided, maximize, data, budget, conditions)
