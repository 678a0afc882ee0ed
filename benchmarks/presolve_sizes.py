"""What presolve leaves of each LP in a folder, beside what HiGHS's leaves, as a Markdown table.

python -m benchmarks.presolve_sizes FOLDER
"""

import argparse
import time
from pathlib import Path

import numpy as np
from ipmcore.transform.chain import Transform
from ipmcore.transform.presolve.driver import Presolved

import ipmpy
from ipmcore.base.budget import Budget

from .peers.solvers import Model, load_highs
from .presolve import scaled_model


def ours(problem):
    """Rows, columns, nonzeros and CPU seconds."""
    model = scaled_model(problem)
    started = time.process_time()
    A = Presolved(Transform(model), Budget()).model.A
    return A.n_rows, A.n_cols, A.nnz, time.process_time() - started


def theirs(problem):
    highs = load_highs("ipm", Model.of(problem))
    highs.setOptionValue("run_crossover", "off")  # which allows all of its rules
    started = time.process_time()
    highs.presolve()
    seconds = time.process_time() - started
    lp = highs.getPresolvedLp()
    return lp.num_row_, lp.num_col_, len(lp.a_matrix_.value_), seconds


def cell(rows, cols, nonzeros):
    return f"{rows:,} / {cols:,} / {nonzeros:,}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("*.mps*"))
    if not paths:
        parser.error("the folder holds no MPS file")
    print("| Model | Input | ipmpy | HiGHS | Time ratio |\n|---|--:|--:|--:|--:|")
    ratios = []
    for path in paths:
        problem = ipmpy.read(path, relax=True)
        own, peer = ours(problem), theirs(problem)
        floor = np.array([1, 1, 1, 1e-6])  # either may remove everything, within a clock tick
        ratios.append(np.maximum(own, floor) / np.maximum(peer, floor))
        sizes = cell(*problem.A.shape, problem.A.nnz), cell(*own[:3]), cell(*peer[:3])
        print(f"| {path.name.partition('.mps')[0]} | {' | '.join(sizes)} | {ratios[-1][3]:.2f} |")
    rows, cols, nonzeros, seconds = np.exp(np.log(ratios).mean(axis=0))
    print(
        f"\nipmpy over HiGHS, geometric mean of {len(paths)}: rows {rows:.2f}, "
        f"columns {cols:.2f}, nonzeros {nonzeros:.2f}, time {seconds:.2f}"
    )


if __name__ == "__main__":
    main()
