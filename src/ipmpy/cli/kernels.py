"""List the kernel functions, or describe and check some."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ipmpy.cli import exits, lab_flags
from ipmpy.errors import InputError
from ipmpy.kernels import Kernel
from ipmpy.kernels.catalogue import CATALOGUE, NOTATION

if TYPE_CHECKING:
    from ipmpy.lab.table import Cell

EXAMPLES = """\
ipmpy kernels                          the catalogue
ipmpy kernels exp_tan:p=2 --n 1000     one kernel: its formula, bound and best parameters
ipmpy kernels mine.py                  check psi, dpsi and d2psi of your own file
ipmpy kernels log cosh --plot k.png    draw them
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kernels", nargs="*", metavar="KERNEL", help=lab_flags.KERNEL_HELP)
    parser.add_argument("--n", type=int, help="show the best parameters for N variables")
    parser.add_argument("--plot", metavar="FILE", help="draw psi and psi' (.png, .svg or .pdf)")
    lab_flags.add_table_flags(parser)


def run(args: argparse.Namespace) -> int:
    from ipmpy import lab
    from ipmpy.lab import sweep

    lab_flags.check_outputs(args)
    if args.n is not None and args.n < 1:
        raise InputError(f"--n must be 1 or more, not {args.n}")
    named = lab_flags.kernels_from(args.kernels or ["all"])
    kernels = [s.kernel for s in sweep.settings(named, {}) if s.kernel]
    if args.kernels and not args.output and not args.format:
        print("\n\n".join(_description(kernel, args.n) for kernel in kernels))
    else:
        header = ["kernel", "range", "bound / ln(n/eps)", "source"]
        header += [] if args.n is None else [f"best for n = {args.n}"]
        lab_flags.show(lab.Table(header, [_row(kernel, args.n) for kernel in kernels]), args)
    if args.plot:
        lab_flags.save(lab.plot_kernels(kernels), args.plot)
    return exits.OK


def _ranges(kernel: Kernel) -> str:
    return ", ".join(map(str, CATALOGUE[kernel.name].parameters)) if kernel.source else ""


def _row(kernel: Kernel, n: int | None) -> list[Cell]:
    bound = (kernel.bound or "").removesuffix(" ln(n/eps)")
    row: list[Cell] = [str(kernel), _ranges(kernel), bound, kernel.source or ""]
    return row if n is None else [*row, str(kernel.best(n))]


def _description(kernel: Kernel, n: int | None) -> str:
    facts = []
    if kernel.source:
        formula = CATALOGUE[kernel.name].formula
        facts += [("psi(t)", formula)]
        facts += [("where", meaning) for symbol, meaning in NOTATION.items() if symbol in formula]
        facts += [("range", _ranges(kernel)), ("source", kernel.source)]
        facts += [("bound", kernel.bound or "none, as it is no barrier")]
    if n is not None and kernel.parameters:
        facts += [("best", f"{kernel.best(n)} for n = {n}")]
    facts += [("check", str(found)) for found in kernel.check()] or [("check", "eligible")]
    return "\n".join([str(kernel), *(f"  {key:<8}{text}" for key, text in facts if text)])
