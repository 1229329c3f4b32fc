"""True statements, each with its assumptions, for the benchmark of written arguments and for their tests."""

# Each stands for a kind of argument.
KINDS = {
    "means": ("(a + b)/2 >= sqrt(a*b)", "a >= 0", "b >= 0"),
    "order quantity": ("K*D/Q + h*Q/2 >= sqrt(2*K*D*h)", "K > 0", "D > 0", "h > 0", "Q > 0"),
    "risk pooling": ("sqrt(u**2 + v**2 + 2*rho*u*v) <= u + v", "u >= 0", "v >= 0", "-1 <= rho <= 1"),
    "Scarf": ("(sqrt(s**2 + (q - m)**2) - (q - m))/2 >= Max(m - q, 0)", "s >= 0"),
    "log above a parabola": ("log(1 + x) >= x - x**2/2", "x >= 0"),
    "log above a quotient": ("log(1 + x) >= x/(1 + x)", "x >= 0"),
    "Bernoulli": ("(1 + x)**n >= 1 + n*x", "x >= -1", "n >= 1"),
    "cosh": ("cosh(x) <= exp(x**2/2)",),
    "limit of 1/e": ("(1 - 1/n)**n <= exp(-1)", "n >= 1"),
    "constant gap": ("2*x - 3 < 2*x",),
    "derivative": ("diff(K*D/Q + h*Q/2, Q, 2) > 0", "K > 0", "D > 0", "Q > 0"),
    "base of a logarithm": ("log(x, 2) >= log(x, 4)", "x >= 1"),
    "constants": ("log(3, 2) > exp(1) - 1.14",),
    "worst square": ("Max((d + r)**2, (d - r)**2) == (Abs(d) + r)**2", "r > 0"),
}

# These are of the kind that the appendices of papers on inventories, robust plans and online algorithms use.
APPENDIX = {
    "cost of a wrong order quantity": ("(q/Q + Q/q)/2 >= 1", "q > 0", "Q > 0"),
    "powers of two": ("(t + 1/t)/2 <= 3/(2*sqrt(2))", "1/sqrt(2) <= t <= sqrt(2)"),
    "square root law": ("sqrt(a + b) <= sqrt(a) + sqrt(b)", "a >= 0", "b >= 0"),
    "two norms": ("Abs(x) + Abs(y) <= sqrt(2*(x**2 + y**2))",),
    "triangle": ("Abs(x + y) <= Abs(x) + Abs(y)",),
    "pooled shortage": ("Max(x + y, 0) <= Max(x, 0) + Max(y, 0)",),
    "sales and leftovers": ("Min(q, d) == q - Max(q - d, 0)",),
    "critical ratio": ("0 < (p - c)/(p - s) < 1", "0 <= s < c < p"),
    "Young": ("x*y <= epsilon*x**2/2 + y**2/(2*epsilon)", "epsilon > 0"),
    "price of anarchy": ("x*y <= x**2 + y**2/4",),
    "greedy": ("1 - exp(-x) >= (1 - exp(-1))*x", "0 <= x <= 1"),
    "multiplicative weights": ("log(1 - x) >= -x - x**2", "0 <= x <= 1/2"),
    "second order of exp": ("exp(-x) <= 1 - x + x**2/2", "x >= 0"),
    "Chernoff": ("(1 + d)*log(1 + d) - d >= d**2/(2 + d)", "d >= 0"),
    "Gibbs": ("p*log(p/q) >= p - q", "p > 0", "q > 0"),
    "Pinsker": ("p*log(p/q) + (1 - p)*log((1 - p)/(1 - q)) >= 2*(p - q)**2", "0 < p < 1", "0 < q < 1"),
    "compound interest": ("(1 + r/n)**n <= exp(r)", "r >= 0", "n > 0"),
    "Fenchel": ("x*y <= exp(x) + y*log(y) - y", "y > 0"),
    "weighted means": ("a**t*b**(1 - t) <= t*a + (1 - t)*b", "a > 0", "b > 0", "0 <= t <= 1"),
    "smooth maximum": ("log(exp(x) + exp(y)) >= Max(x, y)",),
}
