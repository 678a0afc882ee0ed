import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import ipmpy
from benchmarks.peers.checks import Reference, consensus, fault
from benchmarks.peers.report import Record, against_best_peer, costs, profile, summary
from benchmarks.peers.solvers import SOLVERS, Answer, Model, solve_clp
from benchmarks.peers.timing import timed
from ipmpy import generators

ROOT = Path(__file__).resolve().parents[2]
pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="the comparison forks"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]

# max x + 2y with x + y <= 1, which is 2 at (0, 1).
MODEL = Model.of(ipmpy.LP([1, 2], A=[[1, 1]], row_upper=1, maximize=True))
PROVED = Answer("optimal", 1, [0, 1], [-2], [1, 0])
POOR = Answer("optimal", 1, [1, 0])


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (PROVED, ""),
        (POOR, "objective 3e-01"),
        (Answer("optimal", 1, [2, 0]), "rows 3e-01"),
        (Answer("optimal", 1, [-2, 2]), "bounds 7e-01"),
        (Answer("optimal", 1, [np.nan, 1]), "no finite x"),
        (PROVED._replace(s=[0, 0]), "stationarity 3e-01"),
        (PROVED._replace(y=[-3], s=[2, 1]), "complementarity 3e-01"),
        (Answer("infeasible"), "WRONG: infeasible"),
        (Answer("time limit"), "time limit"),
    ],
)
def test_faults(answer, expected):
    assert fault(MODEL, answer, Reference("optimal", 2)) == expected


def test_without_a_reference_a_proof_beats_a_majority():
    assert consensus(MODEL, [POOR, POOR, PROVED]) == ("optimal", 2)
    assert consensus(MODEL, [Answer("infeasible")] * 2 + [POOR]) == ("optimal", 1)
    assert consensus(MODEL, [Answer("infeasible"), Answer("CRASH")]) == ("infeasible", None)


@pytest.mark.parametrize(
    ("solve", "limit", "status"),
    [
        (lambda model: time.sleep(60), 0.05, "time limit"),
        (lambda model: os._exit(1), 60, "CRASH"),
        (lambda model: 1 / 0, 60, "ZeroDivisionError: division by zero"),
    ],
)
def test_a_failing_solver_is_a_miss(solve, limit, status):
    assert timed(solve, MODEL, limit).answer.status == status


def test_a_miss_is_charged_the_limit_and_the_best_peer_is_per_model():
    times = {"ipmpy": (0.09, 0.09), "a": (0.19, None), "b": (None, 0.19)}
    records = [
        Record(f"m{k}", solver, seconds[k] or 0.001, 7, None, "" if seconds[k] else "WRONG: no")
        for k in range(2)
        for solver, seconds in times.items()
    ]
    rows = [line.replace(" ", "") for line in summary(records, 4.99).splitlines()[2:]]
    assert rows[1] == "|a|1of2|1|0.9900s|11.00|7|"
    assert rows[3] == "|best-peer|2of2|0|0.1900s|2.11|-|"


def test_each_solver_has_its_own_colour_in_every_profile():
    pytest.importorskip("matplotlib")

    def colours(solvers):
        records = [Record("m", solver, k, 1, None, "") for k, solver in enumerate(solvers, 1)]
        figure = profile(records, "netlib")
        assert "netlib" in figure.get_suptitle()
        return {line.get_label(): line.get_color() for line in figure.axes[0].lines}

    everyone = colours(SOLVERS)
    assert len(set(everyone.values())) == len(SOLVERS)
    assert colours(["piqp", "ipmpy"]).items() <= everyone.items()


@pytest.mark.parametrize(
    ("problem", "reference"),
    [
        (ipmpy.LP([1, 2, 0], A=[[1, 1, 0], [0, 0, 0]], row_upper=1, maximize=True), ("optimal", 2)),
        (ipmpy.LP([1, -1], lower=1, upper=3), ("optimal", -2)),
        (ipmpy.LP([1, 2], A=[[1, 1]], row_upper=-1), ("infeasible",)),
        (ipmpy.LP([-1, 0], A=[[1, -1]], row_upper=1), ("unbounded",)),
    ],
)
def test_clp(problem, reference):
    pytest.importorskip("cylp.cy")
    model = Model.of(problem)
    assert fault(model, timed(solve_clp, model, 60).answer, Reference(*reference)) == ""


def test_clp_does_not_answer_for_a_qp():
    assert solve_clp(Model.of(ipmpy.QP([[2]], [-2]))).status == "LP only"


@pytest.mark.parametrize("listed", [False, True])
def test_a_whole_comparison(tmp_path, listed):
    pytest.importorskip("highspy")
    pytest.importorskip("matplotlib")
    ipmpy.write(generators.transportation(3, 4), tmp_path / "ship.mps.gz")
    (tmp_path / "broken.mps").write_text("ROWS\n")
    if listed:
        rows = "name,file,status,objective\nship,ship.mps.gz,optimal,1\nbroken,broken.mps,,\n"
        (tmp_path / "reference.csv").write_text(rows)
    command = [sys.executable, "-m", "benchmarks.peers", tmp_path, "--output", tmp_path]
    done = subprocess.run(
        [*command, "--solvers", "ipmpy,highs-ipx"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0 and "left out" in done.stdout, done.stderr
    records = json.loads((tmp_path / f"{tmp_path.name}.json").read_text())
    assert [record["fault"][:9] for record in records] == ["objective" if listed else ""] * 2
    assert (tmp_path / f"{tmp_path.name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_race_keeps_the_fastest_right_peer_of_each_model():
    rows = [
        ("a", "ipmpy", 1, ""),
        ("a", "clp", 0.1, "WRONG"),
        ("a", "piqp", 3, ""),
        ("a", "clarabel", 4, ""),
        ("b", "ipmpy", 2, ""),
        ("b", "clp", 5, "time limit"),
    ]
    records = [Record(*row[:3], 0, None, row[3]) for row in rows]
    seconds = costs(against_best_peer(records))
    assert seconds == {"ipmpy": [1, 2], "best-peer": [3, float("inf")]}
