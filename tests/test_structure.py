"""Who may import whom, read from the sources: type hints and imports inside functions count."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "src"
LAYERS = {
    "base": 1,
    "model": 2,
    "linalg": 2,
    "transform": 3,
    "check": 4,
    "kkt": 4,
    "ipm": 5,
    "first_order": 5,
    "simplex": 5,
    "driver": 6,
}
CYTHON_IMPORT = re.compile(
    r"^[ \t]*(?:from (\S+) c?import (\([^)]*\)|.+)|c?import ([\w.]+(?:, *[\w.]+)*))", re.MULTILINE
)


def module_name(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


def statements(path):
    """Each import as (module, the names taken from it)."""
    text = path.read_text("utf-8")
    if path.suffix in (".pyx", ".pxd"):
        for module, names, plain in CYTHON_IMPORT.findall(text):
            for name in (module or plain).split(","):
                yield name.strip(), re.findall(r"\w+", names)
        return
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or ""), [alias.name for alias in node.names]
        elif isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)


@cache
def imports():
    """For each module of the project, those that its source, declarations and stub import."""
    paths = [path for end in ("py", "pyi", "pyx", "pxd") for path in SOURCE.rglob(f"*.{end}")]
    graph = {module_name(path): set() for path in paths}
    for path in paths:
        for module, names in statements(path):
            assert not module.startswith("."), f"{path.name} has a relative import"
            members = {f"{module}.{name}" for name in names}
            targets = {member if member in graph else module for member in members} or {module}
            graph[module_name(path)] |= (targets & graph.keys()) - {module_name(path)}
    return graph


def edges():
    return [(module, target) for module, targets in imports().items() for target in targets]


def folder(module):
    """The folder of the core that holds a module, or None."""
    package, *rest = module.split(".")
    return rest[0] if package == "ipmcore" and rest else None


def may_import(importer, imported):
    if importer == imported or imported == "base":
        return True
    return importer in LAYERS and imported in LAYERS and LAYERS[imported] < LAYERS[importer]


def test_each_kind_of_import_is_seen():
    graph = imports()
    assert "ipmcore.driver.state" in graph["ipmcore.driver.workspace"]  # cimport
    assert "ipmcore.base.scipy_blas" in graph["ipmcore.base.blas"]  # inside a function
    assert "ipmpy._messages" in graph["ipmpy._bridge"]  # from a package


def test_every_folder_of_the_core_has_a_layer():
    assert set(map(folder, imports())) == {*LAYERS, "parse", None}


def test_the_layers_import_downwards_only():
    within = [edge for edge in edges() if all(map(folder, edge))]
    assert [edge for edge in within if not may_import(*map(folder, edge))] == []


def test_the_core_does_not_import_the_python_layer():
    assert [(a, b) for a, b in edges() if a.startswith("ipmcore") and b.startswith("ipmpy")] == []


def test_only_the_bridge_imports_the_driver():
    outside = {a for a, b in edges() if folder(b) == "driver" and folder(a) != "driver"}
    assert outside == {"ipmpy._bridge"}


def test_only_one_module_imports_blas():
    paths = (path for end in ("pyx", "pxd", "py") for path in SOURCE.glob(f"ipmcore/**/*.{end}"))
    users = {
        module_name(path)
        for path in paths
        if any(module.startswith("scipy.linalg") for module, _ in statements(path))
    }
    assert users == {"ipmcore.base.scipy_blas"}


def test_there_is_no_import_circle():
    TopologicalSorter(imports()).prepare()  # its error shows a circle
