"""Small model files that the tests of several readers vary."""

MPS = """NAME demo
ROWS
 N cost
 L cap
 G need
 E mix
COLUMNS
    x cost 1 cap 1.0D0
    x need 1/3
    y cost -2.5 cap 1
    y mix 1
RHS
    rhs cap 10 need 1
    rhs mix 4 cost -7
BOUNDS
 UP bnd x 8
ENDATA
"""


SHOP = "Maximize\n 3 x + 2 y\nSubject To\n cap: x + y <= 10\nEnd\n"


def sides(items):
    return [(item.lower, item.upper) for item in items]
