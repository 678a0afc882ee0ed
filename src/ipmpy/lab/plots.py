"""Pictures of kernels, of a run, and of a comparison. Each returns a matplotlib Figure."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ipmpy.errors import InputError
from ipmpy.kernels import as_kernel
from ipmpy.kernels.catalogue import CATALOGUE
from ipmpy.lab import plane, sweep
from ipmpy.lab.comparison import Comparison
from ipmpy.options import METHODS
from ipmpy.problems import LP
from ipmpy.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
    "#8c564b", "#7b3fb5", "#8a8a00",
)  # fmt: skip
_DASHES = ("-", "--", ":", "-.", (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (1, 4)), (0, (3, 5)))
_LEGEND_ROWS = 25


def plot_kernels(
    kernels: Any = ("log", "coth_log", "exp_tan", "cosh"),
    *,
    title: str = "Kernel functions and their derivatives",
) -> Figure:
    """psi and psi' of each kernel. `kernels` is as for `compare`."""
    figure = new_figure(9, 3.8)
    value, slope = figure.subplots(1, 2)
    t = np.linspace(0, 3, 1201)[1:]
    settings = sweep.settings(kernels, {})
    styles = _styles(setting.label for setting in settings)
    for setting in settings:
        style = styles[setting.label]
        if setting.kernel is None:
            raise InputError("name the kernels to plot")
        value.plot(t, np.minimum(setting.kernel.psi(t), 1e3), label=setting.label, **style)
        slope.plot(t, np.maximum(setting.kernel.dpsi(t), -1e3), **style)
    value.set(xlabel="$t$", ylabel=r"$\psi(t)$", xlim=(0, 3), ylim=(0, 5))
    slope.set(xlabel="$t$", ylabel=r"$\psi'(t)$", xlim=(0, 3), ylim=(-10, 5))
    return _finished(figure, title)


def plot_history(results: Result | Mapping[str, Result], *, title: str = "Convergence") -> Figure:
    """mu, the gap and the larger residual at each iteration, of one result or several by name."""
    named = {"": results} if isinstance(results, Result) else results
    figure = new_figure(10, 3.6)
    panels = figure.subplots(1, 3, sharex=True)
    styles = _styles(map(str, named))
    for name, result in named.items():
        style = styles[str(name)]
        rows = [
            (h.iteration, h.mu, h.gap, max(h.primal_residual, h.dual_residual))
            for h in result.history
        ]
        iterations, *columns = np.array(rows).reshape(-1, 4).T
        for panel, values in zip(panels, columns, strict=True):
            label = str(name) if panel is panels[0] else None
            panel.semilogy(iterations, np.maximum(values, 1e-17), label=label, **style)
    for panel, measure in zip(panels, (r"$\mu$", "relative gap", "relative residual"), strict=True):
        panel.set(xlabel="iteration", title=measure)
        panel.xaxis.get_major_locator().set_params(integer=True)
    return _finished(figure, title)


def plot_profile(
    comparison: Comparison,
    metric: str = "iterations",
    *,
    title: str | None = None,
    colours: Mapping[str, str] | None = None,
) -> Figure:
    """The performance profile: the share of problems solved within a factor of the best.

    `colours` gives some settings, by name, a colour of your choice.
    """
    factors, shares = comparison.profile(metric)
    end = max(factors[-1] ** 1.05, 1.1)
    figure = new_figure(9, max(4.2, 0.2 * min(len(shares), _LEGEND_ROWS) + 0.4))
    axes = figure.subplots()
    ranked = [str(row[0]) for row in comparison.ranking(metric).rows]
    styles = _styles(comparison.settings, colours)
    for name in ranked:
        axes.step([*factors, end], [*shares[name], shares[name][-1]], where="post",
                  label=name, **styles[name])  # fmt: skip
    if end > 3:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, end), ylim=(0, 1.02), ylabel=f"share of {len(comparison.problems)} problems")
    cost = metric.replace("_", " ")
    axes.set_xlabel(f"{cost}, as a multiple of the best on each problem")
    return _finished(figure, f"Performance profile by {cost}" if title is None else title)


def plot_path(
    problem: LP,
    start: Any = None,
    *,
    title: str = "The iterates and the central path",
    **options: Any,
) -> Figure:
    """The iterates of a solve beside the central path, for an LP in two variables.

    A standard-form LP with two more columns than rows is drawn in its first two variables.
    `start` and the options are those of `solve`.
    """
    picture = plane.picture(problem, start, options)
    figure = new_figure(7, 4.6)
    axes = figure.subplots()
    axes.fill(*picture.corners.T, facecolor="#e8eef4", edgecolor="#667788", label="feasible region")
    axes.plot(*picture.central_path.T, color=COLOURS[0], linewidth=2, label="central path")
    axes.plot(*picture.iterates.T, "o-", color=COLOURS[1], markersize=4, linewidth=1,
              label="iterates")  # fmt: skip
    axes.plot(*picture.iterates[0], "s", color=COLOURS[1], markersize=7, label="start")
    axes.plot(*picture.iterates[-1], "*", color="black", markersize=12, label="end")
    axes.set_xlabel(problem.col_name(0), parse_math=False)
    axes.set_ylabel(problem.col_name(1), parse_math=False)
    return _finished(figure, title)


def new_figure(width: float, height: float) -> Figure:
    """A figure that needs no display, and leaves pyplot's global state alone."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("plots need matplotlib: pip install 'ipmpy[plot]'") from None
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def _styles(
    names: Iterable[str], colours: Mapping[str, str] | None = None
) -> dict[str, dict[str, Any]]:
    """The name alone decides a line's colour. Dashes tell apart the lines that share one."""
    kernels = (str(as_kernel(name)) for name in CATALOGUE)
    places = {name: k for known in ([""], METHODS, kernels) for k, name in enumerate(known)}
    styles = {}
    uses: Counter[str] = Counter()
    for name in names:
        place = places.get(name, zlib.crc32(name.encode(errors="replace")))
        colour = (colours or {}).get(name, COLOURS[place % len(COLOURS)])
        styles[name] = {"color": colour, "linestyle": _DASHES[uses[colour] % len(_DASHES)]}
        uses[colour] += 1
    return styles


def _finished(figure: Figure, title: str) -> Figure:
    figure.suptitle(title, parse_math=False)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    lines, labels = figure.axes[0].get_legend_handles_labels()
    if lines:
        columns = -(-len(lines) // _LEGEND_ROWS)
        legend = figure.legend(
            lines,
            labels,
            loc="outside right center",
            ncols=columns,
            fontsize="small",
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)  # a $ in a name is text
    return figure
