"""The solver class that linopy finds under the name "ipmpy". It rests on private names."""

from __future__ import annotations

from functools import wraps
from importlib import import_module
from typing import Any

from linopy.solvers import SolverFeature

from ipmpy import explain
from ipmpy.interfaces.linopy.calls import run, session_of
from ipmpy.interfaces.linopy.translation import Translation
from ipmpy.result import Result

# Untyped, because `add_name` changes what their annotations declare.
linopy: Any = import_module("linopy")
solvers: Any = import_module("linopy.solvers")

_FILES = ("log_fn", "solution_fn", "basis_fn", "warmstart_fn")


class IPMPY(solvers.Solver):
    """Solves linopy's LPs and convex QPs. Its `solver_model` is ipmpy's `LP` or `QP`."""

    display_name = "ipmpy"
    features = frozenset(
        {
            SolverFeature.QUADRATIC_OBJECTIVE,
            SolverFeature.DIRECT_API,
            SolverFeature.SOLUTION_FILE_NOT_NEEDED,
            SolverFeature.IIS_COMPUTATION,
        }
    )
    result: Result | None = None  # ipmpy's own account of the last solve

    @classmethod
    def is_available(cls) -> bool:
        return True

    def infeasible_labels(self) -> list[int]:
        """The labels of the constraints in a conflict of the model that was solved."""
        if self.result is None or self.result.status != "infeasible":
            raise ValueError("The last solve did not find the model infeasible.")
        rows = explain.conflict(self._translation.problem, self.result).rows
        return sorted({int(self._translation.row_labels[row.position]) for row in rows})

    def _build_direct(self, **keywords: Any) -> None:
        self._translation = Translation(self.model)
        self._log_fn = keywords.get("log_fn")
        if not hasattr(self, "_session"):  # one solver object may be given model after model
            self._session = session_of(self.model)
        self.solver_model, self.sense = self._translation.problem, self.model.sense
        self.io_api, self.result = "direct", None

    def _build_file(self, **keywords: Any) -> None:
        """Write the file if its format was named. Either way, the matrices are what is solved."""
        if self.io_api is None:
            self._problem_fn = keywords.get("problem_fn")  # an empty file, for linopy to remove
        else:
            super()._build_file(**keywords)
        self._build_direct()

    def _run_direct(self, **keywords: Any) -> Any:
        files: dict[str, Any] = {name: keywords.get(name) for name in _FILES}
        files["log_fn"] = files["log_fn"] or self._log_fn
        self.result = run(self._session, self._translation, **files, **self.options)
        answer = self._translation.answer(self.result)
        self.status, self.solution, self.report = answer.status, answer.solution, answer.report
        return answer


def add_name() -> None:
    """linopy looks solvers up in an enumeration, and knows three whose conflicts it can read."""
    names, probed = solvers.SolverName, solvers._SOLVER_PROBE_ORDER
    quadratic, compute = solvers._QuadraticSolvers, linopy.Model.compute_infeasibilities
    for hook in ("_build_direct", "_build_file", "_run_direct"):
        getattr(solvers.Solver, hook)  # if it is gone, so is the way into the class above

    @wraps(compute)
    def compute_infeasibilities(model: Any) -> list[int]:
        ours = isinstance(model.solver, IPMPY)
        return model.solver.infeasible_labels() if ours else compute(model)

    solvers.IPMPY = IPMPY
    if "ipmpy" not in probed:
        member = object.__new__(names)
        member._name_, member._value_ = "IPMPY", "ipmpy"
        names._member_map_["IPMPY"] = names._value2member_map_["ipmpy"] = member
        names._member_names_.append("IPMPY")
        solvers.QUADRATIC_SOLVERS.append("ipmpy")
        solvers.NO_SOLUTION_FILE_SOLVERS.append("ipmpy")
        quadratic._filter |= {"ipmpy"}
        solvers._SOLVER_PROBE_ORDER = (*probed, "ipmpy")  # last, so that the default stays
    linopy.Model.compute_infeasibilities = compute_infeasibilities
    for known in (solvers.available_solvers, solvers.quadratic_solvers, solvers.licensed_solvers):
        known.refresh()
