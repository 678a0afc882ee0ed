import multiprocessing
import threading
from contextlib import contextmanager

import ipmcore.base.scipy_blas  # noqa: F401
import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

from ipmcore.base.threads import blas_info, library_threads, owned_threads
from ipmcore.linalg.factory import cholmod_available


def blas_threads():
    return {library["num_threads"] for library in blas_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_blas_threads():
    with threadpool_limits(2, user_api="blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS has no thread count to set")
        yield


@contextmanager
def another_solve():
    inside, done = threading.Event(), threading.Event()

    def solve():
        with owned_threads(), library_threads(1):
            inside.set()
            done.wait()

    thread = threading.Thread(target=solve)
    thread.start()
    try:
        assert inside.wait(60)
        yield
    finally:
        done.set()
        thread.join()


def test_blas_changes_when_first_needed_and_returns_with_the_outermost_scope():
    with owned_threads():
        assert blas_threads() == {2}
        with owned_threads(), library_threads(1):
            assert blas_threads() == {1}
        assert blas_threads() == {1}
    assert blas_threads() == {2}


def test_blas_returns_after_an_error():
    with pytest.raises(KeyError), library_threads(1):
        raise KeyError
    assert blas_threads() == {2}


def test_blas_stays_owned_while_another_thread_solves():
    with another_solve():
        with library_threads(1):
            pass
        assert blas_threads() == {1}
    assert blas_threads() == {2}


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_forgets_the_solves_of_other_threads():
    def check():
        assert blas_threads() == {2}

    with another_solve():
        child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
        child.start()
        child.join(60)
    assert child.exitcode == 0


def test_openmp_opens_no_team_meanwhile():
    if not cholmod_available():
        pytest.skip("needs CHOLMOD")
    found = ThreadpoolController().select(user_api="openmp").lib_controllers
    before = [library.dynlib.omp_get_max_active_levels() for library in found]
    with library_threads(1):
        assert all(library.dynlib.omp_get_max_active_levels() == 0 for library in found)
    assert [library.dynlib.omp_get_max_active_levels() for library in found] == before
