import json

import pytest
from vertex_models import inf, workshop

import ipmpy
from ipmpy.cli import main
from ipmpy.explain import conflicts


@pytest.fixture
def solve(tmp_path, capsys):
    def run(problem, *flags):
        ipmpy.write(problem, tmp_path / "model.mps")
        return main(["solve", str(tmp_path / "model.mps"), *flags]), *capsys.readouterr()

    return run


def test_sensitivity(solve):
    code, out, _ = solve(workshop(), "--sensitivity", "--conflict")
    assert code == 0 and out.splitlines()[-1].split()[-3:] == ["18", "12", "24"]
    record = json.loads(solve(workshop(), "--sensitivity", "--conflict", "--json")[1])
    assert record["sensitivity"]["columns"][0]["cost_high"] == 7.5 and record["conflict"] is None


def test_conflict_and_ray(solve):
    infeasible = workshop().replace(lower=[3, 5])
    code, out, _ = solve(infeasible, "--conflict", "--quiet")
    assert code == 1 and "glass: 3 doors + 2 windows <= 18" in out
    record = json.loads(solve(infeasible, "--conflict", "--sensitivity", "--json")[1])
    assert record["conflict"]["irreducible"] and record["sensitivity"] is None
    unbounded = workshop().replace(row_upper=[4, inf, inf])
    assert json.loads(solve(unbounded, "--conflict", "--json")[1])["conflict"] == {
        "ray": {"windows": 1}
    }


def test_basis_file(solve, tmp_path):
    assert solve(workshop(), "--basis", str(tmp_path / "model.bas"))[0] == 0
    records = [line.split() for line in (tmp_path / "model.bas").read_text().splitlines()]
    assert ["XU", "doors", "wood"] in records and ["XU", "windows", "glass"] in records


def test_refusals(solve):
    code, _, err = solve(workshop(), "--sensitivity", "--no-crossover")
    assert code == 2 and "--sensitivity needs crossover" in err
    code, _, err = solve(ipmpy.QP([[1]], [1]), "--sensitivity")
    assert code == 2 and "--sensitivity needs an LP" in err


def test_repair(solve, tmp_path):
    infeasible, path = workshop().replace(lower=[3, 5]), tmp_path / "repaired.lp"
    flags = "--lower-weight", "inf", "--repaired", str(path), "--quiet", "--values"
    code, out, _ = solve(infeasible, *flags)
    assert code == 1 and "The repaired model: optimal, objective 34" in out
    assert ["glass", "row", "upper", "18", "19", "1", "1"] in map(str.split, out.splitlines())
    assert out.split()[-4:] == ["doors", "3", "windows", "5"]
    assert ipmpy.read(path).row_upper.tolist() == [4, 12, 19]

    flags = "--row-weight", "inf", "--lower-weight", "d*=9", "--json", "--values"
    record = json.loads(solve(infeasible, *flags)[1])["repair"]
    assert [(change["name"], change["new"]) for change in record["bounds"]] == [("windows", 4.5)]
    assert record["x"] == pytest.approx({"doors": 3, "windows": 4.5})
    assert json.loads(solve(workshop(), "--repair", "--json")[1])["repair"] is None


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("--row-weight glas=2", 2, "no name matches 'glas'. Did you mean 'glass'?"),
        ("--row-weight glass", 2, "must be a number or NAME=NUMBER"),
        ("--upper-weight 0", 2, "must be positive"),
        ("--repaired model.txt", 2, "must end in .mps"),
        ("--row-weight inf --lower-weight inf", 1, "no repair exists"),
    ],
)
def test_a_repair_that_cannot_be_made(solve, flags, code, cause):
    outcome = solve(workshop().replace(lower=[3, 5]), *flags.split())
    assert outcome[0] == code and cause in outcome[2]


def test_ctrl_c_during_a_conflict_search_ends_the_command(solve, tmp_path, monkeypatch):
    genuine = conflicts.find_conflict

    def interrupted(model, farkas, budget):
        budget.interrupt()
        return genuine(model, farkas, budget)

    monkeypatch.setattr(conflicts, "find_conflict", interrupted)
    flags = str(tmp_path / "model.mps"), "--conflict", "--repair", "--json"
    record = json.loads(solve(workshop().replace(lower=[3, 5]), *flags)[1])  # one line of two
    assert record["conflict"]["rows"] and record["repair"] is None
