"""The kernel-function method of the papers on LP and monotone LCP, with large or small updates.

With v = sqrt(t z/mu) and Psi = sum psi(v):

    while n mu >= eps:
        mu = (1 - theta) mu
        while Psi > tau:
            solve  z dt + t dz = -mu v psi'(v)
            move by one common step alpha

Along every such direction Psi falls at the rate 2 delta^2, whatever share of the residuals the
step removes. So from an infeasible point the inner loop simply goes on until they have followed
mu too.
"""

cimport cython
from libc.math cimport INFINITY

from ipmcore.base.memory cimport real_array
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.orthant cimport Steps, ratio_test
from ipmcore.ipm.papers.barrier cimport BarrierMethod
from ipmcore.ipm.papers.kernel_steps cimport closed_form_step, theoretical_step
from ipmcore.ipm.papers.kernels cimport Kernel, Proximity
from ipmcore.model.solution cimport (
    KERNEL_OVERFLOWED,
    NO_ACCEPTABLE_STEP,
    PSI_CANNOT_FALL,
    PSI_STAGNATES,
    RATIO_STEP_CYCLES,
)

cdef enum Rule:
    BACKTRACK, RATIO, THEORETICAL, CLOSED_FORM, RATIO_FROZEN, CUSTOM

RULES = ("backtrack", "ratio", "theoretical", "closed_form", "ratio_frozen")

cdef double SUFFICIENT_DECREASE = 0.2  # backtracking wants Psi to fall by this times alpha delta^2
cdef int MOST_HALVINGS = 100
cdef double JAMMED_STEP = 1e-9  # a shorter step ends an inner loop of ratio_frozen
cdef int CYCLE_STEPS = 200  # inner steps without a new least Psi that count as a cycle


@cython.final
cdef class PathFollowing(BarrierMethod):
    """`family` is the (beta, q) of log_power_mix, for the closed-form step.

    `step` is the name of a rule, or a function of (t, z, dt, dz, mu, Psi, delta, longest step).
    """

    cdef Kernel kernel
    cdef Rule rule
    cdef double tau, beta, family_beta, family_q
    cdef object step
    cdef Iterate factored  # where the Newton matrix was built: the point, except in ratio_frozen

    def __init__(self, *shared, Kernel kernel, step, double tau, double beta, family=(1, 1)):
        super().__init__(*shared)
        self.kernel, self.step, self.tau, self.beta = kernel, step, tau, beta
        self.rule = CUSTOM if callable(step) else RULES.index(step)
        self.family_beta, self.family_q = family
        self.factored = Iterate(self.point.form) if self.rule == RATIO_FROZEN else self.point

    cdef int loop(self) except -1 nogil:
        while not (self.ended or self.accurate()) and self.lower_mu(self.theta):
            self.measure(0, self.mu)
            if self.rule == RATIO_FROZEN:
                self.recentre_frozen()
            else:
                self.recentre()
        return 0

    cdef bint accurate(self) noexcept nogil:
        return self.n * self.mu < self.eps and (
            self.primal_per_mu == INFINITY or self.residual_norm() < self.eps
        )

    cdef int recentre(self) except -1 nogil:
        cdef double least = INFINITY
        cdef int idle = 0
        while not self.ended and (self.proximity.Psi > self.tau or self.lagging()):
            idle = 0 if self.proximity.Psi < least else idle + 1
            least = min(least, self.proximity.Psi)
            if idle >= CYCLE_STEPS and self.rule == RATIO:
                self.stop(RATIO_STEP_CYCLES)
            elif idle >= CYCLE_STEPS:
                self.stop(PSI_STAGNATES)
            elif self.factor():
                self.newton_step()
        return 0

    cdef int recentre_frozen(self) except -1 nogil:
        """The conventions behind the tables of Guerdouh, Chikouche, Touil and Yassine (2023).

        One Newton matrix serves the whole outer iteration, which counts as at least one step.
        """
        if self.proximity.Psi <= self.tau:
            return self.advance(0)
        self.factored.copy_from(self.point)
        self.factor()
        for _ in range(CYCLE_STEPS):
            if self.ended or self.proximity.Psi <= self.tau or self.newton_step() < JAMMED_STEP:
                return 0
        return self.stop(RATIO_STEP_CYCLES)

    cdef bint lagging(self) noexcept nogil:
        return self.primal_lags() or self.dual_lags()

    cdef double newton_step(self) except -1 nogil:
        """Move, leave the proximity of the new point, and return the step."""
        if not self.proximity.Psi + self.proximity.delta < INFINITY:
            return self.stop(KERNEL_OVERFLOWED)
        self.solve(self.factored, self.mu)
        cdef double alpha = self.step_length()
        if not alpha > 0:
            return self.stop(PSI_CANNOT_FALL)
        cdef double guarded = self.guarded(alpha)
        if not guarded > 0:
            return self.stop(NO_ACCEPTABLE_STEP)
        if self.rule != BACKTRACK or guarded < alpha:
            self.measure(guarded, self.mu)
        self.advance(guarded)
        return guarded

    cdef double step_length(self) except -1 nogil:
        if self.rule == CUSTOM:
            with gil:
                return self.custom_step()
        cdef Steps longest = ratio_test(self.point, self.direction, self.beta, 1)
        cdef double ratio = min(longest.primal, longest.dual), delta = self.proximity.delta
        if self.rule == BACKTRACK:
            return self.backtrack(ratio)
        if self.rule == RATIO or self.rule == RATIO_FROZEN:
            return ratio
        cdef double proved = (
            theoretical_step(self.kernel, delta) if self.rule == THEORETICAL
            else closed_form_step(self.family_beta, self.family_q, delta)
        )
        # The proofs keep a feasible point positive, but say nothing of an infeasible one.
        if ratio < self.beta and proved * self.beta >= ratio:
            return ratio
        return proved

    cdef double custom_step(self) except -1:
        cdef Steps longest = ratio_test(self.point, self.direction, 1, INFINITY)
        return self.step(
            real_array(self.point.t, self.n), real_array(self.point.z, self.n),
            real_array(self.direction.t, self.n), real_array(self.direction.z, self.n),
            self.mu, self.proximity.Psi, self.proximity.delta, min(longest.primal, longest.dual),
        )

    cdef double backtrack(self, double alpha) except -1 nogil:
        """Halve alpha until Psi falls enough, or stays within tau if it was."""
        cdef Proximity before = self.proximity
        cdef double slope = SUFFICIENT_DECREASE * before.delta * before.delta
        cdef double within = self.tau if before.Psi <= self.tau else 0
        for _ in range(MOST_HALVINGS):
            self.measure(alpha, self.mu)
            if self.proximity.Psi <= max(before.Psi - alpha * slope, within):
                return alpha if self.proximity.Psi != before.Psi or within else 0
            alpha /= 2
        return 0

    cdef int measure(self, double alpha, double mu) except -1 nogil:
        return self.kernel.measure(
            self.products_after(alpha), mu, self.centring, self.n, &self.proximity
        )
