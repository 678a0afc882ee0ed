"""What `kernels`, `compare` and `reproduce` share: kernels in, tables and pictures out."""

from __future__ import annotations

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ipmpy.errors import InputError
from ipmpy.io.atomic import atomic_write
from ipmpy.kernels import Kernel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ipmpy.lab.table import Table

KERNEL_HELP = (
    "a name, a sweep such as exp_tan:p=1,2,3, NAME:best, all, or a .py file that defines "
    "psi, and perhaps dpsi and d2psi"
)
_TABLE_SUFFIXES = {".csv": "csv", ".tex": "latex"}
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=("text", "csv", "latex"), help="default: by --output's suffix, or text")
    add("-o", "--output", metavar="FILE", help="write the table here")


def add_batch_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="solves at once (one a core)")
    parser.add_argument(
        "--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal"
    )


def workers_from(args: argparse.Namespace) -> int | None:
    if args.workers is not None and args.workers < 1:
        raise InputError(f"--workers must be 1 or more, not {args.workers}")
    return args.workers


def kernels_from(words: list[str]) -> list[str | Kernel]:
    return [_from_file(Path(word)) if word.endswith(".py") else word for word in words]


def check_outputs(args: argparse.Namespace) -> None:
    """Fail before a long run, not after it."""
    plot = getattr(args, "plot", None)
    for path in map(Path, filter(None, (args.output, plot))):
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"cannot write {path}: {cause}")
    if plot and Path(plot).suffix.lower() not in _PICTURE_SUFFIXES:
        raise InputError(f"--plot needs a {', '.join(_PICTURE_SUFFIXES)} file, not {plot}")
    if plot and find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install 'ipmpy[plot]'")


def show(table: Table, args: argparse.Namespace, afterword: str = "") -> None:
    """Print or write the table. The afterword stays out of CSV and LaTeX."""
    form = args.format or _TABLE_SUFFIXES.get(Path(args.output or "").suffix.lower(), "text")
    if args.output:
        with atomic_write(args.output) as file:
            file.write(table.format(form) + "\n")
    else:
        print(table.format(form), end="\n\n" if afterword and form == "text" else "\n")
    if afterword:
        print(afterword, file=sys.stdout if args.output or form == "text" else sys.stderr)


def save(figure: Figure, path: str) -> None:
    with atomic_write(path, "wb") as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower())


def _from_file(path: Path) -> Kernel:
    import runpy

    if not path.is_file():
        raise InputError(f"the kernel file {path} does not exist")
    try:
        names: dict[str, Any] = runpy.run_path(str(path))
        if "psi" not in names:
            raise InputError("it does not define psi")
        kernel = Kernel(names["psi"], names.get("dpsi"), names.get("d2psi"), path.stem)
        kernel.check()  # calls each function, so that its mistakes show here
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"cannot use the kernel file {path}: {cause}") from error
    return kernel
