import io

import numpy as np
import pytest

import ipmpy
from ipmpy import examples, lab

pytest.importorskip("matplotlib")


def lines(figure, panel=0):
    figure.savefig(io.BytesIO(), format="svg")
    return {line.get_label(): line.get_xydata() for line in figure.axes[panel].lines}


def test_kernels_and_a_name_that_looks_like_mathematics():
    odd = ipmpy.Kernel(lambda t: (t - 1) ** 2, lambda t: 2 * (t - 1), lambda t: 2, r"$\nope$")
    drawn = lines(lab.plot_kernels(["exp_tan:p=1,2", odd]))
    assert list(drawn) == ["exp_tan(p=1)", "exp_tan(p=2)", r"$\nope$"]
    assert drawn[odd.name][-1] == pytest.approx([3, 4])


def test_history():
    result = ipmpy.solve(*examples.get("lp2"), method="path-following")
    drawn = lines(lab.plot_history({"run": result, "empty": ipmpy.solve(ipmpy.LP([1]))}))
    assert list(drawn["run"][:, 1]) == [row.mu for row in result.history]


def test_profile():
    comparison = lab.compare(["lp1", "lp2", "lp5"], ["log", "sqrt_log"], workers=1)
    drawn = lines(lab.plot_profile(comparison))
    assert list(drawn["sqrt_log"][:-1, 1]) == list(comparison.profile()[1]["sqrt_log"])


def test_every_plot_has_a_title_which_is_text():
    comparison = lab.compare(["lp1"], ["log"], workers=1)
    box = ipmpy.LP([1, 3], upper=1)
    for plot, subject in (
        (lab.plot_kernels, "log"),
        (lab.plot_history, ipmpy.solve(box)),
        (lab.plot_profile, comparison),
        (lab.plot_path, box),
    ):
        assert plot(subject).get_suptitle()
        figure = plot(subject, title=r"$\nope$")
        assert lines(figure) and figure.get_suptitle() == r"$\nope$"


def looks(figure):
    drawn = figure.axes[0].lines
    return {line.get_label(): (line.get_color(), line.get_linestyle()) for line in drawn}


def profile(names, **keywords):
    """The settings are ranked in the order given."""
    runs = {("p", name): lab.Run("optimal", "", 0, k, k, k) for k, name in enumerate(names, 1)}
    return looks(lab.plot_profile(lab.Comparison(["p"], list(names), runs), **keywords))


def test_a_name_keeps_its_colour_whatever_its_rank_and_company():
    names = ["log", "cosh", *(f"solver {k}" for k in range(10))]
    whole = profile(names)
    assert len(set(whole.values())) == len(names)
    for others in (profile(names[::-1]), profile(names[1::3]), looks(lab.plot_kernels(names[:2]))):
        assert all(colour == whole[name][0] for name, (colour, _) in others.items())
    assert profile(names, colours={"cosh": "red"})["cosh"][0] == "red"


def test_the_central_path_of_a_box():
    """On the unit square each x_j solves c_j/mu = 1/x_j - 1/(1 - x_j)."""
    drawn = lines(lab.plot_path(ipmpy.LP([1, 3], upper=1), method="path-following"))
    force = 1 / drawn["central path"] - 1 / (1 - drawn["central path"])
    assert force[:, 1] == pytest.approx(3 * force[:, 0], rel=1e-5, abs=1e-9)
    assert drawn["iterates"][-1] == pytest.approx([0, 0], abs=1e-6)


def test_short_steps_hug_the_path_of_a_standard_form_lp():
    problem, start = examples.get("lp2")
    drawn = lines(lab.plot_path(problem, start, method="algebraic", eps=1e-3))
    gaps = np.linalg.norm(drawn["iterates"][:, None] - drawn["central path"], axis=2).min(axis=1)
    assert drawn["iterates"][0] == pytest.approx(start.x[:2]) and gaps[1:].max() < 0.02 < gaps[0]


def test_an_unbounded_region():
    problem = ipmpy.LP([-1, -1], A=[[1, 2], [3, 1]], row_lower=[2, 3], maximize=True)
    drawn = lines(lab.plot_path(problem))
    assert drawn["central path"][0] == pytest.approx([0.8, 0.6], abs=1e-2)


def test_paths_that_cannot_be_drawn():
    with pytest.raises(ipmpy.InputError, match="two more variables than equations"):
        lab.plot_path(examples.get("lp4")[0])
    with pytest.raises(ipmpy.InputError, match="no interior"):
        lab.plot_path(ipmpy.LP([1, 1], A=[[1, 1]], row_upper=0))
