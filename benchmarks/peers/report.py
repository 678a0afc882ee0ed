"""The figures of a comparison."""

from __future__ import annotations

import json
from collections.abc import Sequence
from math import inf, nan
from pathlib import Path
from statistics import geometric_mean, median
from typing import TYPE_CHECKING, NamedTuple

from ipmpy import Status, lab
from ipmpy.io.atomic import atomic_write
from ipmpy.lab.plots import COLOURS

from .solvers import SOLVERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHIFT = 0.01  # seconds, in the shifted geometric mean
BEST_PEER = "best-peer"


class Record(NamedTuple):
    """One solver on one model. `fault` is empty where the answer is right."""

    name: str
    solver: str
    seconds: float
    iterations: int
    megabytes: float | None
    fault: str

    def __str__(self) -> str:
        fault = f" [{self.fault}]" if self.fault else ""
        return f"{self.solver} {self.seconds:.4f}s/{self.iterations}{fault}"


def costs(records: Sequence[Record]) -> dict[str, list[float]]:
    """Each solver's seconds on each model, infinite for a miss."""
    table: dict[str, list[float]] = {}
    for record in records:
        table.setdefault(record.solver, []).append(inf if record.fault else record.seconds)
    return table


def against_best_peer(records: Sequence[Record]) -> list[Record]:
    """ipmpy's records, and for each model that of the fastest other solver that is right."""
    best: dict[str, Record] = {}
    for record in sorted(records, key=lambda record: (bool(record.fault), record.seconds)):
        if record.solver != "ipmpy":
            best.setdefault(record.name, record._replace(solver=BEST_PEER))
    own = [record for record in records if record.solver == "ipmpy"]
    return own + [best[name] for name in dict.fromkeys(r.name for r in records) if name in best]


def summary(records: Sequence[Record], limit: float) -> str:
    """A Markdown table, in which a miss is charged the time limit."""
    table = costs(records)
    peers = [seconds for solver, seconds in table.items() if solver != "ipmpy"]
    if len(peers) > 1:
        table[BEST_PEER] = list(map(min, *peers))
    means = {solver: _shifted_mean(seconds, limit) for solver, seconds in table.items()}
    rows = [["solver", "right", "wrong verdicts", "mean time", "ratio", "median iterations"]]
    for solver, seconds in table.items():
        own = [record for record in records if record.solver == solver]
        iterations = [record.iterations for record in own if not record.fault]
        rows.append([
            solver,
            f"{sum(cost < inf for cost in seconds)} of {len(seconds)}",
            str(sum(record.fault.startswith("WRONG") for record in own)),
            f"{means[solver]:.4f} s",
            f"{means[solver] / next(iter(means.values())):.2f}",
            f"{median(iterations):g}" if iterations else "-",
        ])  # fmt: skip
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def save(records: Sequence[Record], folder: Path, name: str) -> None:
    """Write every record, and the performance profile of the times."""
    data, picture = folder / f"{name}.json", folder / f"{name}.png"
    with atomic_write(data, "w") as file:
        json.dump([record._asdict() for record in records], file, indent=1)
    with atomic_write(picture, "wb") as file:
        profile(records, name).savefig(file, format="png")
    print(f"\nThe records are in {data}, and the performance profile in {picture}.")


def profile(records: Sequence[Record], name: str) -> Figure:
    colours = dict(zip(SOLVERS, COLOURS, strict=False)) | {BEST_PEER: "dimgray"}
    title = f"Solve times on {name}"
    return lab.plot_profile(_comparison(records), "seconds", title=title, colours=colours)


def _comparison(records: Sequence[Record]) -> lab.Comparison:
    runs = {}
    for name, solver, seconds, iterations, _, fault in records:
        status = Status.INACCURATE if fault else Status.OPTIMAL
        runs[name, solver] = lab.Run(status, fault, nan, iterations, iterations, seconds)
    names, solvers = (list(dict.fromkeys(keys)) for keys in zip(*runs, strict=True))
    return lab.Comparison(names, solvers, runs)


def _shifted_mean(seconds: Sequence[float], limit: float) -> float:
    return geometric_mean(min(cost, limit) + SHIFT for cost in seconds) - SHIFT
