"""The start and the end of a run on an LCCO, whose objective shows itself only along the way."""

cimport cython
from libc.math cimport fabs

from ipmcore.base.memory cimport real_data
from ipmcore.base.vectors cimport clipped, copy, largest_magnitude, lower_median
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.orthant cimport ambiguity
from ipmcore.ipm.termination cimport Limits
from ipmcore.model.function cimport Function
from ipmcore.model.solution cimport (
    NOT_CONVEX,
    OBJECTIVE_FLATTENED,
    RAN_AWAY,
    UNDECIDED,
    Answer,
    Reason,
    Solution,
)
from ipmcore.model.stats cimport Record
from ipmcore.transform.scaling cimport nearest_power_of_two

cdef double PUSH = 1e-2  # units by which a given start is moved inside a bound
cdef double RETREAT = 0.25
cdef int MOST_RETREATS = 12
cdef double SLOPE_RANGE = 1e-3  # of the largest slope, the least unit of f: most may be 1e-40
cdef double LARGEST_UNIT = 2.0**1000
cdef double DESCENT = 1e-9  # an iteration that lowers f by this share is not idle
cdef int SHARPENING_ITERATIONS = 10  # beyond the tolerance, to bring t or z of each pair within it
cdef double STALE_UNIT = 1e-6  # a run starts afresh once all slopes are this share of the unit
cdef int ALWAYS_CHECKED = 2500  # entries of a Hessian; a larger one at a few iterations
cdef double HOPELESS = 1e30  # units, for the size of x


@cython.final
cdef class Origin:
    """Where the next run starts. In `scale` the unit of f is its typical slope there.

    Unless the point `is_kept`, the run first moves it towards the equations.
    """

    def __init__(self, SmoothCheck check not None):
        self.arena, self.check = Arena(), check
        self.units = FunctionUnits(check.model, check.function, check.scale)
        self.x = self.units.x

    cdef bint find(self, Infeasibility infeasibility, const double* given) except -1:
        """Try the given point, points near 0, and then a feasible point, which f may need."""
        cdef bint keep = given != NULL
        cdef Py_ssize_t n = self.check.model.n
        cdef Answer feasible
        if not (
            (given != NULL and (self.try_near(given, PUSH) or self.try_point(given, 0, 0)))
            or self.try_near(NULL, 1)
            or self.try_point(NULL, 0, PUSH)
            or self.try_point(NULL, 1, PUSH)
        ):
            feasible, keep = infeasibility.feasible_point() if self.check.model.m else None, True
            if feasible is None or not self.try_point(real_data(feasible.x, n), 0, 0):
                return False
        self.check.anchor(self.x)
        self.settle(self.x, keep)
        return True

    cdef bint try_near(self, const double* x, double share) except -1:
        """Push x, or with NULL the point 0, inside by this share of a unit, or less if f soars."""
        cdef FunctionUnits units = self.units
        cdef double regular_share = share
        units.set_base(x, 0)
        if (x != NULL or units.rises_inwards(PUSH)) and units.measure(share):
            for _ in range(MOST_RETREATS):
                units.push(regular_share, share)
                if units.is_tame():
                    return True
                regular_share *= RETREAT
        return self.try_point(x, 0, share)

    cdef bint try_point(self, const double* x, double fill_value, double share) except -1:
        """Whether f is defined at x, or with NULL at a constant, once it is this far inside."""
        self.units.set_base(x, fill_value)
        self.units.push(share, share)
        return self.check.function.is_defined(self.x)

    cdef int settle(self, const double* x, bint keep) except -1:
        cdef Py_ssize_t count = self.check.find_slopes(x, self.units.scale.col, False)
        cdef double slope = lower_median(count, self.check.slopes) if count else 1
        slope = max(slope, SLOPE_RANGE * largest_magnitude(count, self.check.slopes))
        slope = max(slope, self.check.least_slope)
        slope = nearest_power_of_two(clipped(slope, 1 / LARGEST_UNIT, LARGEST_UNIT))
        self.scale, self.is_kept = self.units.scale.with_objective(1 / slope), keep
        if x != self.x:
            copy(self.check.model.n, x, self.x)
        return 0


@cython.final
cdef class SmoothTermination(Termination):
    """Stops the run at negative curvature, at a runaway x, or when f has outgrown its unit."""

    def __init__(
        self, NewtonSystem system, Infeasibility infeasibility, Limits limits, Origin origin
    ):
        Termination.__init__(self, system, infeasibility, limits)
        self.origin, self.is_observed = origin, True

    cdef bint is_optimal(self, Iterate point) except -1:
        """Within the tolerance the latest iterate is the sharpest, whatever its other errors."""
        cdef Answer earlier = self.answer
        cdef double tol = self.check.tol
        cdef Py_ssize_t n = self.check.model.n
        cdef bint had_passed = earlier is not None and earlier.strict_error <= tol
        if had_passed:
            self.answer = None
        cdef bint done = Termination.is_optimal(self, point)
        if had_passed and not self.answer.strict_error <= tol:
            self.answer, done = earlier, True
        if not done:
            return False
        self.sharpenings = max(self.sharpenings, 1)
        # Units that come from a loose bound may be far larger than x.
        cdef double size = 1 + largest_magnitude(n, real_data(self.answer.x, n))
        size /= max(largest_magnitude(n, self.check.scale.col), 1)
        return ambiguity(point) <= tol * min(size, 1) or self.sharpenings > SHARPENING_ITERATIONS

    cdef Reason observe(self, Iterate point, const Record* record) except *:
        cdef Reason objection = Termination.observe(self, point, record)
        cdef Function f = self.origin.check.function
        cdef Py_ssize_t j
        if objection != UNDECIDED:
            return objection
        if point.primal_objective < self.least_value - DESCENT * fabs(self.least_value):
            self.descents += 1
        if self.idle == 0:
            self.descents = 0
        if self.idle == 0 or point.primal_objective < self.least_value:
            self.least_value = point.primal_objective
        f.find_hessian(f.x)
        cdef bint due = not f.is_separable and (
            f.H.nnz <= ALWAYS_CHECKED or self.iterations in (4, 16, 64, 256)
        )
        self.sharpenings += self.sharpenings > 0
        for j in range(f.n):
            due |= f.diagonal[j] < 0
            self.origin.farthest = max(self.origin.farthest, fabs(f.x[j]) / self.check.scale.col[j])
        if due and not self.origin.check.is_convex_at(f.x):
            return NOT_CONVEX
        if self.origin.farthest > HOPELESS:
            return RAN_AWAY
        if self.iterations and point.gradient_norm < STALE_UNIT and self.unit_is_stale():
            self.origin.check.probe_curvature(f.x)
            self.origin.settle(f.x, True)
            return OBJECTIVE_FLATTENED
        return UNDECIDED

    cdef bint stalled(self, Iterate point) noexcept nogil:
        """Each descent earns one more idle iteration."""
        Termination.stalled(self, point)
        return self.idle >= self.limits.patience + self.descents

    cdef Solution conclude(self):
        cdef Solution solution = Termination.conclude(self)
        if solution.reason == OBJECTIVE_FLATTENED:
            solution.answer = None  # in stale units it would look better than those that follow
        return solution

    cdef bint unit_is_stale(self) except -1:
        cdef SmoothCheck check = self.origin.check
        cdef double unit = 1 / self.system.form.chain.objective_factor
        if 2 * check.least_slope >= unit:
            return False
        cdef Py_ssize_t count = check.find_slopes(check.function.x, self.origin.scale.col, False)
        return 0 < largest_magnitude(count, check.slopes) < STALE_UNIT * unit
