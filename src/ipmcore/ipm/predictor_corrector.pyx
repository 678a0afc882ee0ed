"""The default method: Mehrotra's predictor-corrector with weighted centrality correctors.

Each iteration factors the Newton system once and solves it for these right-hand sides:

    predictor   z dt + t dz = -t z                          and the whole of the residuals
    Mehrotra    z dt + t dz = sigma mu - dt dz              sigma = (mu_predicted / mu)^3
    Gondzio     z dt + t dz = what moves the products at a longer trial step into a box
                              about sigma mu

Each corrector is added with the weight that gives the longest step (Colombo and Gondzio, 2008).
Where the residuals make up most of the duality gap and block the predictor, mu is raised instead.
"""

cimport cython
from libc.math cimport fabs, log2, pow, sqrt

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport dot
from ipmcore.ipm.globalisation cimport Globalisation
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.long_step cimport long_steps
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.orthant cimport Steps, mu_after, ratio_test, weighted_ratio_tests
from ipmcore.ipm.papers.kernel_terms cimport KernelTerms
from ipmcore.ipm.papers.kernels cimport Kernel
from ipmcore.ipm.parameters cimport (
    BOX_HIGH,
    BOX_LOW,
    CORRECTOR_BIAS,
    FAR_ERROR,
    GOOD_STEP,
    JAM,
    LARGEST_GROWTH,
    LARGEST_SIGMA,
    LEAST_PRESSURE_SHARE,
    LEAST_SIGMA,
    MOST_CORRECTORS,
    MOST_RESTARTS,
    PRESSURE_POWER,
    PRESSURE_SHARE,
    SHORT_STEP,
    SIGMA_POWER,
    SPOILED,
    TRIAL_GROWTH,
    TRIAL_INCREASE,
    TRUSTED_STEP,
    USEFUL_GAIN,
)
from ipmcore.ipm.start cimport widen
from ipmcore.ipm.termination cimport Termination
from ipmcore.model.solution cimport FACTORISATION_FAILED, NO_ACCEPTABLE_STEP

cdef enum:
    WEIGHTS = 5  # tried for each corrector


@cython.final
cdef class PredictorCorrector:
    """`beta` fixes the fraction of the way to the boundary; 0 lets the method adapt it."""

    cdef Arena arena
    cdef NewtonSystem system
    cdef Termination termination
    cdef Globalisation globalisation  # for an objective that is not quadratic
    cdef Iterate point
    cdef Point direction, corrector
    cdef double* centring
    cdef double* scratch
    cdef double beta
    cdef int short_steps, restarts
    cdef Steps longest  # the longest steps along `direction`, up to 1
    cdef KernelTerms kernel_terms  # None for the logarithmic kernel
    cdef readonly int max_correctors

    def __init__(self, Iterate point, Termination termination, double beta=0, Kernel kernel=None):
        cdef NewtonSystem system = termination.system
        self.arena, self.system, self.point, self.termination = Arena(), system, point, termination
        self.direction, self.corrector = Point(point.form), Point(point.form)
        self.centring = self.arena.reals(point.form.n_pairs)
        self.scratch = self.arena.reals(point.form.n)
        self.beta, self.max_correctors = beta, affordable_correctors(system)
        if point.form.objective.is_smooth:
            self.globalisation = Globalisation(system)
        if kernel is not None and not kernel.is_log:
            self.kernel_terms = KernelTerms(kernel, point.form.n_pairs)

    def run(self):
        cdef Steps steps = Steps(0, 0)
        with nogil:
            while not self.termination.finished(self.point, steps):
                if self.globalisation is not None:
                    self.globalisation.forgive_rounding(self.point)
                if not self.find_direction():
                    self.termination.stop(FACTORISATION_FAILED)
                    break
                steps = long_steps(self.point, self.direction, self.beta, self.scratch)
                if self.globalisation is None:
                    self.point.move(self.direction, steps.primal, steps.dual)
                elif not self.globalisation.advance(self.point, self.direction, &steps):
                    self.termination.stop(NO_ACCEPTABLE_STEP)
                    break
                self.termination.outer_iterations += 1
                if self.is_jammed(steps):
                    widen(self.point)
                    self.termination.expect_setback()

    cdef bint is_jammed(self, Steps steps) noexcept nogil:
        """Short steps in a row, far from a solution, mean that the start was too small."""
        self.short_steps = self.short_steps + 1 if max(steps.primal, steps.dual) < SHORT_STEP else 0
        if self.short_steps < JAM or self.restarts == MOST_RESTARTS:
            return False
        if self.termination.best_error <= FAR_ERROR or self.globalisation is not None:
            return False
        self.short_steps, self.restarts = 0, self.restarts + 1
        return True

    cdef int find_direction(self) except -1 nogil:
        cdef double target
        while self.system.factor(self.point):
            self.predict()
            target = self.centring_target()
            self.correct_second_order(target)
            self.correct_centrality(target)
            self.refine()
            if not self.system.regularisation.can_recover():
                return True
        return False

    cdef int refine(self) except -1 nogil:
        """Refine the sum. Once that spoils the step, each part is refined before it is used."""
        cdef Steps refined
        if self.system.refine(self.point, 1, 1, self.direction):
            refined = ratio_test(self.point, self.direction, 1, 1)
            if refined.primal * refined.dual < SPOILED * self.longest.primal * self.longest.dual:
                self.system.careful = True
        return 0

    cdef int predict(self) except -1 nogil:
        negated_products(self.point.form.n_pairs, 0, 1, self.point.t, self.point.z, self.centring)
        self.system.solve(self.point, self.centring, 1, 1, self.direction)
        self.longest = ratio_test(self.point, self.direction, 1, 1)
        return 0

    cdef double centring_target(self) noexcept nogil:
        """sigma mu"""
        if self.point.mu == 0:
            return 0
        cdef double predicted = mu_after(self.point, self.direction, self.longest)
        cdef double ratio = max(predicted / self.point.mu, 0)
        cdef double sigma = max(min(pow(ratio, SIGMA_POWER), LARGEST_SIGMA), LEAST_SIGMA)
        cdef double blocked = 1 - min(self.longest.primal, self.longest.dual)
        cdef double share = LEAST_PRESSURE_SHARE + PRESSURE_SHARE * pow(blocked, PRESSURE_POWER)
        return self.point.mu * max(sigma, min(share * self.residual_pressure(), LARGEST_GROWTH))

    cdef double residual_pressure(self) noexcept nogil:
        """The part of the duality gap that the residuals make, over t'z."""
        cdef Py_ssize_t m = self.point.form.m, n = self.point.form.n
        cdef double primal = dot(m, self.point.y, self.point.primal_residual)
        primal -= dot(self.point.form.n_pairs, self.point.z, self.point.bound_residual)
        cdef double dual = dot(n, self.point.x, self.point.dual_residual)
        return (fabs(primal) + fabs(dual)) / self.point.complementarity

    cdef int correct_second_order(self, double target) except -1 nogil:
        cdef Py_ssize_t n = self.point.form.n_pairs
        cdef double trust = min(sqrt(self.longest.primal * self.longest.dual) / TRUSTED_STEP, 1)
        if n == 0:
            return 0
        if self.kernel_terms is not None:
            self.kernel_terms.second_order(self.point, self.direction, target, self.centring)
        else:
            negated_products(n, target, trust, self.direction.t, self.direction.z, self.centring)
        return self.add_corrector(Steps(0, 0))

    cdef int correct_centrality(self, double target) except -1 nogil:
        cdef Steps before, trial
        for _ in range(self.max_correctors):
            before = self.longest
            if min(before.primal, before.dual) >= GOOD_STEP:
                break
            trial = Steps(
                min(TRIAL_GROWTH * before.primal + TRIAL_INCREASE, 1),
                min(TRIAL_GROWTH * before.dual + TRIAL_INCREASE, 1),
            )
            if self.kernel_terms is not None:
                self.kernel_terms.centrality(
                    self.point, self.direction, trial, target, self.centring
                )
            else:
                pull_into_box(
                    self.point.form.n_pairs, self.point.t, self.direction.t, self.point.z,
                    self.direction.z, trial, BOX_LOW * target, BOX_HIGH * target, self.centring,
                )
            self.add_corrector(before)
            if self.longest.primal * self.longest.dual < USEFUL_GAIN * before.primal * before.dual:
                break
        return 0

    cdef int add_corrector(self, Steps to_beat) except -1 nogil:
        """Solve for `centring`, and add the result with the weights that give the longest steps.

        In an LP the primal and dual parts of a corrector are independent, so each has a weight.
        """
        cdef double weights[WEIGHTS]
        cdef Steps trials[WEIGHTS]
        cdef Steps best = to_beat, weight = Steps(0, 0), trial
        cdef double least_weight = self.longest.primal * self.longest.dual
        cdef int w
        self.system.solve(self.point, self.centring, 0, 0, self.corrector)
        for w in range(WEIGHTS):
            weights[w] = 1 - (1 - least_weight) * w / (WEIGHTS - 1)
        weighted_ratio_tests(self.point, self.direction, self.corrector, WEIGHTS, weights, trials)
        for w in range(WEIGHTS):
            trial = Steps(min(trials[w].primal, 1), min(trials[w].dual, 1))
            if self.point.form.objective.is_linear:
                if trial.primal > best.primal or (w == 0 and trial.primal == 1):
                    best.primal, weight.primal = trial.primal, weights[w]
                if trial.dual > best.dual or (w == 0 and trial.dual == 1):
                    best.dual, weight.dual = trial.dual, weights[w]
            elif trial.primal * trial.dual > best.primal * best.dual:
                best, weight = trial, Steps(weights[w], weights[w])
        if weight.primal or weight.dual:
            self.direction.move(self.corrector, weight.primal, weight.dual)
        self.longest = best
        return 0


cdef int affordable_correctors(NewtonSystem system) except -1:
    """One more for each doubling of the cost of a factorisation over that of a corrector."""
    cdef double ratio = system.kkt.factor_cost / system.solve_cost()
    return <int>max(min(CORRECTOR_BIAS + log2(ratio + 1), MOST_CORRECTORS), 1)


cdef vectorised negated_products(
    Py_ssize_t n, double target, double share, in_vector u, in_vector v, out_vector out
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] = target - share * u[k] * v[k]


cdef vectorised pull_into_box(
    Py_ssize_t n, in_vector t, in_vector dt, in_vector z, in_vector dz, Steps trial,
    double low, double high, out_vector out,
) noexcept nogil:
    """The change that takes each trial product into [low, high], lowering none by over `high`."""
    cdef Py_ssize_t k
    cdef double product
    for k in range(n):
        product = (t[k] + trial.primal * dt[k]) * (z[k] + trial.dual * dz[k])
        out[k] = max(min(max(product, low), high) - product, -high)
