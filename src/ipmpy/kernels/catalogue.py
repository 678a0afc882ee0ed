"""What is known of each published kernel. `ipmcore.ipm.papers.kernels_formulas` computes them."""

from __future__ import annotations

from collections.abc import Callable
from math import floor, log, pi
from numbers import Real
from typing import Any, NamedTuple

from ipmpy.errors import OptionError

LARGEST_EXPONENT = 1000  # the limit on p and q; from about 2,600, coth(1)^p overflows
OPEN_END_MARGIN = 0.01  # how far a clamped parameter stays from an end that is excluded


class Parameter(NamedTuple):
    """A parameter: its range, its default, and the value that minimises the bound for n."""

    name: str
    default: float
    low: float
    high: float = LARGEST_EXPONENT
    best: Callable[[float], float] | None = None
    low_excluded: bool = False
    integer: bool = False
    isolated: float | None = None  # one more allowed value, below `low`

    def __str__(self) -> str:
        text = f"{self.name} {'>' if self.low_excluded else '>='} {self.low:g}"
        if self.high < LARGEST_EXPONENT:
            text = f"{self.low:g} {'<' if self.low_excluded else '<='} {self.name} <= {self.high:g}"
        if self.isolated is not None:
            text = f"{self.name} = {self.isolated:g} or {text}"
        return f"integer {text}" if self.integer else text

    def checked(self, kernel: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise OptionError(f"{self.name} of kernel {kernel} must be a number, not {value!r}")
        number = float(value)
        if self.high == LARGEST_EXPONENT < number:
            raise OptionError(f"{self.name} of kernel {kernel} is limited to {LARGEST_EXPONENT}")
        inside = self.low < number <= self.high or (number == self.low and not self.low_excluded)
        if not (inside or number == self.isolated) or (self.integer and number % 1):
            raise OptionError(f"kernel {kernel} needs {self}, not {self.name} = {number:g}")
        return number

    def clamped(self, value: float) -> float:
        """The allowed value nearest to this one."""
        if self.isolated is not None and value < (self.isolated + self.low) / 2:
            return self.isolated
        return min(max(value, self.low + OPEN_END_MARGIN * self.low_excluded), self.high)


class Entry(NamedTuple):
    """`bound` is the order of the large-update iteration bound, without its factor ln(n/eps).

    It depends on the pole of psi' at 0 alone. The five papers state none for sqrt_log,
    exp_integral, cot and sinh, which have that of the kernels with the same pole. A kernel that
    is no barrier has none.
    """

    formula: str
    source: str
    bound: str | None = None
    parameters: tuple[Parameter, ...] = ()


NOTATION = {  # by the text that shows that a formula uses it
    "Q": "Q = (t^2-1)/2",
    "T": "T = tan(pi(1-t)/(4t+2))",
    "G": "G = tan(pi(1-t)/(3t+2))",
    "W": "W = tan(pi/(2t+2))",
    "(u)": "u = pi t/(1+t)",
    "a(": "a = sinh(1)^2/(sinh(1)^2 + p coth(1)^(p-1))",
    "cQ": "c = 1 + 2 coth(1)/sinh(1)^2",
}

_Q = Parameter("q", 2, 1, best=lambda n: log(n) / 2, low_excluded=True)
_POWER_BOUND = "q n^((q+1)/(2q))"
_TANGENT_BOUND = "p n^((p+2)/(2p+2))"
_EXP_POWER_BOUND = "p sqrt(n) ln(n)^((p+1)/p)"
_EXPONENTIAL_BOUND = "sqrt(n) ln(n)^2"

CATALOGUE: dict[str, Entry] = {
    "log": Entry("Q - ln(t)", "Roos, Terlaky, Vial 1997", "n"),
    "generalized_log": Entry(
        "(t^(p+1)-1)/(p+1) - ln(t)", "El Ghami et al. 2008", "n", (Parameter("p", 0.5, 0, 1),)
    ),
    "sqrt_log": Entry(
        "8t^2 - 11t + 1 + 2/sqrt(t) - 4 ln(t)", "listed in Guerdouh et al. 2023", "n^(5/6)"
    ),
    "self_regular": Entry("Q + (t^(1-q)-1)/(q-1)", "Peng, Roos, Terlaky 2001", _POWER_BOUND, (_Q,)),
    "log_power": Entry(
        "Q - ln(t)/2 + (t^(1-q)-1)/(2(q-1))", "Bouafia et al. 2018", _POWER_BOUND, (_Q,)
    ),
    "log_power_mix": Entry(
        "Q - beta ln(t) + (1-beta)(t^(1-q)-1)/(q-1)",
        "the two-parameter kernel paper",
        _POWER_BOUND,
        (Parameter("beta", 0.1, 0, 1, best=lambda n: 0), _Q),
    ),
    "log_exp_power": Entry(
        "Q - ln(t)/2 + (exp(t^-p - 1)-1)/(2p)",
        "Derbal, Kebbiche 2019",
        _EXP_POWER_BOUND,
        (Parameter("p", 1, 1, best=lambda n: log(max(log(n), 1))),),
    ),
    "log_exp": Entry(
        "2Q - ln(t) + (exp(p(1/t-1))-1)/p",
        "Benhadid, Saoudi 2020",
        "sqrt(n) ln(n)^2 / p",
        (Parameter("p", 1, 1, best=log),),
    ),
    "exp_integral": Entry(
        "Q - integral of exp(t^-p - 1)",
        "Amini, Peyghami 2005",
        _EXP_POWER_BOUND,
        (Parameter("p", 1, 1),),
    ),
    "log_tan2": Entry("Q - ln(t) + T^2/8", "Peyghami et al. 2014", "n^(2/3)"),
    "log_tan2_lambda": Entry(
        "Q - ln(t) + lam G^2",
        "Cai et al. 2014",
        "n^(2/3)",
        (Parameter("lam", 0.05, 0, 8 / (25 * pi), low_excluded=True),),
    ),
    "log_tan_integral": Entry(
        "Q - ln(t) - integral of T^(2p)/(2p(4t+2)^2)",
        "Fathi-Hafshejani et al. 2015",
        "p^((2p+1)/(2p)) n^((2p+1)/(4p))",
        (Parameter("p", 2, 1, best=lambda n: floor(log(n)), integer=True),),
    ),
    "tan": Entry("Q + 6T/pi", "Bai et al. 2004; El Ghami et al. 2012", "n^(3/4)"),
    "cot": Entry("Q + 4 cot(u)/pi", "Kheirfam 2012", "n^(3/4)"),
    "csc": Entry("t^2 - 2t + 1/sin(u)", "Kheirfam, Moslemi 2015", "n^(3/4)"),
    "inverse_tan2": Entry("(t-1)^2/2 + (t-1)^2/(2t) + T^2/8", "Li, Zhang 2015", "n^(2/3)"),
    "tan_power": Entry(
        "Q + 4(W^p-1)/(p pi)",
        "Bouafia et al. 2016",
        _TANGENT_BOUND,
        (Parameter("p", 2, 2, best=lambda n: log(n) / 2 - 1),),
    ),
    "exp_tan_integral": Entry(
        "Q - integral of exp(3(W-1))", "Peyghami, Fathi-Hafshejani 2014", _EXPONENTIAL_BOUND
    ),
    "exp_tan": Entry(
        "pQ + 4(exp(p(W-1))-1)/pi",
        "Moaberfard, Fathi-Hafshejani, Fakharzadeh 2019",
        _EXPONENTIAL_BOUND,
        (Parameter("p", 1, 1, best=log),),
    ),
    "coth_log": Entry(
        "Q + a(coth(t)^p - coth(1)^p - ln(t))",
        "Guerdouh, Chikouche, Touil, Yassine 2023",
        _TANGENT_BOUND,
        (Parameter("p", 1, 2, best=lambda n: log(n) / 2 - 1, isolated=1),),
    ),
    "coth2_log": Entry("cQ + coth(t)^2 - coth(1)^2 - ln(t)", "Touil, Chikouche 2020", "n^(2/3)"),
    "sinh": Entry(
        "Q/2 - integral of sinh(1)/(2 sinh(t))", "Guerdouh, Chikouche, Kheirfam 2023", "n"
    ),
    "cosh": Entry("Q - integral of cosh(1)/cosh(t)", "Guerdouh, Chikouche, Kheirfam (full-Newton)"),
    "quadratic": Entry("(t-1)^2/2", "Liu, Sun 2011; Kheirfam 2013"),
    "local_quadratic": Entry("(t-1)^2", "Zhang, Bai, Xu 2012"),
}
