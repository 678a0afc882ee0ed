"""`python tests/stress.py 20000` solves that many models of known verdict and lists every miss.

Half are exact and badly scaled, and half have computed data.
"""

import sys
from collections import Counter

from computed_models import FAMILIES, computed_model
from known_verdicts import fault, numbered_model

import ipmpy


def main(count, first=0):
    tally, names = Counter(), list(FAMILIES)
    for number in range(first, first + count):
        seed, is_computed = divmod(number, 2)
        name = names[seed % len(names)] if is_computed else "exact"
        known = computed_model(name, seed) if is_computed else numbered_model(seed)
        result = ipmpy.solve(known.problem, presolve=seed % 7 > 0, threads=1, **known.options)
        found = fault(known, result)
        tally["wrong" if found.startswith("WRONG") else "missed" if found else "right"] += 1
        if found:
            print(name, seed, known.status, known.problem, found, flush=True)
    print(dict(tally))
    return tally["wrong"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
