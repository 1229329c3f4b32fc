"""The smooth losses that the tests of rules, kernels and certificates share."""

LINEX, LOG_COSH = "w*(exp(k*e) - k*e - 1)", "w*log(cosh(e/k))"
CLOSED = ["w*e**4", "w*Abs(e)**(3/2)", LINEX, LOG_COSH, "w*log(1 + exp(e/k))", "w*(sqrt(1 + (e/k)**2) - 1)"]
CLOSED += ["w*e**4 + k*Abs(e)", "w*Max(e, 0)**3 + k*Max(-e, 0)**3", "w*(cosh(e) - 1)"]
ROOTS = ["w*e**4 + k*e**2", "w*(e - k)**4", "Max(w*e**4, k*Abs(e))", f"{LINEX} + Abs(e)"]
IN_PIECES = ["Piecewise((e**4, e > 0), (e**2 + e**4, True))", "Abs(e - 1)**3 + Abs(e + 1)"]


def values_for(kernel, **values):
    return {name: value for name, value in values.items() if name in kernel.arguments}
