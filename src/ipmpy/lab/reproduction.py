"""Rerun the tables of the source papers.

published.csv has a row for each legible cell: the count that the paper prints, and the count of
an independent implementation under the rules of `PAPERS`.
"""

from __future__ import annotations

import csv
import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import ipmpy
from ipmpy import examples
from ipmpy._messages import RULE_MET
from ipmpy.errors import InputError, OptionError, suggestion
from ipmpy.lab.batch import solve_all
from ipmpy.lab.formulas import formula
from ipmpy.lab.sweep import model_files
from ipmpy.lab.table import Cell, Table
from ipmpy.options import FULL_NEWTON, PATH_FOLLOWING
from ipmpy.problems import LCP, Problem
from ipmpy.result import Result, Status

# A cell is slow if its expected steps times n^2 (GCK, whose matrices fill) or n pass this.
SLOW_WORK = 3e7


class Entry(NamedTuple):
    """A cell of a published table."""

    paper: str
    table: int
    problem: str
    n: int
    kernel: str
    parameters: str
    theta: str
    published: int
    independent: str  # a count, "fail", or empty


class Paper(NamedTuple):
    title: str
    options: Callable[[Entry], dict[str, Any]]
    account: str


def _gck_options(entry: Entry) -> dict[str, Any]:
    xi = {key: float(value) for key, value in (p.split("=") for p in entry.parameters.split(";"))}
    stop = {"tau": 1 / 16, "eps": 1e-4} if entry.table <= 2 else {"tau": 2 * entry.n, "eps": 1e-8}
    return {"method": FULL_NEWTON, **xi, **stop}


def _feasible(step: str, mu0: float, eps: float, tau: float | None = None) -> Any:
    fixed = {"method": PATH_FOLLOWING, "step": step, "mu0": mu0, "eps": eps}
    return lambda entry: {"tau": tau or entry.n, **fixed}


PAPERS = {
    "G23": Paper(
        "Guerdouh, Chikouche, Touil, Yassine 2023: hyperbolic-logarithmic kernels for LP",
        _feasible("ratio_frozen", mu0=1, eps=1e-8),
        "These tables reproduce under four conventions that the paper does not state, which "
        "step='ratio_frozen' follows. Above all, the Newton matrix is kept through each outer "
        "iteration, so the published ranking at theta >= 0.9 largely reflects that. The paper's "
        "coth2_log runs paired psi' with a psi of another growth coefficient, so the true kernel "
        "matches about half of its cells. Cells with a parameter outside its kernel's range are "
        "not rerun.",
    ),
    "M19": Paper(
        "Moaberfard, Fathi-Hafshejani, Fakharzadeh 2019: an exponential-trigonometric kernel",
        _feasible("backtrack", mu0=1, eps=1e-8, tau=3),
        "These tables cannot be reproduced: the paper steps by an approximation of the "
        "theoretical step that it does not give, and its reported gaps contradict tau = 3. The "
        "measured counts use step='backtrack'. The theoretical step takes hundreds of times more "
        "steps than published.",
    ),
    "TP": Paper(
        "The two-parameter logarithmic kernel for monotone LCP",
        _feasible("closed_form", mu0=1.5, eps=1e-4),
        "These tables cannot be reproduced. With the paper's closed-form step, the published "
        "counts are 2 to 3 times the measured ones at theta = 0.3, and about a tenth of them at "
        "0.95. The paper states no start. The trend does reproduce: fewer steps as beta falls.",
    ),
    "GCK": Paper(
        "Guerdouh, Chikouche, Kheirfam: an infeasible full-Newton method for monotone LCP",
        _gck_options,
        "The counts are outer iterations, which follow from theta alone and say nothing of the "
        "kernel. Table 2 reproduces, but for misprints (355 for 335, 126 for 162). The Netlib "
        "tables cannot be reproduced exactly, since they omit xi_p and xi_d: the reruns take the "
        "norms of a solution, and some lose positivity from theta = 0.25. They use the paper's "
        "map to an LCP, which relaxes Ax = b to Ax <= b. The rival method on the self-dual "
        "embedding has no stated step rule, and is not rerun.",
    ),
}


class _Count(NamedTuple):
    entry: Entry
    measured: int | None
    note: str = ""


class Outcome(_Count):
    """A cell's count. `status` is that of its run, if there was one, and no item of the tuple."""

    status: Status | None = None


@dataclass(repr=False)
class Reproduction:
    """A paper's cells, each with the count measured now or the reason why there is none."""

    paper: str
    cells: list[Outcome]

    def table(self) -> Table:
        """The published and the measured counts, side by side, and how each run ended."""
        header = ["table", "problem", "n", "kernel", "theta", "published", "measured", "note"]
        return Table(
            [*header, "status"],
            [
                [*_columns(cell.entry), cell.measured or "", cell.note, str(cell.status or "")]
                for cell in self.cells
            ],
        )

    def summary(self) -> str:
        """How many cells match, and the account of those that do not."""
        paper = PAPERS[self.paper]
        rerun = [cell for cell in self.cells if not cell.note.startswith("not rerun")]
        equal = sum(cell.measured == cell.entry.published for cell in rerun)
        counts = (
            f"{len(rerun)} of {len(self.cells)} cells rerun; {equal} equal the published count."
        )
        statuses = Counter(cell.status for cell in rerun).most_common()
        if statuses:
            counts += f"\nStatuses: {', '.join(f'{count} {name}' for name, count in statuses)}."
        return "\n".join([paper.title, counts, fill(paper.account, 100)])

    def __str__(self) -> str:
        return f"{self.table()}\n\n{self.summary()}"

    def __repr__(self) -> str:
        return f"<Reproduction of {len(self.cells)} cells of {self.paper}>"


def reproduce(
    paper: str,
    table: int | None = None,
    *,
    max_n: int | None = None,
    slow: bool = False,
    netlib: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Reproduction:
    """Rerun a paper's tables.

    Args:
        paper: "G23", "M19", "TP" or "GCK".
        table: The number of one table; all by default.
        max_n: Leave out the cells with more variables.
        slow: Also rerun the cells that take from seconds to minutes each.
        netlib: A folder with the Netlib models, for GCK's tables on them.
        workers, progress: As for `solve_many`.
    """
    key = str(paper).upper()
    if key == "KMB":
        raise InputError("KMB has no tables; the examples qp and entropy run its method")
    if key not in PAPERS:
        raise InputError(f"unknown paper {paper!r}. {suggestion(paper, PAPERS)}")
    entries = [entry for entry in _entries() if entry.paper == key]
    tables = sorted({entry.table for entry in entries})
    if table is not None and table not in tables:
        raise InputError(f"the tables of {key} are {', '.join(map(str, tables))}, not {table!r}")
    chosen = [e for e in entries if table in (None, e.table) and (max_n is None or e.n <= max_n)]
    models = {} if netlib is None else {k.lower(): v for k, v in model_files(Path(netlib)).items()}
    reasons = {entry: _why_not(entry, slow, models) for entry in chosen}
    rerun = [entry for entry in chosen if not reasons[entry]]
    problems = {size: _problem(*size, models) for size in {(e.problem, e.n) for e in rerun}}
    items = [(*problems[entry.problem, entry.n], _options(entry)) for entry in rerun]
    results = dict(zip(rerun, solve_all(items, workers, progress), strict=True))
    cells = [
        _outcome(e, results[e]) if e in results else Outcome(e, None, f"not rerun: {reasons[e]}")
        for e in chosen
    ]
    return Reproduction(key, cells)


@cache
def _entries() -> list[Entry]:
    _, *rows = csv.reader(files("ipmpy.lab").joinpath("published.csv").read_text().splitlines())
    counts = [Entry._fields.index(name) for name in ("table", "n", "published")]
    return [Entry._make(int(v) if j in counts else v for j, v in enumerate(row)) for row in rows]


def _kernel(entry: Entry) -> ipmpy.Kernel:
    has_xi = entry.parameters.startswith("xi_")
    return ipmpy.kernel(entry.kernel if has_xi else f"{entry.kernel}:{entry.parameters}")


def _columns(entry: Entry) -> list[Cell]:
    return [entry.table, entry.problem, entry.n, _label(entry), entry.theta, entry.published]


def _label(entry: Entry) -> str:
    try:
        return str(_kernel(entry))
    except OptionError:
        name, _, value = entry.parameters.partition("=")
        return f"{entry.kernel}({name}={float(value):g})"


def _why_not(entry: Entry, slow: bool, models: dict[str, Path]) -> str:
    try:
        _kernel(entry)
    except OptionError:
        return "parameter out of range"
    if entry.problem.endswith("_selfdual"):
        return "no stated step rule"
    if entry.problem not in examples.NAMES and entry.problem not in models:
        return "needs the Netlib file"
    steps = int(entry.independent) if entry.independent.isdigit() else entry.published
    work = steps * entry.n ** (2 if entry.paper == "GCK" else 1)
    return "slow" if work > SLOW_WORK and not slow else ""


def _problem(name: str, n: int, models: dict[str, Path]) -> tuple[Problem, Any]:
    if name in examples.NAMES:
        return examples.get(name, n)
    return _printed_map(ipmpy.read(models[name])), None


def _options(entry: Entry) -> dict[str, Any]:
    theta = formula(entry.theta)(entry.n)
    return {"kernel": _kernel(entry), "theta": theta, **PAPERS[entry.paper].options(entry)}


def _outcome(entry: Entry, result: Result) -> Outcome:
    # The infeasible starts of lp3 and lp4 end by the paper's rule, though not at the optimum.
    if RULE_MET not in result.message:
        outcome = Outcome(entry, None, re.split("[:;.]", result.message)[1].strip())
    else:
        count = result.outer_iterations if entry.paper == "GCK" else result.iterations
        outcome = Outcome(entry, count, "" if count == entry.published else "differs")
    outcome.status = result.status
    return outcome


def _printed_map(problem: Any) -> LCP:
    """M = [[0, A'], [-A, 0]] and q = (c, b), for the slack form of an LP with x >= 0."""
    has_upper = np.isfinite(problem.row_upper)
    signs = sp.csc_array(sp.diags(np.where(has_upper, 1.0, -1.0)))
    slacks = signs[:, np.flatnonzero(problem.row_lower < problem.row_upper)]
    A = sp.hstack([problem.A, slacks])
    b = np.where(has_upper, problem.row_upper, problem.row_lower)
    q = np.concatenate([problem.c, np.zeros(slacks.shape[1]), b])
    return LCP(sp.bmat([[None, A.T], [-A, None]]), q)
