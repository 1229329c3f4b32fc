"""Random models, built and written by other people's tools. OR-Tools cannot share a process with highspy, so this
file imports neither at the top, and runs as a script for that tool."""

import importlib.util
import json
import math
import random
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

NAMES = [
    "x",
    "e1",
    "E",
    "free",
    "bin_1",
    "st",
    "inf_",
    "buy-1",
    "flow(a,b)",
    "ship[1,2]",
    "a.b",
    "y#2",
    "min_",
    "_u",
    "end1",
]
COUNT = 25
# It has a maximisation, a constant, a range, and two fixed columns, of which one is in no row. The range is narrow, so
# that its limits cross if they move apart.
SHOP = (
    [("x", 3, 0, math.inf), ("y", 2, 0, math.inf), ("lease", 1, 2, 2), ("offset", 50, 10, 10)],
    [("span", {0: 1, 1: 1}, 9, 10), ("one", {0: 1, 2: 1}, -math.inf, 6)],
    True,
    7,
)


def need(tool):
    """Skip the test unless this library or program is installed."""
    import pytest

    if not shutil.which(tool) and importlib.util.find_spec(tool) is None:
        pytest.skip(f"{tool} is not installed; the libraries come with the extra 'peers'")


def random_model(seed):
    """It has an optimum. Columns are (name, cost, lower, upper), and rows (name, terms, lower, upper)."""
    draw = random.Random(seed)
    names = [name for name in draw.sample(NAMES, draw.randint(2, 5)) if name not in ("free", "st")] or ["x"]
    point = [draw.randint(-8, 8) / 4 for _ in names]

    def limits(value, kinds):
        low, high = value - draw.randint(0, 8) / 2, value + draw.randint(1, 8) / 2
        return {
            "<": (-math.inf, high),
            ">": (low, math.inf),
            "=": (value, value),
            "r": (low, high),
            "f": (-math.inf, math.inf),
        }[draw.choice(kinds)]

    columns = [(name, draw.randint(-9, 9) / 2, *limits(value, "<>=rrf")) for name, value in zip(names, point)]
    lines = [
        {j: draw.choice([-2.5, -1, 1, 1, 3, 1e-3, 1200]) for j in range(len(names)) if draw.random() < 0.5}
        for _ in range(3)
    ]
    rows = [
        (f"row_{name}", terms, *limits(round(sum(a * point[j] for j, a in terms.items()), 9), "<>=r"))
        for name, terms in zip(draw.sample(NAMES, 3), lines)
    ]
    rows += [(f"box{j}", {j: 1}, -10, 10) for j in range(len(names))]
    return columns, rows, draw.random() < 0.5, draw.choice([0, 0, 7.5, -2])


def one_sided(rows):
    for name, terms, lower, upper in rows:
        if lower == upper:
            yield name, terms, "=", lower
        else:
            yield from (
                (name + end, terms, r, side)
                for end, r, side in (("", ">", lower), ("_", "<", upper))
                if math.isfinite(side)
            )


def finite(value):
    return value if math.isfinite(value) else None


def pulp_problem(columns, rows, maximize, constant):
    import pulp

    problem = pulp.LpProblem("random", pulp.LpMaximize if maximize else pulp.LpMinimize)
    make = getattr(problem, "add_variable", pulp.LpVariable)
    x = [make(name, finite(lower), finite(upper)) for name, _, lower, upper in columns]
    problem += pulp.lpSum(column[1] * variable for column, variable in zip(columns, x)) + constant
    for name, terms, relation, side in one_sided(rows):
        total = pulp.lpSum(a * x[j] for j, a in (terms or {0: 0}).items())
        problem += (total <= side if relation == "<" else total >= side if relation == ">" else total == side), name
    return problem


def by_pulp(path, columns, rows, maximize, constant):
    """PuLP's files leave the constant out. It has no solver of its own."""
    problem = pulp_problem(columns, rows, maximize, 0)
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))
    return by_highs(None, columns, rows, maximize, 0)


def by_highs(path, columns, rows, maximize, constant):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    for j, (name, cost, lower, upper) in enumerate(columns):
        solver.addCol(cost, lower, upper, 0, [], [])
        solver.passColName(j, name)
    for i, (name, terms, lower, upper) in enumerate(rows):
        solver.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
        solver.passRowName(i, name)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize if maximize else highspy.ObjSense.kMinimize)
    solver.changeObjectiveOffset(constant)
    solver.run()
    if path:
        solver.writeModel(str(path))
    return solver.getObjectiveValue()


def by_gurobi(path, columns, rows, maximize, constant):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
        x = [model.addVar(lower, upper, cost, name=name) for name, cost, lower, upper in columns]
        for name, terms, lower, upper in rows:
            total = gurobipy.LinExpr([(a, x[j]) for j, a in terms.items()])
            if lower < upper and math.isfinite(upper - lower):
                model.addRange(total, lower, upper, name)
            else:
                ((_, _, relation, side),) = one_sided([(name, terms, lower, upper)])
                model.addLConstr(total, relation, side, name)
        model.ModelSense, model.ObjCon = -1 if maximize else 1, constant
        model.optimize()
        model.write(str(path))
        return model.ObjVal


def quiet_cplex():
    import cplex

    model = cplex.Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream, model.set_error_stream):
        silence(None)
    return model


def by_cplex(path, columns, rows, maximize, constant):
    model = quiet_cplex()
    names, costs, *bounds = zip(*columns)
    model.variables.add(
        list(costs), *([max(min(end, 1e20), -1e20) for end in side] for side in bounds), names=list(names)
    )
    for name, terms, lower, upper in rows:
        sense = "E" if lower == upper else "L" if lower == -math.inf else "G" if upper == math.inf else "R"
        side, width = upper if sense == "L" else lower, upper - lower if sense == "R" else 0
        model.linear_constraints.add([[list(terms), list(terms.values())]], sense, [side], [width], [name])
    model.objective.set_sense(-1 if maximize else 1)
    model.objective.set_offset(constant)
    model.write(str(path))
    # In MPS it negates a maximisation, and leaves no mark of that.
    model.read(str(path))
    model.solve()
    return model.solution.get_objective_value()


def by_ortools(path, columns, rows, maximize, constant):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    x, objective = [solver.NumVar(lower, upper, name) for name, _, lower, upper in columns], solver.Objective()
    for variable, column in zip(x, columns):
        objective.SetCoefficient(variable, column[1])
    objective.SetOptimizationDirection(maximize)
    objective.SetOffset(constant)
    for name, terms, lower, upper in rows:
        row = solver.Constraint(lower, upper, name)
        for j, a in terms.items():
            row.SetCoefficient(x[j], a)
    solver.Solve()
    path.write_text(
        solver.ExportModelAsLpFormat(False) if path.suffix == ".lp" else solver.ExportModelAsMpsFormat(False, False)
    )
    return objective.Value()


def by_xpress(path, columns, rows, maximize, constant):
    import xpress

    with warnings.catch_warnings(action="ignore"):  # It announces its free licence.
        problem = xpress.problem()
    problem.controls.outputlog = 0
    x = [problem.addVariable(name, max(lower, -1e20), min(upper, 1e20)) for name, _, lower, upper in columns]
    for name, terms, lower, upper in rows:
        total = xpress.Sum(a * x[j] for j, a in (terms or {0: 0}).items())
        problem.addConstraint(xpress.constraint(body=total, lb=max(lower, -1e20), ub=min(upper, 1e20), name=name))
    objective = xpress.Sum(column[1] * variable for column, variable in zip(columns, x)) + constant
    problem.setObjective(objective, sense=xpress.maximize if maximize else xpress.minimize)
    problem.writeProb(str(path), "l" if path.suffix == ".lp" else "")
    problem.optimize()
    return problem.attributes.objval


def by_pyomo(path, columns, rows, maximize, constant):
    """It only writes, as do the two below."""
    import pyomo.environ as pyomo

    model = pyomo.ConcreteModel()
    x = [pyomo.Var(bounds=(finite(lower), finite(upper))) for _, _, lower, upper in columns]
    for column, variable in zip(columns, x):
        model.add_component(column[0], variable)
    total = sum(column[1] * variable for column, variable in zip(columns, x)) + constant
    model.goal = pyomo.Objective(expr=total, sense=pyomo.maximize if maximize else pyomo.minimize)
    for name, terms, lower, upper in rows:
        total = sum(a * x[j] for j, a in terms.items())
        model.add_component(name, pyomo.Constraint(expr=(finite(lower), total, finite(upper))))
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def algebra(columns, rows):
    """The objective's terms, and the name and the relation of each row, in words that two languages share."""

    def relation(total, lower, upper):
        if lower == -math.inf:
            return f"{total} <= {upper}"
        return f"{total} >= {lower}" if upper == math.inf else f"{lower} <= {total} <= {upper}"

    def total(terms):
        return " ".join(f"{a:+} * {columns[j][0]}" for j, a in terms)

    constraints = [(name, relation(total(terms.items()), *limits)) for name, terms, *limits in rows]
    return total(enumerate(column[1] for column in columns)), constraints


def by_glpk(path, columns, rows, maximize, constant):
    objective, constraints = algebra(columns, rows)
    lines = [f"var {name} >= {lower}, <= {upper};".replace(", <= inf", "") for name, _, lower, upper in columns]
    lines.append(f"{'maximize' if maximize else 'minimize'} goal: {objective} {constant:+};")
    lines += [f"s.t. {name}: {relation};" for name, relation in constraints]
    (source := path.with_suffix(".mod")).write_text("\n".join([*lines, "end;", ""]))
    flag = "--wlp" if path.suffix == ".lp" else "--wfreemps"
    subprocess.run(["glpsol", "-m", source, flag, path], check=True, capture_output=True)


def by_lp_solve(path, columns, rows, maximize, constant):
    objective, constraints = algebra(columns, rows)
    lines = [f"{'max' if maximize else 'min'}: {objective} {constant:+};"]
    lines += [f"{name}: {relation};" for name, relation in constraints]
    lines += [f"{name} >= {lower}; {name} <= {min(upper, 1e30)};" for name, _, lower, upper in columns]
    flag = "-wlp" if path.suffix == ".lp" else "-wmps"
    text = "\n".join(lines).replace("*", "")
    subprocess.run(["lp_solve", flag, path], input=text, text=True, check=True, capture_output=True, timeout=10)


def written(writer, folder):
    """The optimum of each file."""
    paths = ((seed, Path(folder, f"{seed}.{ending}")) for seed in range(COUNT) for ending in ("lp", "mps"))
    return {str(path): writer(path, *random_model(seed)) for seed, path in paths}


if __name__ == "__main__":
    if Path(sys.argv[1]).is_dir():
        print(json.dumps(written(by_ortools, sys.argv[1])))
    else:
        by_ortools(Path(sys.argv[1]), *SHOP)
