"""What a model file holds for other solvers' sake, and how reading takes it out again.

Solvers disagree on how an objective's constant is written, in both formats, but all of them read
a column that is fixed at 1. Some also refuse certain names, which get an alias. Comments at the
top of the file record both.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.parse.draft import Draft
from ipmpy.problems import LP, QP


def with_constant_column(problem: LP | QP) -> LP | QP:
    """The same model, with its constant as the cost of a last column that is fixed at 1."""
    m, n = problem.A.shape
    changes = {
        "c": np.append(problem.c, problem.offset),
        "lower": np.append(problem.lower, 1),
        "upper": np.append(problem.upper, 1),
        "A": _widened(problem.A, (m, n + 1)),
    }
    if isinstance(problem, QP):
        changes["Q"] = _widened(problem.Q, (n + 1, n + 1))
    return problem.replace(offset=0, col_names=None, **changes)


def undo(draft: Draft, data: dict[str, Any], encoding: str) -> None:
    """Change the arguments of a problem back, as the comments of its file say."""
    constant = draft.constant_column.decode(encoding, "replace")
    if constant and constant in data["col_names"]:
        _fold_into_offset(data, data["col_names"].index(constant))
    originals = {
        (kind, alias.decode(encoding, "replace")): original.decode(encoding, "replace")
        for (kind, alias), original in draft.aliases.items()
    }
    for kind, key in (("row", "row_names"), ("column", "col_names")) if originals else ():
        restored = [originals.get((kind, name), name) for name in data[key]]
        if len(set(restored)) == len(restored):  # an edited file may use an original name again
            data[key] = restored


def _widened(matrix: sp.csc_array, shape: tuple[int, int]) -> sp.csc_array:
    return sp.csc_array((matrix.data, matrix.indices, np.append(matrix.indptr, matrix.nnz)), shape)


def _fold_into_offset(data: dict[str, Any], j: int) -> None:
    """Unless the column has come to be more than a constant."""
    matrices = [data[key] for key in ("A", "Q") if key in data]
    has_entries = any(matrix.indptr[j] != matrix.indptr[j + 1] for matrix in matrices)
    if has_entries or not data["lower"][j] == data["upper"][j] == 1:
        return
    data["offset"] += float(data["c"][j])
    others = np.delete(np.arange(len(data["c"])), j)
    for key in ("c", "lower", "upper"):
        data[key] = data[key][others]
    data["A"] = data["A"][:, others]
    if "Q" in data:
        data["Q"] = data["Q"][others][:, others]
    del data["col_names"][j]
