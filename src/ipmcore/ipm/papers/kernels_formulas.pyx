"""The formulas of the catalogue: psi, psi' and psi'' of each kernel at one point.

Each is built from jets by the chain rule, so a derivative cannot disagree with its function.
Near t = 1 these formulas cancel, and at the ends of the range they may give NaN:
`kernels.CompiledKernel` replaces both.
"""

from libc.math cimport M_PI, NAN, atan, cos, exp, expm1, log, log1p, pow, sin, tan

cdef double SINH_1 = (exp(1) - exp(-1)) / 2
cdef double COSH_1 = (exp(1) + exp(-1)) / 2
cdef double COTH_1 = COSH_1 / SINH_1
cdef double LOG_COTH_HALF = log1p(2 / expm1(1))
cdef double ATAN_EXP_MINUS_1 = atan(exp(-1))


# The algebra of jets

cdef inline Jet plus(Jet f, double weight, Jet g) noexcept nogil:
    return Jet(
        f.value + weight * g.value, f.first + weight * g.first, f.second + weight * g.second
    )


cdef inline Jet shifted(Jet f, double constant) noexcept nogil:
    return Jet(f.value + constant, f.first, f.second)


cdef inline Jet squared(Jet f) noexcept nogil:
    return Jet(
        f.value * f.value, 2 * f.value * f.first, 2 * (f.first * f.first + f.value * f.second)
    )


cdef inline Jet raised(Jet f, double p) noexcept nogil:
    """f^p, for a positive f."""
    if p == 1:
        return f
    if p == 2:
        return squared(f)
    cdef double power = pow(f.value, p), rate = f.first / f.value
    return Jet(power, p * power * rate, p * power * ((p - 1) * rate * rate + f.second / f.value))


cdef inline Jet exponential(Jet f, double p) noexcept nogil:
    """(exp(p (f - 1)) - 1)/p."""
    cdef double power = exp(p * (f.value - 1))
    return Jet((power - 1) / p, power * f.first, power * (p * f.first * f.first + f.second))


# The terms that the kernels share

cdef inline Jet growth(double t, double weight) noexcept nogil:
    """weight (t^2 - 1)/2."""
    return Jet(weight * (t - 1) * (t + 1) / 2, weight * t, weight)


cdef inline Jet inverse(double t) noexcept nogil:
    cdef double r = 1 / t
    return Jet(r, -r * r, 2 * r * r * r)


cdef inline Jet minus_log(double t) noexcept nogil:
    cdef double r = 1 / t
    return Jet(-log(t), -r, r * r)


cdef inline Jet pole(double t, double log_t, double q) noexcept nogil:
    """(t^(1-q) - 1)/(q - 1), accurate for q near 1."""
    cdef double exponent = (1 - q) * log_t, power = exp(exponent)
    cdef double excess = expm1(exponent) if -0.5 < exponent < 0.5 else power - 1
    return Jet(excess / (q - 1), -power / t, q * power / t / t)


cdef inline Jet tangent(double value, double rate, double denominator) noexcept nogil:
    """tan(constant + rate/denominator), from its value; the denominator is t + a constant."""
    cdef double r = 1 / denominator, angle_first = -rate * r * r
    cdef double first = (1 + value * value) * angle_first
    return Jet(value, first, 2 * first * (value * angle_first - r))


# Each tangent is taken as the cotangent of the complementary angle, which is accurate at the pole.

cdef inline Jet tan_T(double t) noexcept nogil:
    """T = tan(pi (1 - t)/(4t + 2))."""
    return tangent(1 / tan(3 * M_PI * t / (4 * t + 2)), 3 * M_PI / 8, t + 0.5)


cdef inline Jet tan_G(double t) noexcept nogil:
    """G = tan(pi (1 - t)/(3t + 2))."""
    return tangent(1 / tan(5 * M_PI * t / (6 * t + 4)), 5 * M_PI / 9, t + 2.0 / 3)


cdef inline Jet tan_W(double t) noexcept nogil:
    """W = tan(pi/(2t + 2))."""
    cdef double angle = M_PI / (2 * t + 2)
    return tangent(1 / tan(angle * t) if t < 1 else tan(angle), M_PI / 2, t + 1)


cdef inline Jet coth(double t) noexcept nogil:
    cdef double excess = 2 / expm1(2 * t), csch_squared = excess * (2 + excess)
    return Jet(1 + excess, -csch_squared, 2 * (1 + excess) * csch_squared)


cdef struct Angle:  # of u = pi t/(1 + t)
    double sine
    double cosine
    double chord  # (1 + t) sin(u), which tends to pi
    double chord_first


cdef inline Angle angle_u(double t) noexcept nogil:
    cdef double acute = M_PI * min(t, 1.0) / (1 + t), sine = sin(acute)
    cdef double cosine = cos(acute) if t < 1 else -cos(acute)
    return Angle(sine, cosine, (1 + t) * sine, sine + M_PI * cosine / (1 + t))


# The kernels

cdef Jet log_kernel(const Shape* k, double t) noexcept nogil:
    return plus(growth(t, 1), 1, minus_log(t))


cdef Jet generalized_log(const Shape* k, double t) noexcept nogil:
    cdef double power = pow(t, k.p)
    return plus(Jet((power * t - 1) / (k.p + 1), power, k.p * power / t), 1, minus_log(t))


cdef Jet sqrt_log(const Shape* k, double t) noexcept nogil:
    cdef Jet barrier = minus_log(t), parabola = Jet((8 * t - 3) * (t - 1), 16 * t - 11, 16)
    return plus(plus(parabola, 4, barrier), 1, pole(t, -barrier.value, 1.5))


cdef Jet log_power_mix(const Shape* k, double t) noexcept nogil:
    cdef Jet barrier = minus_log(t), result = growth(t, 1)
    if k.beta > 0:
        result = plus(result, k.beta, barrier)
    if k.beta < 1:
        result = plus(result, 1 - k.beta, pole(t, -barrier.value, k.q))
    return result


cdef Jet log_exp_power(const Shape* k, double t) noexcept nogil:
    cdef Jet barrier = exponential(raised(inverse(t), k.p), 1)
    return plus(plus(growth(t, 1), 0.5, minus_log(t)), 0.5 / k.p, barrier)


cdef Jet log_exp(const Shape* k, double t) noexcept nogil:
    return plus(plus(growth(t, 2), 1, minus_log(t)), 1, exponential(inverse(t), k.p))


cdef inline Jet exponential_slope(double t, Jet f, double p) noexcept nogil:
    """psi' = t - exp(p (f - 1)). psi has no closed form, and is left to quadrature."""
    cdef double power = exp(p * (f.value - 1))
    return Jet(NAN, t - power, 1 - p * power * f.first)


cdef Jet exp_integral(const Shape* k, double t) noexcept nogil:
    return exponential_slope(t, raised(inverse(t), k.p), 1)


cdef Jet exp_tan_integral(const Shape* k, double t) noexcept nogil:
    return exponential_slope(t, tan_W(t), 3)


cdef Jet log_tan2(const Shape* k, double t) noexcept nogil:
    return plus(log_kernel(k, t), 0.125, squared(tan_T(t)))


cdef Jet log_tan2_lambda(const Shape* k, double t) noexcept nogil:
    return plus(log_kernel(k, t), k.lam, squared(tan_G(t)))


cdef Jet log_tan_integral(const Shape* k, double t) noexcept nogil:
    """The integral of tan^(2p) is a polynomial in the tangent, plus or minus the angle."""
    cdef Jet T = tan_T(t), term
    cdef double square = T.value * T.value, r = 1 / (4 * t + 2)
    cdef double series = 1 / (2 * k.p - 1), odd_power = T.value, sign = -1
    cdef int j
    for j in range(<int>k.p - 1, 0, -1):
        series = series * square + sign / (2 * j - 1)
        odd_power *= square
        sign = -sign
    term.value = (series * T.value + sign * M_PI * (1 - t) * r) / (12 * M_PI * k.p)
    term.first = -odd_power * T.value * r * r / (2 * k.p)
    term.second = -odd_power * T.first * r * r - 8 * r * term.first
    return plus(log_kernel(k, t), 1, term)


cdef Jet tan_kernel(const Shape* k, double t) noexcept nogil:
    return plus(growth(t, 1), 6 / M_PI, tan_T(t))


cdef Jet cot_kernel(const Shape* k, double t) noexcept nogil:
    cdef Angle u = angle_u(t)
    cdef double r = 1 / u.chord
    cdef Jet barrier = Jet(u.cosine / u.sine / M_PI, -r * r, 2 * u.chord_first * r * r * r)
    return plus(growth(t, 1), 4, barrier)


cdef Jet csc_kernel(const Shape* k, double t) noexcept nogil:
    cdef Angle u = angle_u(t)
    cdef double r = 1 / u.chord
    cdef double bend = M_PI * u.sine / (1 + t) / (1 + t) + 2 * u.cosine * u.chord_first * r
    cdef Jet barrier = Jet(1 / u.sine - 1, -M_PI * u.cosine * r * r, M_PI * bend * r * r)
    return plus(local_quadratic(k, t), 1, barrier)


cdef Jet inverse_tan2(const Shape* k, double t) noexcept nogil:
    cdef Jet parabola = Jet((t * (t - 1) - 1) / 2, t - 0.5, 1)
    return plus(plus(parabola, 0.5, inverse(t)), 0.125, squared(tan_T(t)))


cdef Jet tan_power(const Shape* k, double t) noexcept nogil:
    return plus(growth(t, 1), 4 / (k.p * M_PI), shifted(raised(tan_W(t), k.p), -1))


cdef Jet exp_tan(const Shape* k, double t) noexcept nogil:
    return plus(growth(t, k.p), 4 * k.p / M_PI, exponential(tan_W(t), k.p))


cdef Jet coth_log(const Shape* k, double t) noexcept nogil:
    cdef Jet barrier = plus(shifted(raised(coth(t), k.p), -k.level), 1, minus_log(t))
    return plus(growth(t, 1), k.weight, barrier)


cdef Jet coth2_log(const Shape* k, double t) noexcept nogil:
    cdef Jet barrier = plus(shifted(squared(coth(t)), -COTH_1 * COTH_1), 1, minus_log(t))
    return plus(growth(t, 1 + 2 * COTH_1 / (SINH_1 * SINH_1)), 1, barrier)


cdef Jet sinh_kernel(const Shape* k, double t) noexcept nogil:
    cdef double excess = expm1(t), csch = 2 / excess * (1 - 1 / (excess + 2))
    cdef double coth_t = 1 + 2 / excess / (excess + 2)
    cdef Jet barrier = Jet(log1p(2 / excess) - LOG_COTH_HALF, -csch, csch * coth_t)
    return plus(growth(t, 0.5), SINH_1 / 2, barrier)


cdef Jet cosh_kernel(const Shape* k, double t) noexcept nogil:
    cdef double decay = exp(-t), sech = 2 * decay / (1 + decay * decay)
    cdef Jet term = Jet(2 * (atan(decay) - ATAN_EXP_MINUS_1), -sech, sech * (1 - decay * sech))
    return plus(growth(t, 1), COSH_1, term)


cdef Jet quadratic(const Shape* k, double t) noexcept nogil:
    return Jet((t - 1) * (t - 1) / 2, t - 1, 1)


cdef Jet local_quadratic(const Shape* k, double t) noexcept nogil:
    return Jet((t - 1) * (t - 1), 2 * (t - 1), 2)


cdef Formula find_formula(str name, Shape* shape) except NULL:
    """The formula of this name. Fills in the constants that follow from the parameters."""
    if name == "self_regular" or name == "log_power":
        shape.beta = 0.5 if name == "log_power" else 0
        return log_power_mix
    if name == "coth_log":
        shape.level = pow(COTH_1, shape.p)
        shape.weight = 1 / (1 + shape.p * shape.level / (SINH_1 * COSH_1))
        return coth_log
    formulas = {
        "log": <size_t>log_kernel,
        "generalized_log": <size_t>generalized_log,
        "sqrt_log": <size_t>sqrt_log,
        "log_power_mix": <size_t>log_power_mix,
        "log_exp_power": <size_t>log_exp_power,
        "log_exp": <size_t>log_exp,
        "exp_integral": <size_t>exp_integral,
        "log_tan2": <size_t>log_tan2,
        "log_tan2_lambda": <size_t>log_tan2_lambda,
        "log_tan_integral": <size_t>log_tan_integral,
        "tan": <size_t>tan_kernel,
        "cot": <size_t>cot_kernel,
        "csc": <size_t>csc_kernel,
        "inverse_tan2": <size_t>inverse_tan2,
        "tan_power": <size_t>tan_power,
        "exp_tan_integral": <size_t>exp_tan_integral,
        "exp_tan": <size_t>exp_tan,
        "coth2_log": <size_t>coth2_log,
        "sinh": <size_t>sinh_kernel,
        "cosh": <size_t>cosh_kernel,
        "quadratic": <size_t>quadratic,
        "local_quadratic": <size_t>local_quadratic,
    }
    return <Formula><size_t>formulas[name]
