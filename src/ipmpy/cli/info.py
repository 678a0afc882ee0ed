"""Show the versions, factorisers, BLAS and threads in use."""

from __future__ import annotations

import argparse
import platform
from typing import Any

import ipmpy
from ipmpy.cli import exits
from ipmpy.cli.models import print_json

EXAMPLES = """\
ipmpy info
ipmpy info --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    facts = _facts()
    if args.json:
        print_json(facts)
        return exits.OK
    lines = [*facts["versions"].items(), ("platform", facts["platform"])]
    lines.append(("factorisers", ", ".join(facts["factorisers"])))
    lines.append(("CHOLMOD", facts["cholmod"]))
    lines += [_describe_library(library) for library in facts["libraries"]]
    lines.append(("threads", facts["threads"]))
    for label, text in lines:
        print(f"{label:<13}{text}")
    return exits.OK


def _facts() -> dict[str, Any]:
    import numpy
    import scipy.linalg  # which loads the BLAS of the built-in factoriser

    from ipmcore.base.resources import default_threads
    from ipmcore.base.threads import blas_info
    from ipmcore.linalg.factory import cholmod_available, cholmod_status

    return {
        "versions": {
            "ipmpy": ipmpy.__version__,
            "Python": platform.python_version(),
            "NumPy": numpy.__version__,
            "SciPy": scipy.__version__,
        },
        "platform": platform.platform(),
        "factorisers": ["builtin", "cholmod"] if cholmod_available() else ["builtin"],
        "cholmod": cholmod_status(),
        "libraries": blas_info(),  # after CHOLMOD is loaded, so that its BLAS shows too
        "threads": default_threads(),
    }


def _describe_library(library: dict[str, Any]) -> tuple[str, str]:
    words = (library.get(key) for key in ("internal_api", "version", "architecture"))
    label = "OpenMP" if library.get("user_api") == "openmp" else "BLAS"
    return label, f"{' '.join(filter(None, words))} ({library.get('filepath')})"
