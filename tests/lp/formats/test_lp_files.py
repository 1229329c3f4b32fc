"""LP files with a section Parameters or a quadratic objective, held against their twins in numbers."""

import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given

import minimaxlp as mm
from minimaxlp.lp.expressions import text_of
from minimaxlp.lp.formats.reading import parse_model
from minimaxlp.lp.model import general_of
from random_entries import expressions, value_by_sympy, values


def text(objective="x + y", rows="r: x + y >= 1", bounds="", declared="a = 2\n b = 3"):
    """Return a file whose objective is in line 2, its row in 4, its bounds in 6, and its section from line 8."""
    section = f"Parameters\n {declared}\n" if declared else ""
    return f"Minimize\n {objective}\nSubject To\n {rows}\nBounds\n {bounds}\n{section}End\n"


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    "part, written, twin",
    [
        ("objective", "a x - b y + a b - 1", "2 x - 3 y + 5"),
        ("objective", "2 a x + (b - a)y", "4 x + y"),
        ("objective", "a*b*x + y*a", "6 x + 2 y"),
        ("objective", "x/a + b/a/2 y", "0.5 x + 0.75 y"),
        ("objective", "1/2 a x + a^2/3 y", "x + 4/3 y"),
        ("objective", "-a^2 x + a**-b y", "-4 x + 1/8 y"),
        ("objective", "a(1+b) x + a (y - b(x - a))", "2 x + 2 y + 12"),
        ("objective", "max(a,b) x + min(a, 1) y + abs(a-b) + sqrt(2a)", "3 x + y + 3"),
        ("objective", "x + y + 2 gen + a st", "x + y + 2 gen + 2 st"),
        ("objective", "a\n x + 2\n y", "2 x + 2 y"),
        ("objective", "x + y + a flow(a,1) + b x[b]", "x + y + 2 flow(a,1) + 3 x[b]"),
        ("rows", "r: a x + b = y - a b", "r: 2 x - y = -9"),
        ("rows", "r: a <= x + y", "r: x + y >= 2"),
        ("rows", "r: -a <= x + y + b <= 2 b", "r: -5 <= x + y <= 3"),
        ("rows", "r: 9 >= x + y >= a", "r: 9 >= x + y >= 2"),
        ("rows", "r: -inf <= x <= a\n y <= 1e30", "r: x <= 2\n y <= inf"),
        ("rows", "x <= a\n b y >= 1\n -a y <= b\n (a) x = 1", "x <= 2\n 3 y >= 1\n -2 y <= 3\n 2 x = 1"),
        ("rows", "r: (a - 2) x + y >= 1", "r: y >= 1"),
        ("bounds", "-a <= x <= a + b\n y = a/b", "-2 <= x <= 5\n y = 2/3"),
        ("bounds", "x <= a y >= b", "x <= 2 y >= 3"),
        ("bounds", "a b >= x\n -inf <= y <= (a)\n", "x <= 6\n -inf <= y <= 2"),
        ("bounds", "x free\n y <= a - b", "x free\n y <= -1"),
    ],
)
def test_a_file_reads_as_its_twin_in_numbers(part, written, twin):
    expected = parse_model(text(**{part: twin}, declared=""))
    assert parse_model(text(**{part: written})) == expected
    assert parse_model(text(**{part: written}, declared="a, b")).subs(a=2, b=3) == expected


@pytest.mark.usefixtures("quiet")
@given(expressions, values)
def test_any_expression_has_sympys_value_in_every_place(pair, at):
    def model(entry, declared):
        rows = f"r: {entry} x <= {entry} y + {entry}\n s: -{entry} <= x + y <= {entry}"
        return parse_model(text(f"{entry} x + y - {entry}", rows, f"-{entry} <= y <= {entry}", declared))

    declared = "\n".join(f"{name} = {value}" for name, value in at.items())
    assert model(f"({text_of(pair[0])})", declared) == model(f"({value_by_sympy(pair[1], at)})", "unused = 1")


def test_the_section_gives_values_conditions_names_and_abbreviations():
    declared = "a = 1/3 \\ a note\n\n 0 < a <= 1;\n p > c\n d[1,x]=-2e1\n gen, n\n top = 2 a + n"
    model = parse_model(text("(p - c) x + gen y + d[1,x]", "r: x <= top", declared=declared), "shop.lp")
    assert model.parameters == {"a": Fraction(1, 3), "p": None, "c": None, "d[1,x]": -20, "gen": None, "n": None}
    assert [(str(c), c.source) for c in model.declarations.conditions] == [
        ("0 < a", "shop.lp, line 10"),
        ("a <= 1", "shop.lp, line 10"),
        ("p > c", "shop.lp, line 11"),
    ]
    assert model.subs(a=1, n=5, p=2, c=1, gen=0).rows[0].rhs == 7


@pytest.mark.parametrize("keyword", ["PARAMETERS", "parameters \\ the data", "  Parameters", "Parameters:"])
def test_the_keyword_has_several_spellings(keyword):
    assert parse_model(text("a x + b y").replace("Parameters", keyword)).parameters == {"a": 2, "b": 3}


@pytest.mark.parametrize(
    "body, rows, columns",
    [
        ("min\n x + 2\nparameters\nst\n x >= 1\nEnd", ("c1",), ("x", "parameters")),
        ("min\n x\nst\nparameters:\n x = 1\nEnd", ("parameters",), ("x",)),
        ("min\n x\nst\n r: x +\nparameters\n - y >= 1\nEnd", ("r",), ("x", "parameters", "y")),
        ("min\n x\nst\n r: x + 2\n parameters\n - y >= 1\nEnd", ("r",), ("x", "parameters", "y")),
        ("min\n parameters + y\nst\n r: y >= 1\nGeneral\nparameters\ny\nEnd", ("r",), ("parameters", "y")),
    ],
)
@pytest.mark.usefixtures("quiet")
def test_a_row_or_a_column_may_be_called_parameters(body, rows, columns):
    model = parse_model(body, relax=True)
    assert (model.row_names, model.column_names, model.parameters) == (rows, columns, {})


def test_a_column_may_be_called_parameters_beside_the_section():
    model = parse_model(text("a Parameters + b x + y"))
    assert model.column_names == ("Parameters", "x", "y") and model.parameters == {"a": 2, "b": 3}


@pytest.mark.parametrize(
    "parts, message",
    [
        ({"objective": "gas x"}, "line 2: 'gas' multiplies 'x'.*declare the coefficient under Parameters"),
        ({"objective": "x +\n (a - c) y"}, "line 3: 'c' multiplies 'y'"),
        ({"objective": "gas x", "declared": ""}, "line 2: .*declare that in a last section Parameters"),
        ({"objective": "gas * x", "declared": ""}, "line 2: .*in a last section Parameters"),
        ({"rows": "r: x/yeild >= 1"}, "line 4: 'yeild' stands in a divisor.*declare it"),
        ({"bounds": "x <= cap"}, "line 6: 'cap' stands in a limit.*Parameters"),
        ({"bounds": "x <= a + cap"}, "line 6: 'cap' stands in a limit.*declare it"),
        ({"declared": "a = 2\n a < 1"}, "line 9: the condition a < 1 fails at a = 2; give another value"),
        ({"rows": "r: x / (a - 2) >= 1"}, "line 4: the model divides by a - 2, which is zero at a = 2; give another"),
        ({"rows": "r: 0 x / (a - 2) >= 1"}, "line 4: the model divides by a - 2"),
        ({"rows": "r: x / (a - a) >= 1"}, "line 4: a term divides by zero"),
        ({"declared": "a = 1/0"}, "line 8: a term divides by zero"),
        ({"declared": "a = 0\n b = 1/a"}, "line 9: the model divides by a"),
        ({"rows": "a: x >= b"}, "line 4: 'a' is used as a row, but line 8 declares it.*rename"),
        ({"bounds": "a <= 4"}, "line 6: 'a' is used as a column"),
        ({"bounds": "0 <= a <= 4"}, "line 6: 'a' is used as a column"),
        ({"bounds": "a free"}, "line 6: 'a' is used as a column"),
        ({"bounds": "General\n a"}, "line 7: 'a' is used as a column"),
        ({"rows": "r: a <= 4"}, "line 4: the row has no column"),
        ({"rows": "r: x != a"}, "line 4: expected one of"),
        ({"declared": "a = 1\n a = 2"}, "line 9: 'a' already has a value, from line 8"),
        ({"declared": "a = a + 1"}, "line 8: .*not by itself"),
        ({"declared": "a = inf"}, "line 8: a parameter is a finite number"),
        ({"declared": "a = 1,5"}, "line 8: expected an operator"),
        ({"declared": "a = 1 000"}, "line 8: expected an operator"),
        ({"declared": "a = 5 kg"}, "line 8: 'kg' .*not declared"),
        ({"declared": "a 5"}, "line 8: expected one value"),
        ({"declared": "a ="}, "line 8: .*the end of the line"),
        ({"declared": "a = __import__('os')"}, "line 8: .*not declared"),
        ({"objective": "exp(1) + x"}, "line 2: .*rename it if it is a column"),
        ({"objective": "sqrt(a) x"}, "line 8: the cost of column 'x' .* no fraction"),
        ({"objective": "a^101 x"}, "line 2: .*degree 100"),
        ({"objective": "9^9^9 x"}, "line 2: .*too large"),
        ({"objective": "(" * 60 + "a" + ")" * 60 + " x"}, "line 2: .*limit of 50"),
        ({"declared": "a = " + "1+" * 10_001 + "1"}, "line 8: .*20,000 characters"),
        ({"declared": "\n".join(["p0", *(f"p{k + 1} = max(p{k}, p{k})" for k in range(40))])}, "too large"),
    ],
)
def test_bad_input_is_refused_with_its_line_and_a_remedy(parts, message):
    with pytest.raises(mm.InputError, match=f"^shop.lp, (?!.*shop.lp).*{message}"):
        parse_model(text(**parts), "shop.lp")


def test_a_parameter_without_a_value_stops_a_numeric_command():
    with pytest.raises(mm.InputError, match=r"shop.lp, line 9: the parameter 'b' has no value.*b = VALUE"):
        mm.solve(parse_model(text("a x + b y", declared="a = 1\n b > 0"), "shop.lp"))


@pytest.mark.parametrize(
    "parts, message",
    [
        ({}, "line 8: the parameter 'demand' is used nowhere"),
        ({"objective": "demand x", "rows": "r: x = demnd"}, "line 4: 'demnd' is not declared.*write 'demand'"),
        ({"bounds": "x <= 1 - demand"}, "line 6: column 'x' has a negative upper bound"),
        ({"bounds": "x <= demand", "declared": "demand = 1e30"}, "line 8: .*still counts as finite"),
    ],
)
def test_likely_slips_get_a_warning(parts, message):
    with pytest.warns(mm.InputWarning, match=message):
        parse_model(text(**{"declared": "demand = 2"} | parts))


def test_a_quadratic_objective_is_read_only_on_request(tmp_path):
    written = text("a x - [ b x^2 + 2 x*y + y * x + y ^2 ]/2")
    model = parse_model(written, takes_quadratic=True)
    assert model.quadratic == {(0, 0): Fraction(-3, 2), (0, 1): Fraction(-3, 2), (1, 1): Fraction(-1, 2)}
    assert str(general_of(model).quadratic[0, 0]) == "-0.5*b"
    assert (0, 0) not in model.subs(b=0).quadratic
    plain = text("x + [ 4 y ^ 2 ] / 2", declared="")
    assert parse_model(plain, takes_quadratic=True).quadratic == {(1, 1): 2}
    for content in (written, plain):
        (path := tmp_path / "firm.lp").write_text(content)
        for command in (mm.solve, lambda path: mm.plan(path, radius=1, penalty="l1")):
            with pytest.raises(mm.InputError, match=r"line 2: the model has a quadratic term.*formulas"):
                command(path)
    with pytest.raises(mm.InputError, match="line 4: the model has a quadratic term"):
        parse_model(text("[ x^2 ] / 2", "r: [ x^2 ] <= 1"), takes_quadratic=True)


def test_reading_does_not_load_sympy(tmp_path):
    (path := tmp_path / "shop.lp").write_text(text("a^2 x + max(a, b) y / b", declared="a = 2\n b = 3\n 0 < a < b"))
    code = "import sys, minimaxlp; minimaxlp.read(sys.argv[1]); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == 0
