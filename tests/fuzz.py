"""Fuzz one of our parsers with atheris: ``python tests/fuzz.py mps -max_total_time=300``.

Every input must give a result or our own error. What breaks that rule becomes a case in ``test_fuzz_finds.py``.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import minimaxlp as mm
from minimaxlp.lp.uncertain import Kind

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "examples" / "example1.lp"


def model(path):
    found = mm.read(path, relax=True)
    for ending in (".lp", ".mps"):
        with suppress(mm.InputError):
            found.write(copy := path.with_suffix(ending))
            try:
                back = mm.read(copy)
                assert back == found
                if ending == ".lp" and back.parameters == found.parameters:
                    # The two must agree at other values too, unless one of those is refused.
                    with suppress(mm.InputError):
                        values = {name: index + 2 for index, name in enumerate(found.parameters)}
                        assert back.subs(values) == found.subs(values)
            except mm.InputError as error:
                raise AssertionError("what we wrote cannot be read") from error


def quadratic(path):
    from minimaxlp.lp.formats.reading import read_model

    read_model(path, relax=True, takes_quadratic=True)


def expression(path):
    from minimaxlp.symbolic.logic.parser import rebuilt, to_condition, to_expression

    for parse in (to_expression, to_condition):
        with suppress(mm.InputError):
            rebuilt(parse(path.read_text(errors="replace")))


def claims(path):
    from minimaxlp.inputs.claims import read_claims

    read_claims(path)


def table(path):
    from minimaxlp.inputs.uncertainty import read_box

    read_box(mm.read(EXAMPLE), [*Kind], path, parameters=["weight"])


def scenarios(path):
    from minimaxlp.inputs.scenarios import from_file

    list(from_file(mm.read(EXAMPLE), path)[1].chunks())


def stored(pattern):
    return [path.read_text() for path in ROOT.glob(f"tests/stored/{pattern}")]


MPS = """NAME m\nOBJSENSE\n MAX\nROWS\n N c\n L A\n E B\n N f\nCOLUMNS\n x c 1 A .5\n m 'MARKER' 'INTORG'\n y B 1D2 $ no
 m 'MARKER' 'INTEND'\nRHS\n r A 1/3 c 4\nRANGES\n r B -2\nBOUNDS\n UP b x -4\n MI b y\n FX y 1e30\nENDATA\n"""
FIXED_MPS = """NAME\nROWS\n N  c\n G  a b\nCOLUMNS\n    x y       c                  1.0   a b                2.0
RHS\n              a b                  3\nBOUNDS\n UP           x y                  4\nENDATA\n"""
LP = "max\n o: 2x + 3 - y\nst\n -1 <= x + x <= 4\n r: 1 + y =< 2\nbounds\n y free\n -inf <= x <= 1e3\ngeneral\n x\nend"
PARAMETERS = """min\n o: (p - c) x + 2 w y/a + max(a, p)^2\nst\n r: c <= x - w^-1 y <= 2 top\n y + 1 >= d[1,a] x - p
bounds\n -a <= x <= sqrt(a)\nparameters\n p = 3\n a = 4\n w = 1/3\n top = p + 1\n d[1,a] = -2\n c = 0
0 < w <= 1\nend"""
SYMBOLS = "max\n (p - c) x\nst\n a x <= K\nParameters\n p > c != 0\n a, K\nEnd"
QUADRATIC = "max\n a x - [ b x^2 + 2 x * y + y ^2 ] / 2\nst\n x + y <= 3\nParameters\n a = 2\n b > 0\nEnd"
HUBER = "Piecewise((w*e**2/2, Abs(e) <= k), (w*k*(Abs(e) - k/2), True))"

# Each parser, and inputs to start from.
TARGETS = {
    "mps": (model, [MPS, FIXED_MPS]),
    "lp": (model, [LP, EXAMPLE.read_text()]),
    "parameters": (model, [PARAMETERS, SYMBOLS]),
    "quadratic": (quadratic, [QUADRATIC]),
    "expression": (expression, [HUBER, "not 0 < Max(a, 1e-3)**-2 <= 9**9 or Min(b, 1/3) != 2 and c == 1"]),
    "claims": (claims, stored("*.toml")),
    "table": (table, ["row,lower,upper,weight\nA,1,2,3\n", 'Title\nRow;Radius\n"A";4,5 %\nb;1.000,5\n']),
    "scenarios": (scenarios, ["A,B\n1,2\n3e3,1/4\n", 'id;b;note\n1;4,5;"x"\n#N/A\n']),
    "certificate": (lambda path: mm.verify(EXAMPLE, path), stored("**/*.json")),
}


def attempt(target, content, folder):
    (path := Path(folder, "input")).write_bytes(content)
    with warnings.catch_warnings(action="ignore", category=mm.InputWarning), suppress(mm.InputError):
        TARGETS[target][0](path)


def main(target, *flags):
    import atheris

    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as folder:
        with atheris.instrument_imports(include=["minimaxlp"]):
            for index, text in enumerate(TARGETS[target][1]):
                Path(corpus, str(index)).write_text(text)
                attempt(target, text.encode(), folder)
        atheris.Setup([sys.argv[0], corpus, *flags], lambda content: attempt(target, content, folder))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
