import io
import threading

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy
from ipmcore.driver import challenger
from ipmpy import generators


def mostly_idle_rows(seed=0, m=5000, n=2000):
    """Few rows bind, and the random pattern fills the factor."""
    rng = np.random.default_rng(seed)
    entries = rng.uniform(-0.5, 1, 6 * m), (np.repeat(np.arange(m), 6), rng.integers(n, size=6 * m))
    A = sp.csr_array(entries, shape=(m, n))
    slack = np.where(rng.random(m) < 0.05, 0, 4)
    return ipmpy.LP(rng.uniform(1, 2, n), A=A, row_lower=A @ rng.random(n) - slack)


def facts(result):
    vectors = (result.x.tobytes(), result.y.tobytes())
    return result.status, result.iterations, result.pivots, len(result.history), *vectors


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_simplex_method_wins_where_few_rows_matter(threads):
    problem, log = mostly_idle_rows(), io.StringIO()
    result = ipmpy.solve(problem, threads=threads, log_file=log)
    assert (result.status, result.iterations, result.history) == ("optimal", 0, [])
    assert result.pivots > 0 and f"finished first, after {result.pivots:,}" in log.getvalue()
    assert ipmpy.verify(problem, result)
    assert result.objective == pytest.approx(ipmpy.solve(problem, simplex=False).objective)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_race_that_it_loses_leaves_no_trace(threads):
    problem, running = generators.multicommodity(300, 10), threading.active_count()
    result = ipmpy.solve(problem, threads=threads)
    assert result.iterations > 0 and threading.active_count() == running
    assert facts(result) == facts(ipmpy.solve(problem, threads=threads, simplex=False))


def test_the_bits_do_not_depend_on_which_thread_is_ahead(monkeypatch):
    class Late(threading.Thread):
        """It runs only when the other side waits for it."""

        def start(self):
            self.waits = threading.Event()
            super().start()

        def run(self):
            self.waits.wait(0.5)
            super().run()

        def join(self, *timeout):
            self.waits.set()
            super().join(*timeout)

    class Early(threading.Thread):
        def start(self):
            super().start()
            self.join()

    for problem in (mostly_idle_rows(), generators.multicommodity(150, 10)):
        usual, solver = facts(ipmpy.solve(problem, threads=2)), ipmpy.LPSolver(threads=2)
        for thread in (Late, Early, threading.Thread):
            monkeypatch.setattr(challenger, "Thread", thread)
            assert facts(solver.solve(problem)) == usual


@pytest.mark.parametrize(
    "options",
    [{"simplex": False}, {"callback": lambda _: False}, {"max_iterations": 99}, {"beta": 0.9}],
)
def test_options_about_the_iterations_keep_it_out(options):
    result = ipmpy.solve(mostly_idle_rows(), **options)
    assert result.status == "optimal" and result.iterations > 0 and result.pivots == 0


def test_its_answer_serves_for_a_basis_and_as_a_start():
    problem = mostly_idle_rows()
    first, vertex = ipmpy.solve(problem), ipmpy.solve(problem, crossover=True)
    assert vertex.iterations == 0 and vertex.col_status is not None
    changed = problem.replace(c=problem.c * np.linspace(1, 1.01, problem.n_cols))
    assert ipmpy.solve(changed, start=first).objective == pytest.approx(
        ipmpy.solve(changed).objective
    )


def test_the_other_verdicts_come_from_the_iterations():
    problem = mostly_idle_rows()
    cheaper = ipmpy.LP(
        problem.c,
        A=sp.vstack([problem.A, [-problem.c]]),
        row_lower=np.r_[problem.row_lower, -0.9 * ipmpy.solve(problem).objective],
    )
    for model, status in ((cheaper, "infeasible"), (problem.replace(c=-problem.c), "unbounded")):
        result = ipmpy.solve(model, threads=2)
        assert result.status == status and ipmpy.verify(model, result)


def test_a_time_limit_ends_both_sides():
    running = threading.active_count()
    result = ipmpy.solve(generators.multicommodity(2000, 20), threads=2, time_limit=0.2)
    assert result.status == "time_limit" and threading.active_count() == running


def test_without_a_thread_to_spare_the_iterations_solve_it(monkeypatch):
    class Refused(threading.Thread):
        def start(self):
            raise RuntimeError("can't start new thread")

    monkeypatch.setattr(challenger, "Thread", Refused)
    result = ipmpy.solve(mostly_idle_rows(), threads=2)
    assert result.status == "optimal" and result.iterations > 0
