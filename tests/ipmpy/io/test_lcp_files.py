import io
import json
from math import inf

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import ipmpy
from ipmpy.cli import main

M, Q = np.array([[2, 1 / 3], [-1e-300, 2]]), np.array([-2, 0.1])
PROBLEMS = {
    "standard": ipmpy.LCP(M, Q),
    "mixed": ipmpy.LCP(M, Q, lower=[-inf, 0], upper=[0, inf]),
    "zero": ipmpy.LCP(np.zeros((3, 3)), np.zeros(3)),
    "empty": ipmpy.LCP(np.zeros((0, 0)), []),
}
TEXT = "%%MatrixMarket matrix coordinate real general\n2 3 3\n1 1 2\n2 2 1.5D0\n1 3 -4\n"


def same(first, second):
    return np.array_equal(first.M.toarray(), second.M.toarray()) and all(
        np.array_equal(getattr(first, key), getattr(second, key)) for key in ("q", "lower", "upper")
    )


def archive(**arrays):
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


@pytest.mark.parametrize("file", ["a.npz", "a.mtx", "a.mtx.gz"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_round_trip(tmp_path, file, name):
    ipmpy.write(PROBLEMS[name], tmp_path / file)
    assert same(ipmpy.read(tmp_path / file), PROBLEMS[name])


def test_only_the_archive_holds_names(tmp_path):
    problem = ipmpy.LCP(M, Q, name="gap", col_names=["left", "höger"])
    ipmpy.write(problem, tmp_path / "a.npz")
    found = ipmpy.read(tmp_path / "a.npz")
    assert (found.name, found.col_names) == ("gap", ["left", "höger"])
    with pytest.warns(ipmpy.FormatWarning, match="names"):
        ipmpy.write(problem, tmp_path / "a.mtx")


def test_scipy_reads_our_files(tmp_path):
    ipmpy.write(PROBLEMS["mixed"], tmp_path / "a.npz")
    ipmpy.write(PROBLEMS["mixed"], tmp_path / "a.mtx")
    assert np.array_equal(sp.load_npz(tmp_path / "a.npz").toarray(), M)
    whole = scipy.io.mmread(tmp_path / "a.mtx").toarray()
    assert np.array_equal(whole, np.c_[M, Q, [-inf, 0], [0, inf]])


@pytest.mark.parametrize("storage", [np.array, sp.coo_array])
def test_we_read_scipy_s_text(tmp_path, storage):
    scipy.io.mmwrite(tmp_path / "a.mtx", storage(np.c_[M, Q]), precision=17)
    assert same(ipmpy.read(tmp_path / "a.mtx"), PROBLEMS["standard"])


@pytest.mark.parametrize("storage", [None, sp.csc_array, sp.csr_array, sp.coo_matrix])
def test_we_read_numpy_s_archives(storage):
    parts, buffer = {"M": M}, io.BytesIO()
    if storage:
        sp.save_npz(buffer, storage(M))
        parts = np.load(io.BytesIO(buffer.getvalue()))
    assert same(ipmpy.read(io.BytesIO(archive(q=Q, **parts))), PROBLEMS["standard"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT[:-7], "2 entries of 3, so the file may be truncated"),
        (TEXT + "2 3 1\n", "line 6: there are more entries"),
        (TEXT.replace("2 3 3", "2 2 3"), "has 3 columns"),
        (TEXT.replace("general", "symmetric"), "real symmetric"),
        (TEXT.replace("1 1 2", "0 1 2"), "line 3: the row must be"),
        (TEXT.replace("1.5D0", "1,5"), "with a point"),
        (TEXT.replace("-4", "inf"), "not a finite number"),
        (TEXT.replace("2 3 3", "2 3"), "rows, columns and entries"),
        (archive(M=M, q=Q)[:-30], "truncated or damaged"),
        (archive(M=M), "'q'"),
        (archive(q=Q), "'M'"),
        (archive(M=M, q=Q, lb=Q), "unknown array 'lb'"),
        (archive(M=sp.csc_array(M), q=Q), "Python objects"),
        (archive(M=M, q=[1, 2, 3]), "q"),
        (archive(data=[1], indices=[5], indptr=[0, 1, 1], shape=[2, 2], q=Q), "do not fit"),
    ],
    ids=range(15),
)
def test_bad_files(content, cause):
    with pytest.raises(ipmpy.FormatError, match=cause):
        ipmpy.read(io.BytesIO(content if isinstance(content, bytes) else content.encode()))


@pytest.mark.parametrize(
    ("problem", "file", "cause"),
    [
        (PROBLEMS["standard"], "a.mps", "npz or mtx"),
        (PROBLEMS["standard"], "a.txt", ".npz or .mtx"),
        (PROBLEMS["standard"], "a.npz.gz", "compressed already"),
        (ipmpy.LP([1]), "a.npz", "only an LCP"),
    ],
)
def test_a_refused_write_leaves_no_file(tmp_path, problem, file, cause):
    with pytest.raises(ipmpy.InputError, match=cause):
        ipmpy.write(problem, tmp_path / file)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("file", ["a.npz", "a.mtx"])
def test_the_command_solves_and_verifies(tmp_path, capsys, file):
    model, solution = str(tmp_path / file), str(tmp_path / "a.json")
    ipmpy.write(ipmpy.read(io.StringIO(TEXT)), model)
    assert main(["solve", model, "--json", "--values", "--solution", solution]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (list(record["x"].values()), record["nonzeros"]) == ([2, 0], 2)
    assert main(["verify", model, solution]) == 0
