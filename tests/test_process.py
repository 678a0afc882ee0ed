"""What a solve does to the process around it: signals, limits on memory, and threads."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits
from vertex_models import workshop

import ipmpy
from ipmcore.driver import pivots
from ipmpy.cli import main

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and POSIX signals")

DISSECTING = """
import signal, sys, threading, numpy as np, scipy.sparse as sp, ipmpy, pymetis
T = sp.diags([-1.0, 2, -1], [-1, 0, 1], shape=(38, 38))
problem = ipmpy.QP(sp.kronsum(sp.kronsum(T, T), T), np.cos(np.arange(38**3)))
dissect = pymetis.nested_dissection
pymetis.nested_dissection = lambda graph: (print(flush=True), dissect(graph))[1]
def solve(): ipmpy.solve(problem, threads=1)
"""
IN_A_THREAD = "worker = threading.Thread(target=solve); worker.start(); worker.join()"
WITH_A_HANDLER = "signal.signal(signal.SIGTERM, lambda *_: sys.exit(7)); solve()"


@on_linux
@pytest.mark.parametrize(
    ("ending", "code"),
    [("solve()", -signal.SIGTERM), (IN_A_THREAD, -signal.SIGTERM), (WITH_A_HANDLER, 7)],
    ids=["main thread", "worker thread", "own handler"],
)
def test_sigterm_during_metis_has_its_usual_effect(ending, code):
    pytest.importorskip("pymetis")
    command = [sys.executable, "-c", DISSECTING + ending]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline()
        time.sleep(0.1)
        child.terminate()
        assert child.wait(60) == code


# The limit rises until the solve succeeds, so each library meets the least room that admits it.
UNDER_A_LIMIT = """
import json, resource, numpy as np, scipy.sparse as sp, ipmpy
B = np.random.default_rng(0).normal(size=(300, 300))
T = sp.diags([-1.5, 4, -0.5], [-1, 0, 1], shape=(18, 18))
def unsolvable(M):  # only a failed solve goes on to the libraries' LU factors
    return ipmpy.LCP(sp.block_diag([[[0, 1], [0, 1]], M]), np.r_[-1, np.ones(M.shape[0] + 1)])
problem, options = {}
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
refusals = []
for megabytes in range(0, 4000, 3):
    resource.setrlimit(resource.RLIMIT_AS, (mapped + megabytes * 2**20, resource.RLIM_INFINITY))
    try:
        status = ipmpy.solve(problem, threads=2, **options).status
        break
    except ipmpy.LimitError as error:
        refusals.append(str(error))
print(json.dumps([status, refusals]))
"""
LIBRARY_USERS = {
    "small lapack": "unsolvable((B - B.T + np.eye(300))[:9, :9]), {}",
    "lapack": "unsolvable((B - B.T + np.eye(300))[:110, :110]), {}",
    "superlu": "unsolvable(sp.kronsum(T, T)), {}",
    "cholmod": "ipmpy.LP(abs(B[0]), A=B[:150], row_lower=1), {'linear_solver': 'cholmod'}",
}


@on_linux
@pytest.mark.skipif("IPMPY_SANITIZE" in os.environ, reason="the sanitizer maps terabytes")
@pytest.mark.parametrize("library", LIBRARY_USERS)
def test_any_lack_of_address_space_is_a_limit_error(library):
    if library == "cholmod":
        pytest.importorskip("sksparse.cholmod")
    command = [sys.executable, "-c", UNDER_A_LIMIT.format(LIBRARY_USERS[library])]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    status, refusals = json.loads(subprocess.check_output(command, env=environment, timeout=120))
    assert (status == "optimal") == (library == "cholmod")
    assert any("ulimit -v" in refusal for refusal in refusals)


def dense_lp(rng):
    A = rng.random((300, 900))
    return ipmpy.LP.standard(rng.random(900), A, A.sum(axis=1))


def dense_unsymmetric_lcp(rng):
    M = rng.normal(size=(500, 500))
    return ipmpy.LCP(M - M.T + np.eye(500), rng.normal(size=500))


@pytest.mark.parametrize("make", [dense_lp, dense_unsymmetric_lcp])
def test_one_thread_means_one_thread(make):
    problem = make(np.random.default_rng(0))
    ipmpy.solve(problem, threads=1, max_iterations=1)  # a BLAS that loads starts its threads
    with threadpool_limits(2):
        time.sleep(0.4)  # which spin for a while before they sleep
        by_all, by_this = time.process_time(), time.thread_time()
        assert ipmpy.solve(problem, threads=1).status == "optimal"
        by_all, by_this = time.process_time() - by_all, time.thread_time() - by_this
    assert by_all < 1.1 * by_this


@pytest.mark.parametrize(
    "call",
    [
        lambda A: ipmpy.LP([1], A=A),
        lambda A: ipmpy.solve_qp(A, [1]),
        lambda A: ipmpy.linprog([1], A_ub=A, b_ub=[1]),
    ],
)
def test_input_that_is_too_large_to_copy_is_a_limit_error(call):
    class Huge:
        def __array__(self, *_, **__):
            raise MemoryError("cannot allocate 800 MB")

    with pytest.raises(ipmpy.LimitError, match="800 MB"):
        call(Huge())


@pytest.fixture
def ctrl_c_in_crossover(monkeypatch):
    """Sends the signal as each crossover begins. The value lists those crossovers."""
    genuine, calls = pivots.crossover, []

    def interrupted(*arguments):
        calls.append(arguments)
        signal.raise_signal(signal.SIGINT)
        return genuine(*arguments)

    monkeypatch.setattr(pivots, "crossover", interrupted)
    return calls


def test_ctrl_c_during_crossover_ends_a_batch(ctrl_c_in_crossover):
    results = ipmpy.solve_many([workshop()] * 3, workers=1, crossover=True)
    assert [result.status for result in results] == ["interrupted"] * 3
    assert results[0].objective == pytest.approx(36) and len(ctrl_c_in_crossover) == 1


def test_ctrl_c_during_crossover_ends_the_command(ctrl_c_in_crossover, tmp_path, capsys):
    ipmpy.write(workshop(), path := str(tmp_path / "model.mps"))
    assert main(["solve", path, path, "--crossover", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["status"] == "interrupted"
    assert len(ctrl_c_in_crossover) == 1


def test_logs_of_solves_that_overlap_leave_standard_output_alone(tmp_path):
    pulp = pytest.importorskip("pulp")
    from ipmpy.interfaces.pulp import IPMPY

    both_running, before, seen = threading.Barrier(2), sys.stdout, []

    def meet(record):
        if record.iteration == 0:
            both_running.wait(30)
            seen.append(sys.stdout)

    def solve(name):
        model = pulp.LpProblem(name)
        x, y = model.add_variable("x", 0), model.add_variable("y", 0)
        model += 2 * x + 3 * y
        model += x + 2 * y >= 4
        model.solve(IPMPY(msg=False, logPath=str(tmp_path / name), presolve=False, callback=meet))
        return (tmp_path / name).read_text()

    with ThreadPoolExecutor(2) as pool:
        logs = list(pool.map(solve, ["first", "second"]))
    assert seen == [before, before] and sys.stdout is before
    assert [log.count("Status") for log in logs] == [1, 1]
