"""The files that `ipmpy solve` writes. Their paths are checked before anything is solved."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

import ipmpy
from ipmpy.cli import exits
from ipmpy.cli.models import STANDARD_INPUT
from ipmpy.errors import InputError
from ipmpy.io.atomic import atomic_write
from ipmpy.io.formats import split_ending

PLACEHOLDER = "{name}"
_ENDINGS = {
    "solution": (".json", ".csv", ".sol"),
    "plot": (".png", ".svg", ".pdf"),
    "basis": (),
    "repaired": (".mps", ".qps", ".lp"),
}

Paths = dict[str, Path]


def add_output_flags(group: argparse._ArgumentGroup) -> None:
    for flag, text in (
        ("--solution", "write the solution or certificate, as .json, .csv or .sol"),
        ("--basis", "write the optimal basis in MPS form; this turns crossover on"),
        ("--repaired", "write the repaired model, as .mps, .qps or .lp; this turns --repair on"),
        ("--plot", "draw the convergence, as .png, .svg or .pdf (needs matplotlib)"),
    ):
        group.add_argument(flag, metavar="PATH", help=text)


def planned(args: argparse.Namespace) -> list[Paths]:
    """For each model, the path of each file that is asked for."""
    patterns = {kind: getattr(args, kind) for kind in _ENDINGS if getattr(args, kind) is not None}
    plans = [
        {kind: Path(text.replace(PLACEHOLDER, _stem(file))) for kind, text in patterns.items()}
        for file in args.files
    ]
    models, taken = set(map(os.path.realpath, args.files)), set()
    for kind, path in (item for plan in plans for item in plan.items()):
        _check(kind, path)
        place = os.path.realpath(path)
        if place in models:
            raise InputError(f"--{kind} {path} would overwrite a model")
        if place in taken:
            raise InputError(
                f"--{kind} {path} would be written more than once; "
                f"{PLACEHOLDER} in the path stands for each model's name"
            )
        taken.add(place)
    return plans


def write(paths: Paths, problem: ipmpy.Problem, result: ipmpy.Result) -> None:
    if "solution" in paths:
        ipmpy.write_solution(problem, result, paths["solution"])
    if "plot" in paths:
        from ipmpy.lab import plot_history

        with atomic_write(paths["plot"], "wb") as file:
            title = f"Convergence on {problem.name}" if problem.name else "Convergence"
            plot_history(result, title=title).savefig(file, format=paths["plot"].suffix[1:].lower())
    if "basis" in paths:
        if result.col_status is None:
            exits.warn(f"no optimal basis was found, so {paths['basis']} is not written")
        else:
            ipmpy.write_basis(problem, result, paths["basis"])


def write_repaired(paths: Paths, repair: ipmpy.Repair | None) -> None:
    if "repaired" in paths:
        if repair is None:
            exits.warn(f"no repair was made, so {paths['repaired']} is not written")
        else:
            ipmpy.write(repair.problem, paths["repaired"])


def _stem(file: str) -> str:
    if file == STANDARD_INPUT:
        return "stdin"
    stem = Path(file).stem
    return Path(stem).stem if split_ending(file)[1] else stem


def _check(kind: str, path: Path) -> None:
    from importlib.util import find_spec

    endings = _ENDINGS[kind]
    if path.is_dir():
        raise InputError(f"--{kind} {path} is a folder; give a file's name")
    if endings and path.suffix.lower() not in endings:
        raise InputError(f"--{kind} {path} must end in {' or '.join(endings)}")
    if not path.parent.is_dir():
        raise InputError(f"--{kind} {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"--{kind} {path}: the folder cannot be written to")
    if kind == "plot" and find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")
