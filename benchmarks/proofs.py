"""The time to a verdict and its written argument, for each kind of argument and for twenty inequalities."""

import time

import minimaxlp as mm
from benchmarks.inequalities import APPENDIX, KINDS
from benchmarks.measuring import at_least, at_most, line, table, targets


def main() -> None:
    table("Written arguments, each on its first run", "statement", "verdict", "argument", "CPU s")
    times = []
    argued = 0
    for name, (statement, *assumptions) in (KINDS | APPENDIX).items():
        start = time.process_time()
        proof = mm.prove(statement, assumptions)
        cases = proof.argument or ()
        times.append(time.process_time() - start)
        argued += bool(cases)
        line(name, proof.verdict, ", ".join(case.kind for case in cases) or "none", times[-1])
    targets("Written arguments")
    at_least("statements with an argument", argued, len(times))
    at_most("the slowest, CPU s", max(times), 5)


if __name__ == "__main__":
    main()
