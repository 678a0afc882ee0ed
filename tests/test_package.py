import re
import subprocess
import sys
import tomllib
from pathlib import Path

import ipmpy

ROOT = Path(__file__).resolve().parents[1]
OPTIONAL = [
    "cobra", "cvxpy", "dask", "highspy", "linopy", "matplotlib", "optlang", "pandas", "pulp",
    "pyomo", "pypsa", "qpsolvers", "sksparse",
]  # fmt: skip


def loaded_by(module):
    code = f"import sys, {module}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_importing_loads_no_optional_package_and_no_blas():
    added = loaded_by("ipmpy") - loaded_by("scipy.sparse")  # an old SciPy loads linalg itself
    assert added & {*OPTIONAL, "scipy.linalg", "scipy.optimize"} == set()


def test_the_version_is_the_declared_one():
    config = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert ipmpy.__version__ == config["project"]["version"]


def test_every_public_name_has_a_docstring():
    assert [name for name in ipmpy.__all__ if not getattr(ipmpy, name).__doc__] == []


def test_every_compiled_module_that_python_imports_has_a_stub():
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("src/**/*.py"))
    modules = set(re.findall(r"from (ipmcore\S+) import", text))
    paths = (ROOT / "src" / f"{module.replace('.', '/')}.pyx" for module in modules)
    assert [p.name for p in paths if p.exists() and not p.with_suffix(".pyi").exists()] == []
