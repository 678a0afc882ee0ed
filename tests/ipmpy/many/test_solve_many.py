import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import ipmpy
from ipmpy import generators, many
from ipmpy.many import batch, task


@pytest.fixture
def straight_to_the_pool(monkeypatch):
    monkeypatch.setattr(batch, "POOL_START_SECONDS", -1)


def models(count):
    return [generators.dispatch(4, 5, seed=seed) for seed in range(count)]


def bowl(visit):
    """An LCCO with the solution (2, 2) that calls `visit` with each value."""
    return ipmpy.LCCO(
        lambda x: (visit(), ((x - 2) ** 2).sum())[1], lambda x: 2 * (x - 2), lambda x: [2, 2], n=2
    )


def assert_as_in_a_loop(results, problems):
    for result, problem in zip(results, problems, strict=True):
        assert result.status == "optimal"
        assert np.array_equal(result.x, ipmpy.solve(problem, threads=1).x)


def test_the_pool_keeps_the_order_and_outlives_an_error_and_a_crash(straight_to_the_pool):
    parent, lock, good, heard = os.getpid(), threading.Lock(), models(6), []
    special = [
        bowl(lambda: os._exit(1) if os.getpid() != parent else None),
        bowl(lambda: 1 / 0),
        bowl(lambda: 1 / (os.getpid() - parent)),  # a lambda, yet solved in another process
        bowl(lambda: lock.locked()),  # which no pickler can carry
    ]
    results = ipmpy.solve_many(
        iter(special + good), workers=2, threads=1, progress=lambda k, result: heard.append(k)
    )
    crashed, raised, *bowls = results[:4]
    assert crashed.status == raised.status == "numerical_error"
    assert isinstance(crashed.error, BrokenExecutor)
    assert isinstance(raised.error, ZeroDivisionError)
    assert "ZeroDivisionError" in raised.message
    assert "in <lambda>" in raised.error.__notes__[0]
    assert np.array([result.x for result in bowls]) == pytest.approx(2)
    assert_as_in_a_loop(results[4:], good)
    assert sorted(heard) == list(range(10))
    assert not multiprocessing.active_children()


def test_a_crash_in_a_group_of_small_problems_costs_only_its_own(straight_to_the_pool):
    problems = models(24)
    results = ipmpy.solve_many([problems[0], (problems[0], Fatal()), *problems[1:]], workers=2)
    assert isinstance(results.pop(1).error, BrokenExecutor)
    assert_as_in_a_loop(results, problems)


def test_a_callback_runs_in_this_process_and_stops_its_own_solve_only(straight_to_the_pool):
    for workers in (1, 2):
        items = [(problem, None, {"callback": lambda record: True}) for problem in models(2)]
        seen = []
        results = ipmpy.solve_many(items + models(2), workers=workers, callback=seen.append)
        assert [result.status for result in results] == ["interrupted"] * 2 + ["optimal"] * 2
        assert len(seen) == len(results[2].history) + len(results[3].history)


def test_each_problem_may_have_its_start_and_options():
    problem, start = ipmpy.examples.get("lp5", n=20)
    own = {"method": "path-following", "theta": 0.5}
    results = ipmpy.solve_many([(problem, start, own), (problem, None)], tol=1e-6, threads=1)
    assert results[0].iterations == ipmpy.solve(problem, start, tol=1e-6, **own).iterations
    assert results[1].iterations == ipmpy.solve(problem, tol=1e-6).iterations


@pytest.mark.parametrize(
    ("count", "keywords", "workers", "threads"),
    [
        (20, {}, 8, 1),
        (2, {}, 2, 4),
        (1, {}, 1, 8),
        (20, {"threads": 3}, 2, 3),
        (20, {"workers": 2}, 2, 4),
        (2, {"executor": ThreadPoolExecutor(1)}, 2, 1),
    ],
)
def test_the_cores_are_shared_out(monkeypatch, count, keywords, workers, threads):
    monkeypatch.setattr(many, "default_threads", lambda: 8)
    monkeypatch.setattr(batch.Batch, "solve", lambda self, executor: self)
    planned = ipmpy.solve_many([ipmpy.LP([1])] * count, **keywords)
    assert planned.workers == workers
    assert {item.options["threads"] for item in planned.tasks} == {threads}


def test_a_given_executor_is_used_and_left_running():
    problems, threads = models(5), set()
    with ThreadPoolExecutor(2, thread_name_prefix="given") as executor:
        ipmpy.solve_many([bowl(lambda: threads.add(threading.current_thread().name))], executor)
        assert_as_in_a_loop(ipmpy.solve_many(problems, executor), problems)
    assert threads == {"given_0"}


class Fatal:
    """As a start, ends the process that unpickles it."""

    def __reduce__(self):
        return partial(os._exit, 1), ()


def test_what_a_broken_executor_loses_is_solved_locally():
    problems = models(4)
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor,
        pytest.warns(RuntimeWarning, match="The executor broke"),
    ):
        first, *rest = ipmpy.solve_many([(problems[0], Fatal()), *problems], executor)
    assert isinstance(first.error, BrokenExecutor)
    assert_as_in_a_loop(rest, problems)


def test_an_error_that_does_not_pickle_is_still_reported():
    class Local(Exception):
        pass

    result = task.Task(ipmpy.LP([1]), None, {}).failed(Local("why"))
    assert repr(result.error) == "RuntimeError('Local: why')"


def test_ctrl_c_in_the_calling_thread_ends_the_batch():
    def press():
        raise KeyboardInterrupt

    results = ipmpy.solve_many([*models(1), bowl(press), *models(2)], workers=1)
    assert [result.status for result in results] == ["optimal"] + ["interrupted"] * 3


SCRIPT = """
import time, ipmpy
from ipmpy import generators

print("once")
def slow(x):
    time.sleep(600)
problems = [generators.dispatch(24, 40)] * 2 + [ipmpy.LCCO(slow, slow, slow, n=1)] * 3
results = ipmpy.solve_many(problems, workers=2, progress=lambda k, _: print("done", flush=True))
print(*(result.status for result in results))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_script_without_a_guard_runs_once_and_ctrl_c_keeps_what_is_finished(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A test run in the background would pass on its disregard of Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(command, start_new_session=True, preexec_fn=heed, **pipes) as script:
        try:
            assert [script.stdout.readline() for _ in range(3)] == ["once\n", "done\n", "done\n"]
            time.sleep(0.1)
            os.killpg(script.pid, signal.SIGINT)  # as a terminal does
            output, errors = script.communicate(timeout=30)  # which waits for the workers too
        except BaseException:
            os.killpg(script.pid, signal.SIGKILL)
            raise
    assert (output.split(), errors) == (["optimal"] * 2 + ["interrupted"] * 3, "")


ORPHANS = """
import ctypes, os, time, ipmpy
from ipmpy.many import batch

def wait(x):
    os.write(1, b"busy\\n")
    {wait}(600)
batch.POOL_START_SECONDS = -1
ipmpy.solve_many([ipmpy.LCCO(wait, wait, wait, n=1), ipmpy.LP([1])], workers=2)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker needs the GIL to end")
@pytest.mark.parametrize(
    ("name", "wait"),
    [("SIGTERM", "time.sleep"), ("SIGKILL", "ctypes.PyDLL(None).sleep")],  # PyDLL keeps the GIL
)
def test_workers_end_with_their_parent(name, wait):
    command = [sys.executable, "-c", ORPHANS.format(wait=wait)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, start_new_session=True, **pipes) as script:
        try:
            assert script.stdout.readline() == b"busy\n"
            script.send_signal(signal.Signals[name])
            script.communicate(timeout=20)  # until no worker holds the pipes
        except BaseException:
            os.killpg(script.pid, signal.SIGKILL)
            raise
    assert script.returncode == -signal.Signals[name]


def test_progress_shows_on_request_and_in_a_terminal(capsys, monkeypatch):
    problems = [ipmpy.LP([1]), ipmpy.LP([-1]), bowl(lambda: 1 / 0)]
    ipmpy.solve_many(problems, workers=1)
    assert capsys.readouterr().err == ""
    ipmpy.solve_many(problems, workers=1, progress=True)
    line = capsys.readouterr().err
    assert "3/3" in line
    assert line.endswith("1 optimal, 1 unbounded, 1 failed]\n")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    ipmpy.solve_many(problems, workers=1)
    assert "0/3" in capsys.readouterr().err


def test_no_problems():
    assert ipmpy.solve_many([]) == []


@pytest.mark.parametrize(
    ("problems", "keywords", "message"),
    [
        (ipmpy.LP([1]), {}, "must be a sequence of problems"),
        ([ipmpy.LP([1]), "afiro.mps"], {}, r"problems\[1\] must be a problem"),
        ([(ipmpy.LP([1]), None, {"toll": 1})], {}, r"problems\[0\]: unknown option 'toll'"),
        ([], {"toll": 1}, "Did you mean 'tol'"),
        ([], {"workers": 0}, "workers must be"),
        ([], {"executor": 4}, "executor must be"),
        ([], {"executor": ThreadPoolExecutor}, "executor must be"),
        ([], {"executor": ThreadPoolExecutor(1), "workers": 2}, "cannot go with an executor"),
        ([ipmpy.LP([1])], {"progress": "yes"}, "progress must be"),
    ],
)
def test_a_mistake_in_the_call_is_raised_at_once(problems, keywords, message):
    with pytest.raises(ipmpy.InputError, match=message):
        ipmpy.solve_many(problems, **keywords)
