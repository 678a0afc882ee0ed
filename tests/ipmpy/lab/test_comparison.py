from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import ipmpy
from ipmpy import examples, generators, lab

compare = partial(lab.compare, workers=1)


def test_the_counts_are_those_of_solve():
    found = compare(["lp2", "lp5:n=10,40"], ["log", "exp_tan:p=1,2"], theta=[0.5, 0.9], eps=1e-6)
    assert found.problems == ["lp2", "lp5:n=10", "lp5:n=40"] and len(found.settings) == 6
    alone = ipmpy.solve(
        *examples.get("lp5", 40), method="path-following", kernel="exp_tan:p=2", theta=0.5, eps=1e-6
    )
    table = found.table()
    assert table.rows[2][table.header.index("exp_tan(p=2) theta=0.5")] == alone.iterations


def test_sweeps_of_kernels():
    found = compare("lp5:n=1000", ["log_power_mix:beta=0,0.5,q=2,3", "exp_tan:best", "log", "log"])
    assert found.settings[1::2] == [
        "log_power_mix(beta=0, q=3)", "log_power_mix(beta=0.5, q=3)", "log"
    ]  # fmt: skip
    best = compare("lp5:n=1000", ipmpy.kernel("exp_tan", p=np.log(1000)))
    assert found.table().rows[0][5] == best.table().rows[0][1]
    assert found.settings[-1] == "log (2)" and len(compare("lp1", "all").settings) == 25


def test_problems_in_every_form_and_an_own_kernel_on_an_executor():
    own = ipmpy.Kernel(lambda t: (t - 1) ** 2, lambda t: 2 * (t - 1), lambda t: 2, name="mine")
    problems = {"pair": examples.get("lp1"), "alone": generators.transportation(3, 4), 7: "qp"}
    with ThreadPoolExecutor(2) as executor:
        found = lab.compare(problems, own, executor=executor)
    assert list(found.runs) == [("pair", "mine"), ("alone", "mine"), ("7", "mine")]
    assert all(run.status == "optimal" for run in found.runs.values())


def test_the_ranking_and_the_profile():
    counts = {"a": (10, 20), "b": (40, 10), "c": (None, 30), "d": (None, None)}
    runs = {
        (name, setting): lab.Run("optimal" if count else "time_limit", "", 0, count or 1, 0, 0)
        for name, pair in counts.items()
        for setting, count in zip("PQ", pair, strict=True)
    }
    found = lab.Comparison(list(counts), ["P", "Q"], runs)
    factors, shares = found.profile()
    assert list(factors) == [1, 2, 4]
    assert list(shares["P"]) == [0.25, 0.25, 0.5] and list(shares["Q"]) == [0.5, 0.75, 0.75]
    assert found.ranking().rows == [["Q", 3, 2, 20, 1.26], ["P", 2, 1, 25, 2]]
    assert found.table().rows[2] == ["c", "time_limit", 30]


def test_when_nothing_is_solved():
    found = compare("lp2", "log", max_iterations=1)
    assert found.ranking().rows == [["log", 0, 0, "", ""]] and "iteration_limit" in str(found)


def test_the_progress_bar(capsys):
    compare(["lp1", "lp2"], "log", progress=True)
    assert "| 2/2 [" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("problems", "arguments", "message"),
    [
        ([], {}, "no problems"),
        ("lp55", {}, "Did you mean 'lp5'"),
        (3, {}, "not a problem"),
        ("lp1", {"kernels": []}, "must not be empty"),
        ("lp1", {"kernel": "log"}, "takes kernels"),
        ("lp1", {"theta": [0.5, 2]}, "theta must be"),
        ("lp1", {"kernels": ["log", "tan"], "step": "closed_form"}, "known for"),
        ("lp1", {"max_nonzeros": 2}, "no problem has at most"),
        ((examples.get("lp1")[0], [0, 0, 0, 0]), {}, "strictly inside"),
    ],
)
def test_mistakes(problems, arguments, message):
    with pytest.raises(ipmpy.InputError, match=message):
        compare(problems, **arguments)


def test_parameters_as_numbers_formulas_and_functions_of_n():
    def small(n):
        return 1 / (2 * np.sqrt(n))

    found = compare("lp5:n=4,16", theta=["1/(2 sqrt(n))", small], tau=[1, "2n"], eps=1e-3)
    assert found.settings[1:3] == ["theta=1/(2 sqrt(n)) tau=2n", "theta=small tau=1"]
    for n, row in zip((4, 16), found.table().rows, strict=True):
        options = {"method": "path-following", "theta": small(n), "eps": 1e-3}
        direct = [ipmpy.solve(*examples.get("lp5", n), tau=tau, **options) for tau in (1, 2 * n)]
        assert row[1:] == [result.iterations for result in direct] * 2


def test_a_sweep_of_r_and_of_step_rules():
    assert compare("qp", method="algebraic", r=[1, 2], eps=1e-6).table().rows == [["qp", 217, 1653]]
    found = compare("lp2", step=["ratio", lambda step: 0.9 * min(1, step.alpha_max)])
    assert found.settings == ["step=ratio", "step=custom"]
    assert len(set(found.table().rows[0][1:])) == 1


def test_three_functions_psi_are_three_kernels():
    kernels = [ipmpy.kernel(name).psi for name in ("log", "tan", "cot")]
    assert len(compare("lp1", kernels).settings) == 3


@pytest.mark.parametrize(
    ("theta", "message"),
    [("1/m", "cannot read"), ("open('x')", "cannot read"), ("1/(n-4)", "n = 4"), ("n", "between")],
)
def test_a_bad_formula(theta, message):
    with pytest.raises(ipmpy.OptionError, match=message):
        compare("lp1", theta=theta)
