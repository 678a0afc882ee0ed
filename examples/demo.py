"""Dispatch a power network hour by hour, and read the prices from the duals.

Then solve the largest example of the papers by their path-following method.

python examples/demo.py [HOURS]
"""

import sys

import ipmpy
from ipmpy import generators

BUSES = 30
PUBLISHED_STEPS = 279  # of Moaberfard, Fathi-Hafshejani and Fakharzadeh, on lp5 with m = 7,500


def dispatch(hours: int) -> bool:
    problem = generators.dispatch(hours, BUSES)
    result = ipmpy.solve(problem, verbose=True)
    print(f"\nCheck on the original data: {ipmpy.verify(problem, result)}")
    if result.status != "optimal":
        return False
    # An hour's first rows balance the buses, so their duals are the prices of power there.
    prices = result.y.reshape(hours, -1)[:, :BUSES]
    print(
        f"{hours} hours cost {result.objective:,.0f}. Power costs {prices.mean():.2f} per MWh "
        f"on average, and from {prices.min():.2f} to {prices.max():.2f} by bus and hour."
    )
    return True


def path_following() -> bool:
    problem, start = ipmpy.examples.get("lp5", n=15000)
    paper = {"kernel": "exp_tan", "theta": 0.99, "tau": 3, "mu0": 1, "eps": 1e-8}
    result = ipmpy.solve(problem, start, method="path-following", **paper)
    factoriser = "CHOLMOD" if result.linear_solver == "cholmod" else "the built-in factoriser"
    print(
        f"\nlp5 with m = {problem.n_rows:,}, by path-following with exp_tan on {factoriser}:\n"
        f"{result.status} after {result.iterations} steps, where the paper reports "
        f"{PUBLISHED_STEPS} with a step rule that it does not give."
    )
    return result.status == "optimal"


def main(hours: int = 168) -> int:
    return 0 if dispatch(hours) and path_following() else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
