import gzip
import io
import json
import sys
from pathlib import Path

import pytest

from ipmpy.options import RULES


def strict(line):
    return json.loads(line, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_the_log(command):
    code, out, err = command("solve workshop.mps")
    assert (code, err) == (0, "")
    assert "2 rows, 2 columns" in out and "Status      optimal" in out


def test_json(command):
    code, out, _ = command("solve --json workshop.mps --values --no-presolve")
    record = strict(out)
    assert (code, record["status"]) == (0, "optimal") and record["iterations"] > 0
    assert record["objective"] == pytest.approx(2200)
    assert record["x"] == pytest.approx({"chairs": 24, "tables": 14})


def test_with_json_the_log_goes_to_standard_error(command):
    _, out, err = command("solve workshop.mps --json --verbose")
    assert strict(out)["status"] == "optimal" and "Status" in err


def test_another_status_gives_code_1_and_strict_json(command):
    code, out, _ = command("solve infeasible.mps --json")
    assert (code, strict(out)["status"]) == (1, "infeasible")


def test_a_bad_model_does_not_stop_the_others(command):
    code, out, err = command("solve broken.mps --json infeasible.mps workshop.mps")
    statuses = [strict(line)["status"] for line in out.splitlines()]
    assert (code, statuses) == (2, ["error", "infeasible", "optimal"])
    assert err.count("broken.mps") == 1


def test_quiet_values(command):
    first, _, *values = command("solve integer.mps --relax -q --values").out.splitlines()
    assert first.startswith("integer.mps: optimal")
    assert {name: round(float(value)) for name, value in map(str.split, values)} == {
        "chairs": 24,
        "tables": 14,
    }


def test_compressed_standard_input(command, monkeypatch):
    packed = gzip.compress(Path("workshop.mps").read_bytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert strict(command("solve - --json").out)["objective"] == pytest.approx(2200)


def test_a_file_that_looks_like_a_flag(command):
    Path("workshop.mps").rename("--odd.mps")
    assert command("solve -q -- --odd.mps").code == 0


def test_a_warning_of_the_reader_goes_to_standard_error(command):
    Path("old.mps").write_text(
        Path("workshop.mps").read_text().replace("chairs", "stühle"), "cp1252"
    )
    code, out, err = command("solve old.mps --json --values")
    assert code == 0 and "stühle" in strict(out)["x"]
    assert err.startswith("ipmpy: warning: old.mps")


def test_every_option_is_a_flag(command):
    text = command("solve --help").out
    missing = [name for name in RULES if f"--{name.replace('_', '-')}" not in text]
    assert missing == ["callback", "observer"]


def test_the_papers_flags_have_their_own_group(command):
    common, papers = command("solve --help").out.split("examples:")[0].split("the papers' methods:")
    for flag in ("method", "kernel", "step", "theta", "tau", "beta", "mu0", "eps", "xi-p", "r"):
        assert f"  --{flag} " in papers and f"  --{flag} " not in common
    for flag in ("tol", "time-limit", "threads", "linear-solver", "crossover"):
        assert f"  --{flag}" in common and f"  --{flag}" not in papers


def test_options_reach_the_solver(command):
    record = strict(command("solve workshop.mps --json --max-iterations 1 --no-presolve").out)
    assert (record["status"], record["iterations"]) == ("iteration_limit", 1)
    line = "solve workshop.mps --method path-following --kernel exp_tan:p=2 --theta 0.9"
    code, out, _ = command(line)
    assert code == 0 and "path-following" in out


def test_a_plot(command):
    pytest.importorskip("matplotlib")
    assert command("solve workshop.mps --plot {name}.svg").code == 0
    assert "<svg" in Path("workshop.svg").read_text()


def test_a_basis(command):
    assert command("solve workshop.mps --basis out.bas").code == 0
    assert "chairs" in Path("out.bas").read_text()


@pytest.mark.parametrize("ending", ["json", "csv", "sol"])
@pytest.mark.parametrize("name", ["workshop", "infeasible"])
def test_what_solve_writes_verifies(command, name, ending):
    command(f"solve workshop.mps infeasible.mps --solution {{name}}.{ending}")
    code, out, _ = command(f"verify {name}.mps {name}.{ending} --json")
    assert (code, strict(out)["holds"]) == (0, True)


def test_verify_names_the_row_that_fails(command):
    command("solve workshop.mps --solution out.json")
    Path("tight.mps").write_text(Path("workshop.mps").read_text().replace("450", "300"))
    code, out, _ = command("verify tight.mps out.json")
    assert code == 1 and "hours" in out


def test_verify_reads_another_solvers_file_and_warns_in_one_line(command):
    Path("scip.sol").write_text("objective value: 2200\nchairs 24 (obj:45)\ntables 14 (obj:80)\n")
    code, out, err = command("verify workshop.mps scip.sol")
    assert (code, err) == (0, "") and "optimality is not checked" in out
    Path("part.sol").write_text("# Objective value = 2200\nchairs 24\n")
    code, out, err = command("verify workshop.mps part.sol")
    assert code == 1 and "stated objective" in out
    assert err.startswith("ipmpy: warning: part.sol: 1 of the columns") and err.count("\n") == 1
