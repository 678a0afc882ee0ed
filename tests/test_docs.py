"""Run the Python samples of the README and the manual.

The samples of a page run in order, in one namespace and an empty folder. A sample is left out if
the line before it is `<!-- not run -->`.
"""

import re
import sys
from pathlib import Path
from textwrap import dedent
from types import ModuleType

import pytest

from ipmpy.options import RULES

ROOT = Path(__file__).resolve().parents[1]
OPTIONAL = {"cvxpy", "dask", "distributed", "matplotlib", "pandas", "pulp", "pyomo"}
OPTIONAL |= {"cobra", "linopy", "optlang", "pypsa", "qpsolvers"}
SAMPLE = re.compile(r"(<!-- not run -->\s*)?^ *```py(?:thon)?\n(.*?)^ *```", re.M | re.S)


def samples(page):
    """Each sample, padded so that a traceback gives the page's own line numbers."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, match.start(2)) + dedent(match[2])
        for match in SAMPLE.finditer(text)
        if not match[1]
    ]


PAGES = [page for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")) if samples(page)]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_samples_run(page, tmp_path, monkeypatch):
    module = ModuleType("sample")
    monkeypatch.setitem(sys.modules, "sample", module)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.chdir(tmp_path)
    for source in samples(page):
        try:
            exec(compile(source, page, "exec"), vars(module))
        except ImportError as error:
            cause = error.__cause__ or error.__context__ or error
            missing = cause.name if isinstance(cause, ModuleNotFoundError) else None
            if missing not in OPTIONAL:
                raise
            pytest.skip(f"a sample needs {missing}")


def test_every_option_is_documented():
    text = (ROOT / "docs/options.md").read_text(encoding="utf-8")
    assert [name for name in RULES if f"`{name}`" not in text] == []
