"""Solve a folder of LPs and QPs with ipmpy and its peers, check every answer, and compare times.

A reference.csv in the folder (name, file, status, objective) lists the models and their right
answers. Without one, every model file is taken and the solvers are checked against each other.
"""

from __future__ import annotations

import argparse
import csv
import json
import re
import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path

import ipmpy
from ipmpy.errors import InputError, suggestion
from ipmpy.options import Options

from . import report
from .checks import Reference, consensus, fault
from .report import Record
from .solvers import LP_ONLY, SOLVERS, Model
from .timing import timed

MODEL_FILE = re.compile(r"(.+)\.(mps|qps|lp)(\.(gz|bz2|xz))?", re.IGNORECASE)
RACE_MARGIN = 0.7  # seconds, for starting a process and repeating a short solve

Entry = tuple[str, Path, Reference | None]


def entries(folder: Path) -> Iterator[Entry]:
    """The name, file and reference of each model."""
    listing = folder / "reference.csv"
    if not listing.exists():
        seen = set()
        for path in sorted(folder.iterdir()):
            if match := MODEL_FILE.fullmatch(path.name):
                yield path.name if match[1] in seen else match[1], path, None
                seen.add(match[1])
        return
    with listing.open(newline="", encoding="utf-8-sig") as file:
        for line, row in enumerate(csv.DictReader(file, restval=""), 2):
            try:
                objective = float(row["objective"]) if row.get("objective") else None
                reference = Reference(row["status"], objective) if row.get("status") else None
                yield row["name"], folder / row["file"], reference
            except (KeyError, ValueError):
                raise InputError(
                    f"{listing}, line {line}: expected name, file, status and a numeric objective"
                ) from None


def race(entry: Entry, args: argparse.Namespace) -> list[Record]:
    """Every solver on one model."""
    name, path, reference = entry
    model = Model.of(ipmpy.read(path, relax=True))
    runs, peers_limit = {}, args.limit
    for solver in args.solvers:
        options, limit = (args.options, args.limit) if solver == "ipmpy" else ({}, peers_limit)
        runs[solver] = run = timed(partial(SOLVERS[solver][1], **options), model, limit)
        if args.race and solver != "ipmpy":
            known = reference or consensus(model, [run.answer for run in runs.values()])
            if not fault(model, run.answer, known):
                peers_limit = min(peers_limit, run.seconds + RACE_MARGIN)
    reference = reference or consensus(model, [run.answer for run in runs.values()])
    return [
        Record(name, solver, seconds, answer.iterations, memory, fault(model, answer, reference))
        for solver, (answer, seconds, memory) in runs.items()
    ]


def compare(args: argparse.Namespace) -> None:
    Options.parse(args.options)
    for solver in args.solvers:
        if solver not in SOLVERS:
            raise InputError(f"unknown solver {solver!r}. {suggestion(solver, SOLVERS)}")
        import_module(SOLVERS[solver][0])  # so that no solve pays for an import
    chosen = [entry for entry in entries(args.folder) if not args.only or entry[0] in args.only]
    for name in set(args.only) - {entry[0] for entry in chosen}:
        raise InputError(f"{args.folder} has no model named {name!r}")
    args.output.mkdir(parents=True, exist_ok=True)
    records: list[Record] = []
    for entry in chosen:
        try:
            line = race(entry, args)
        except InputError as error:
            print(f"{entry[0]:<14} left out: {error}", flush=True)
            continue
        print(f"{entry[0]:<14}", " | ".join(map(str, line)), flush=True)
        records += line
    if not records:
        raise InputError(f"{args.folder} holds no MPS, QPS or LP file that can be read")
    entered = {record.solver for record in records if record.fault != LP_ONLY} or args.solvers
    records = [record for record in records if record.solver in entered]
    if args.race:
        records = report.against_best_peer(records)
    print("\n" + report.summary(records, args.limit))
    report.save(records, args.output, args.folder.resolve().name)


def main(argv: list[str] | None = None) -> int:
    def words(text: str) -> list[str]:
        return list(dict.fromkeys(text.split(",")))

    parser = argparse.ArgumentParser("python -m benchmarks.peers", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solvers", type=words, default=",".join(SOLVERS), help="%(default)s")
    parser.add_argument("--only", type=words, default=[], help="model names, separated by commas")
    parser.add_argument("--limit", type=float, default=60, help="seconds per solve (%(default)s)")
    parser.add_argument("--race", action="store_true", help="stop a peer that cannot be the best")
    parser.add_argument("--options", type=json.loads, default={}, help="ipmpy's options, as JSON")
    parser.add_argument(
        "--output", type=Path, default="build/compare", help="where results go (%(default)s)"
    )
    try:
        compare(parser.parse_args(argv))
    except (InputError, OSError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
