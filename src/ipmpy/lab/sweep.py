"""What a comparison runs over: the problems, and the settings of kernel and parameters."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import ipmpy
from ipmpy import examples
from ipmpy.errors import InputError, OptionError, suggestion
from ipmpy.kernels import Kernel, as_kernel
from ipmpy.kernels.catalogue import CATALOGUE
from ipmpy.lab.formulas import formula
from ipmpy.problems import Problem

_MODEL_SUFFIX = re.compile(r"\.(mps|qps|lp)(\.(gz|bz2|xz))?$", re.IGNORECASE)


class Case(NamedTuple):
    name: str
    problem: Problem
    start: Any = None


class Setting(NamedTuple):
    """A column of the comparison. With `best`, each problem's size chooses the parameters."""

    label: str
    kernel: Kernel | None
    parameters: dict[str, Any]  # each a value or, but for the step rule, a function of n
    best: bool = False

    def options(self, problem: Problem) -> dict[str, Any]:
        n = max(problem.n_cols, 1)
        kernel = self.kernel.best(n) if self.kernel and self.best else self.kernel
        return {"kernel": kernel} | {
            name: _at(name, value, n) for name, value in self.parameters.items()
        }


def cases(problems: Any) -> list[Case]:
    if isinstance(problems, Mapping):
        found = [c._replace(name=str(k)) for k, item in problems.items() for c in _cases(item)]
    else:
        found = list(_cases(problems))
    if not found:
        raise InputError("there are no problems to compare on")
    names = _distinct(case.name for case in found)
    return [case._replace(name=name) for case, name in zip(found, names, strict=True)]


def settings(kernels: Any, parameters: dict[str, Any]) -> list[Setting]:
    """Every combination. A label names the parameters that have several values."""
    values = {name: _listed(given) for name, given in parameters.items()}
    swept = [name for name in values if len(values[name]) > 1]
    choices = [dict(zip(values, choice, strict=True)) for choice in product(*values.values())]
    found = [
        setting._replace(parameters=choice, label=_label(setting, {k: choice[k] for k in swept}))
        for item in _listed_kernels(kernels)
        for setting in _kernel_settings(item)
        for choice in choices
    ]
    if not found:
        empty = next((name for name in values if not values[name]), "kernels")
        raise OptionError(f"{empty} must not be empty")
    labels = _distinct(setting.label for setting in found)
    return [setting._replace(label=label) for setting, label in zip(found, labels, strict=True)]


def model_files(folder: Path) -> dict[str, Path]:
    """The model files of a folder, by their names without the suffixes."""
    paths = [path for path in sorted(folder.iterdir()) if _MODEL_SUFFIX.search(path.name)]
    names = _distinct(_MODEL_SUFFIX.sub("", path.name) for path in paths)
    return dict(zip(names, paths, strict=True))


def _cases(item: Any) -> Iterator[Case]:
    if isinstance(item, Problem):
        yield Case(item.name or "problem", item)
    elif isinstance(item, str | os.PathLike):
        yield from _named_cases(os.fspath(item))
    elif _is_problem_and_start(item):
        yield Case(item[0].name or "problem", *item)
    elif isinstance(item, Iterable) and not isinstance(item, bytes):
        for part in item:
            yield from _cases(part)
    else:
        raise InputError(f"{item!r} is not a problem, a file, a folder or an example's name")


def _is_problem_and_start(item: Any) -> bool:
    if not (isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], Problem)):
        return False
    return not isinstance(item[1], Problem | str | os.PathLike)


def _named_cases(text: str) -> Iterator[Case]:
    path, example = Path(text), re.fullmatch(r"(\w+)(?::n=(\d+(?:,\d+)*))?", text)
    if example and example[1] in examples.NAMES:
        for n in example[2].split(",") if example[2] else [None]:
            name = f"{example[1]}:n={n}" if n else example[1]
            yield Case(name, *examples.get(example[1], int(n) if n else None, repaired=True))
    elif path.is_dir():
        if not (files := model_files(path)):
            raise InputError(f"{text} holds no .mps, .qps or .lp file")
        yield from (Case(name, ipmpy.read(file)) for name, file in files.items())
    elif example and not path.exists():
        raise InputError(f"{text} is no file and no example. {suggestion(text, examples.NAMES)}")
    else:
        yield Case(_MODEL_SUFFIX.sub("", path.name), ipmpy.read(path))


def _kernel_settings(item: Any) -> Iterator[Setting]:
    if item is None:
        yield Setting("default", None, {})
    elif isinstance(item, str) and item.endswith(":best"):
        kernel = as_kernel(item.removesuffix(":best"))
        yield Setting(f"{kernel.name}(best)", kernel, {}, best=True)
    else:
        for kernel in map(as_kernel, _expanded(item) if isinstance(item, str) else [item]):
            yield Setting(str(kernel), kernel, {})


def _expanded(text: str) -> list[str]:
    """The kernels that "all" or "log_power_mix:beta=0,0.5,q=2,3" stands for."""
    if text == "all":
        return list(CATALOGUE)
    name, _, rest = text.partition(":")
    choices: list[list[str]] = []
    for word in filter(None, re.split("[,;:]", rest)):
        if "=" in word or not choices:
            choices.append([word])
        else:
            choices[-1].append(f"{choices[-1][0].partition('=')[0]}={word}")
    return [f"{name}:{','.join(choice)}" for choice in product(*choices)] if rest else [text]


def _at(name: str, value: Any, n: int) -> Any:
    """A parameter's value for a problem with n columns."""
    if name == "step" or not (isinstance(value, str) or callable(value)):
        return value
    number = formula(value)(n) if isinstance(value, str) else value(n)
    return int(number) if name == "r" and isinstance(number, float) and number % 1 == 0 else number


def _label(setting: Setting, swept: dict[str, Any]) -> str:
    words = [setting.label] if setting.kernel or not swept else []
    for name, value in swept.items():
        shown = "default" if value is None else getattr(value, "__name__", value)
        words.append(f"{name}={'custom' if shown == '<lambda>' else shown}")
    return " ".join(words)


def _listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)


def _listed_kernels(kernels: Any) -> list[Any]:
    """Three functions are psi and its derivatives, unless the last is 0 at 1, as only a psi is."""
    items = _listed(kernels)
    if len(items) == 3 and all(map(callable, items)) and Kernel(items[2]).psi(1) > 1e-6:
        return [tuple(items)]
    return items


def _distinct(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        unique, copies = name, 1
        while unique in taken:
            copies += 1
            unique = f"{name} ({copies})"
        taken[unique] = None
    return list(taken)
