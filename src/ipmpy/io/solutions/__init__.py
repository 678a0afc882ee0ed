"""Write and read solutions, by name."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from enum import StrEnum
from math import isfinite, nan
from typing import Any, TypeVar

import numpy as np

from ipmcore.model import Vector
from ipmpy.errors import FormatError, FormatWarning, InputError, LimitError, located, suggestion
from ipmpy.io.formats import checked_format, split_ending
from ipmpy.io.sink import name_of, write_lines
from ipmpy.io.solutions.table import Named, SolutionTable, as_float
from ipmpy.io.source import PathOrFile, Source
from ipmpy.io.spelling import solution_names
from ipmpy.problems import LCP, LP, QP, Problem
from ipmpy.result import BasisStatus, Result, Status

MEASURES = ("objective", "primal_residual", "dual_residual", "gap")

Choice = TypeVar("Choice", bound=StrEnum)


def write_solution(
    problem: Problem, result: Result, path: PathOrFile, *, format: str | None = None
) -> None:
    """Write a result by name, with its certificate and basis if it has them.

    Args:
        problem: The problem that was solved.
        result: What `solve` returned for it.
        path: A path, or an open file. A final .gz, .bz2 or .xz compresses.
        format: "json", "csv" or "sol", the lines of `name value` that other solvers read. By
            default the ending decides, and any other ending gives JSON.
    """
    from ipmpy.io.solutions.csv_form import csv_lines
    from ipmpy.io.solutions.json_form import json_lines
    from ipmpy.io.solutions.plain import plain_lines

    _check_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    if format is None:
        format = split_ending(name_of(path))[0]
    else:
        format = checked_format(format, ("json", "csv", "sol"))
    lines = {"csv": csv_lines, "sol": plain_lines}.get(format, json_lines)
    write_lines(lines(_to_table(problem, result, one_word=format == "sol")), path)


def read_solution(problem: Problem, path: PathOrFile, *, encoding: str | None = None) -> Result:
    """Read a solution of this problem, as ipmpy, HiGHS, SCIP, CBC, Clp or Gurobi writes it.

    The content decides the form. The result holds what the file claims; `verify` checks it. Only
    the values of the variables are needed: y and s are then NaN, and the status is `optimal`. A
    name that is missing from a vector stands for zero, with a warning unless the form omits zeros.
    """
    _check_problem(problem)
    remarks: list[str] = []
    with Source(path, encoding) as source:
        try:
            table = _parse(_text(source, remarks))
            result = _to_result(problem, table)
        except FormatError as error:
            raise FormatError(error.cause, source.name, error.line) from None
        except MemoryError:
            raise LimitError(
                located("the file does not fit in memory", source.name, None)
            ) from None
    for remark in dict.fromkeys(remarks + table.remarks):
        warnings.warn(located(remark, source.name, None), FormatWarning, stacklevel=2)
    return result


def _check_problem(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"the first argument must be the problem, not {type(problem).__name__}")


def _to_table(problem: Problem, result: Result, one_word: bool) -> SolutionTable:
    row_names, col_names = solution_names(problem, one_word)
    summary = {"problem": problem.name, "status": str(result.status), "message": result.message}
    summary |= _by_name(MEASURES, [getattr(result, key) for key in MEASURES], "summary")
    table = SolutionTable({**summary, "iterations": int(result.iterations)})
    table.columns["value"] = _by_name(col_names, result.x, "x")
    table.columns["dual"] = _by_name(col_names, result.s, "s")
    table.rows["value"] = _by_name(row_names, problem.A @ result.x, "Ax")
    table.rows["dual"] = _by_name(row_names, result.y, "y")
    if result.col_status is not None and result.row_status is not None:
        table.columns["basis"] = dict(zip(col_names, map(str, result.col_status), strict=True))
        table.rows["basis"] = dict(zip(row_names, map(str, result.row_status), strict=True))
    if result.certificate is not None:
        by_row = result.status == Status.INFEASIBLE and not isinstance(problem, LCP)
        parts, names = (table.rows, row_names) if by_row else (table.columns, col_names)
        parts["certificate"] = _by_name(names, result.certificate, "certificate")
    return table


def _by_name(names: Iterable[str], vector: Any, what: str) -> Named:
    names, values = list(names), np.asarray(vector, float).tolist()
    if len(names) != len(values):
        raise InputError(
            f"the result is not of this problem: its {what} has {len(values)} entries, "
            f"not {len(names)}"
        )
    return {name: v if isfinite(v) else None for name, v in zip(names, values, strict=True)}


def _text(source: Source, remarks: list[str]) -> str:
    data = b"".join(source.chunks())
    if not data.strip():
        raise FormatError("the file is empty")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        remarks.append("the text is not UTF-8 and was read as cp1252")
        return data.decode("cp1252", "replace")  # a wrong guess shows as an unknown name


def _parse(text: str) -> SolutionTable:
    from ipmpy.io.solutions import cbc, highs, plain, scip
    from ipmpy.io.solutions.csv_form import named_header, parse_csv
    from ipmpy.io.solutions.json_form import parse_json
    from ipmpy.io.solutions.lines import parse_lines

    if text.lstrip()[:1] in ("{", "["):
        return parse_json(text)
    if named_header(text):  # the title above it may be anything
        return parse_csv(text)
    for recognises, parse in (
        (highs.RAW_START.match, highs.parse_raw),
        (highs.PRETTY_START.match, highs.parse_pretty),
        (scip.START.match, scip.parse_scip),
        (cbc.START.match, cbc.parse_cbc),
        (plain.is_plain, plain.parse_plain),
    ):
        if recognises(text):
            return parse_lines(parse, text)
    return parse_csv(text)


def _to_result(problem: Problem, table: SolutionTable) -> Result:
    rows, columns = _Axis(problem, table, "row"), _Axis(problem, table, "column")
    certifying = next((axis for axis in (rows, columns) if "certificate" in axis.parts), None)
    if table.omits_zeros:
        columns.parts.setdefault("value", {})
    has_verdict = table.summary.get("status") in (Status.INFEASIBLE, Status.UNBOUNDED)
    has_values = table.omits_zeros or columns.parts.get("value") or not problem.n_cols
    if not (has_values or has_verdict or certifying):
        raise FormatError("there are no values of variables, and there is no certificate")
    implied = Status.OPTIMAL
    if certifying is not None:
        farkas = certifying is rows or isinstance(problem, LCP)
        implied = Status.INFEASIBLE if farkas else Status.UNBOUNDED
    summary = {key: value for key, value in table.summary.items() if value is not None}
    measures: Any = {key: as_float(summary.get(key), key) for key in MEASURES}
    iterations = as_float(summary.get("iterations"), "iterations")
    result = Result(
        status=_choice(Status, summary.get("status", implied), "status"),
        message=str(summary.get("message", "Read from a file.")),
        x=columns.vector("value"),
        y=rows.vector("dual"),
        s=columns.vector("dual"),
        iterations=int(iterations) if isfinite(iterations) else 0,
        certificate=None if certifying is None else certifying.vector("certificate"),
        row_names=problem.row_names,
        col_names=problem.col_names,
        **measures,
    )
    if isinstance(problem, LP | QP):
        computed = _objective(problem, result.x)
        rounded = abs(computed - result.objective) <= table.objective_rounding
        if rounded or "objective" not in table.summary:
            result.objective = computed
    if "basis" in table.columns or "basis" in table.rows:
        result.row_status, result.col_status = rows.statuses(), columns.statuses()
    return result


class _Axis:
    """The vectors for the rows, or for the columns, in the problem's order."""

    def __init__(self, problem: Problem, table: SolutionTable, kind: str) -> None:
        from ipmpy.io.solutions.names import by_position

        self.table, self.kind, self.parts = table, kind, by_position(problem, table, kind)
        self.size = problem.n_rows if kind == "row" else problem.n_cols
        self.name = problem.row_name if kind == "row" else problem.col_name

    def vector(self, part: str) -> Vector:
        given = self.parts.get(part)
        if given is None:
            return np.full(self.size, nan)
        if missing := [k for k in range(self.size) if k not in given]:
            if self.table.omits_zeros and part == "dual":  # the zero is the value, not the dual
                return np.full(self.size, nan)
            if not self.table.omits_zeros:
                self.table.remarks.append(
                    f"{len(missing):,} of the {self.kind}s, such as {self.name(missing[0])!r:.60}, "
                    "are not listed, and are taken as zero"
                )
        vector = np.zeros(self.size)
        vector[list(given)] = [as_float(value, self.name(k)) for k, value in given.items()]
        return vector

    def statuses(self) -> list[BasisStatus]:
        given = self.parts.get("basis", {})
        return [
            _choice(BasisStatus, given.get(k), f"basis status of {self.name(k)!r:.60}")
            for k in range(self.size)
        ]


def _choice(kind: type[Choice], value: Any, what: str) -> Choice:
    try:
        return kind(str(value).strip().lower())
    except ValueError:
        advice = suggestion(str(value)[:60], map(str, kind))
        raise FormatError(f"{value!r:.60} is not a valid {what}. {advice}") from None


def _objective(problem: LP | QP, x: Vector) -> float:
    with np.errstate(all="ignore"):
        curvature = x @ (problem.Q @ x) / 2 if isinstance(problem, QP) else 0.0
        return float(problem.offset + problem.c @ x + curvature)
