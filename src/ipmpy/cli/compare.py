"""Compare kernels and the methods' parameters over files or examples."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from ipmpy.cli import exits, flags, lab_flags
from ipmpy.errors import InputError, OptionError
from ipmpy.options import ALGEBRAIC, METHODS, PATH_FOLLOWING, STEP_RULES

EXAMPLES = """\
ipmpy compare netlib/ --kernels log mine.py --plot profile.png
ipmpy compare lp1 lp5:n=10,100 --kernels exp_tan:p=1,2,3 --theta 0.5 0.9
ipmpy compare lp5:n=10,100 --theta 0.9 '1/(2 sqrt(n))' --tau 1 n
ipmpy compare qp entropy --method algebraic --r 1 2 3
ipmpy compare netlib/ --kernels all --max-nonzeros 15000 --output table.tex
"""

DEFAULT_KERNELS = ("log", "coth_log", "exp_tan")
SWEEPS = {
    "theta": "values of theta to sweep: numbers, or formulas in the number of columns n",
    "tau": "the same for tau",
    "r": "the same for r",
    "step": f"step rules to sweep: {', '.join(STEP_RULES)}",
}


class _Sweep(argparse.Action):
    """Takes the values after its flag, and leaves the words that follow them as problems."""

    def __call__(self, parser: Any, args: Any, words: Any, flag: str | None = None) -> None:
        is_value: Callable[[str], bool] = _is_formula
        if self.dest == "step":
            is_value = STEP_RULES.__contains__
        count = next((k for k in range(1, len(words)) if not is_value(words[k])), len(words))
        setattr(args, self.dest, words[:count])
        args.later_problems = [*args.later_problems, *words[count:]]


def _is_formula(word: str) -> bool:
    from ipmpy.lab.formulas import formula

    try:
        formula(word)
    except OptionError:
        return False
    return True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problems", nargs="*", metavar="PROBLEM", help="a file, a folder, or an example: lp5:n=100")
    parser.set_defaults(later_problems=[])
    add("--kernels", nargs="+", metavar="KERNEL",
        help=f"{lab_flags.KERNEL_HELP} (default: {' '.join(DEFAULT_KERNELS)})")  # fmt: skip
    for name, text in SWEEPS.items():
        add(f"--{name}", nargs="+", action=_Sweep, metavar=name.upper(), help=text)
    add("--method", default=PATH_FOLLOWING, metavar="NAME",
        help=f"{', '.join(METHODS)} (default: {PATH_FOLLOWING})")  # fmt: skip
    add("--metric", choices=("iterations", "outer_iterations", "seconds"), default="iterations")
    add("--max-nonzeros", type=int, metavar="N", help="leave out larger problems")
    add("--ranking", action="store_true", help="give only the ranking, not each problem's row")
    add("--plot", metavar="FILE", help="draw the performance profile (.png, .svg or .pdf)")
    lab_flags.add_table_flags(parser)
    lab_flags.add_batch_flags(parser)
    flags.add_option_flags(parser, omit=("kernel", "method", *SWEEPS))


def run(args: argparse.Namespace) -> int:
    from ipmpy import lab

    problems = [*args.problems, *args.later_problems]
    if not problems:
        raise InputError("compare needs a PROBLEM: a file, a folder, or an example such as lp5")
    lab_flags.check_outputs(args)
    default = None if args.method == ALGEBRAIC else DEFAULT_KERNELS
    kernels = lab_flags.kernels_from(args.kernels) if args.kernels else default
    args.option_method = args.method
    comparison = lab.compare(
        problems,
        kernels,
        max_nonzeros=args.max_nonzeros,
        workers=lab_flags.workers_from(args),
        progress=args.progress,
        **{name: getattr(args, name) for name in SWEEPS},
        **flags.options_from(args),
    )
    ranking = comparison.ranking(args.metric)
    if args.ranking:
        lab_flags.show(ranking, args)
    else:
        lab_flags.show(comparison.table(args.metric), args, str(ranking))
    if args.plot:
        lab_flags.save(lab.plot_profile(comparison, args.metric), args.plot)
    interrupted = any(run.status == "interrupted" for run in comparison.runs.values())
    return exits.NOT_SOLVED if interrupted else exits.OK
