import csv

import pytest

from ipmpy.cli import main
from ipmpy.kernels import CATALOGUE

OWN = """\
def psi(t): return (t * t - 1) / 2 + 1 / t - 1
def dpsi(t): return t - t**-2
def d2psi(t): return 1 + 2 * t**-3
"""
MODEL = "NAME m\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1\n y c 2 r 1\nRHS\n b r 1\nENDATA\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(OWN)
    (tmp_path / "half.py").write_text(OWN.partition("\n")[2])
    (tmp_path / "scalar.py").write_text("from math import *\npsi = lambda t: t - 1 - log(t)")
    (tmp_path / "broken.py").write_text("def psi(t): return len(t, t)")
    (tmp_path / "models").mkdir()
    for name in ("a.mps", "b.MPS", "notes.txt"):
        (tmp_path / "models" / name).write_text(MODEL)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_catalogue(run):
    code, out, _ = run("kernels --format csv --n 1000")
    rows = list(csv.reader(out.splitlines()))[1:]
    assert code == 0 and [row[0].partition("(")[0] for row in rows] == list(CATALOGUE)
    assert rows[18][-1] == "exp_tan(p=6.90776)"


def test_describing_and_checking(run):
    _, out, _ = run("kernels exp_tan:p=2 cosh mine.py")
    published, finite, own = out.split("\n\n")
    assert "W = tan(pi/(2t+2))" in published and "eligible" in published and "eligible" in own
    assert "t psi'' + psi' > 0 for t < 1 fails" in finite


def test_compare_a_folder_with_an_own_kernel_in_other_processes(run, tmp_path):
    pytest.importorskip("matplotlib")
    code, out, _ = run(
        "compare models lp2 --kernels mine.py self_regular --no-presolve --workers 2 "
        "-o t.csv --plot p.png"
    )
    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert code == 0 and header == ["problem", "mine", "self_regular(q=2)"] and "solved of 3" in out
    assert [row[0] for row in rows] == ["a", "b", "lp2"]
    assert all(int(own) == int(twin) > 0 for _, own, twin in rows)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_compare_thetas_of_a_method_without_kernels(run):
    line = (
        "compare qp --method algebraic --theta 0.5 0.1 --r 2 --eps 1e-6 --workers 1 --format latex"
    )
    code, out, _ = run(line)
    assert code == 0 and "qp & 22 & " in out and out.endswith("\\end{tabular}\n")


def test_compare_sweeps_and_takes_problems_after_their_values(run):
    line = "compare --kernels scalar.py --theta 0.5 1/n --tau 1 n lp1 --workers 1 --format csv"
    code, out, _ = run(line)
    header, row = csv.reader(out.splitlines())
    assert code == 0 and header[-1] == "scalar theta=1/n tau=n" and len(row) == 5
    assert all(cell.isdigit() for cell in row[1:])


def test_reproduce(run):
    assert "GCK" in run("reproduce")[1]
    code, out, _ = run("reproduce G23 --table 9 --max-n 4 --workers 1")
    assert code == 0 and out.splitlines()[0].split()[5:7] == ["published", "measured"]
    assert "equal the published count" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("kernels exp_tan:p=0", "needs p >= 1"),
        ("kernels log --n 0", "n must be"),
        ("kernels half.py", "does not define psi"),
        ("kernels broken.py", "TypeError"),
        ("kernels absent.py", "does not exist"),
        ("kernels --plot k.txt", "--plot needs a"),
        ("compare lp1 -o nowhere/t.csv", "folder does not exist"),
        ("compare --tau 3", "needs a PROBLEM"),
        ("compare lp1 --theta 1/m", "cannot read"),
        ("compare absent.mps", "absent.mps"),
        ("compare .", "holds no .mps"),
        ("compare lp1 --workers 0", "--workers must be"),
        ("compare lp1 --method newton", "is unknown"),
        ("reproduce GCK --netlib absent", "absent"),
    ],
)
def test_mistakes(run, line, message):
    code, out, error = run(line)
    assert (code, out) == (2, "") and message in error
