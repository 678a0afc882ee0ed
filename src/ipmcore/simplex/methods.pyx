"""The dual and primal simplex methods, from any basis."""

cimport cython
from libc.math cimport INFINITY

from ipmcore.base.random cimport uniform
from ipmcore.simplex.basis cimport dual_violation, nearest_bound, primal_violation
from ipmcore.simplex.pricing cimport rate, withdraw
from ipmcore.simplex.ratio cimport primal_ratio_test

cdef double SMALL_PIVOT = 1e-7  # anything smaller is taken only when nothing else blocks,
cdef double SMALLEST_PIVOT = 1e-11  # and anything below this never
cdef double HARRIS_SHARE = 0.5  # of the tolerance
cdef index_t STALL = 50  # steps of length zero in a row, before the data are perturbed
cdef double PERTURBATION = 100  # in tolerances
cdef double LEAST_WEIGHT = 1e-4, LARGEST_WEIGHT = 1e100, LARGEST_DEVEX_WEIGHT = 1e8
cdef double EXCUSABLE = 1e-6  # a violation that no pivot can mend is rounding error up to this
cdef double RENEWAL_INTERVAL = 30  # operations, for each entry of A
cdef double RECENT_STEPS = 100  # the memory of the mean work of a step
cdef double STEPS_PER_CANDIDATE = 0.25  # at that work, that are at least expected to follow
cdef int ROUNDS = 20
cdef Py_ssize_t STEPS_PER_VARIABLE = 10, EXTRA_STEPS = 1000


@cython.final
cdef class Simplex:
    """Each method shifts the data that keep it from starting: the dual costs, the primal bounds.

    `dual` and `primal` return FINISHED, EXHAUSTED (out of steps), or the variable that nothing
    blocks, whose row proves the model infeasible or whose column is an unbounded ray.
    """

    def __init__(self, Basis basis, double tolerance, Race race=None):
        self.arena, self.t, self.tolerance, self.race = Arena(), basis, tolerance, race
        self.weight, self.excused = self.arena.reals(basis.size), self.arena.reals(basis.size)
        self.candidates, self.flipping = Candidates(basis.size), BoundFlipping(basis)
        self.max_steps = STEPS_PER_VARIABLE * <Py_ssize_t>basis.size + EXTRA_STEPS

    def optimise(self):
        """Alternate the two methods until the basis is optimal for the unshifted data."""
        with nogil:
            for _ in range(ROUNDS):
                self.t.restore_bounds()
                self.t.restore_costs()
                self.t.solve_primal(4)
                self.t.solve_dual(4)
                if self.violated(True):
                    if not self.run_excusing(False):
                        break
                elif self.violated(False):
                    if not self.run_excusing(True):
                        break
                else:
                    with gil:
                        return True
        return False

    cdef int run_excusing(self, bint primal) except -1 nogil:
        """Run one method to its end, leaving alone the tiny violations that it cannot mend."""
        cdef index_t k
        cdef double violation
        self.reset_weights()
        while True:
            k = self.primal() if primal else self.dual()
            if k < 0:
                return k == FINISHED
            violation = dual_violation(self.t, k) if primal else primal_violation(self.t, k)
            if violation > EXCUSABLE:
                return False
            self.excused[k] = 2 * violation

    cdef bint violated(self, bint primal) noexcept nogil:
        cdef index_t k
        cdef double violation
        for k in range(self.t.size):
            violation = primal_violation(self.t, k) if primal else dual_violation(self.t, k)
            if not violation <= self.tolerance and not violation <= self.excused[k]:
                return True
        return False

    cdef bint may_go_on(self) noexcept nogil:
        if self.race is None or self.steps >= self.max_steps:
            return self.steps < self.max_steps
        cdef double work = self.t.predicted_seconds()
        self.work_per_step += (work - self.last_work - self.work_per_step) / RECENT_STEPS
        self.last_work = work
        return self.race.goes_on(
            work + STEPS_PER_CANDIDATE * self.candidates.count * self.work_per_step
        )

    cdef double random(self) noexcept nogil:
        """Between 1 and 2."""
        return 1 + uniform(&self.seed)

    cdef inline void price(self, index_t k, double violation) noexcept nogil:
        """The primal method mends dual violations, and the dual method primal ones."""
        if violation > self.tolerance and violation > self.excused[k]:
            rate(self.candidates, k, violation * violation / self.weight[k])
        else:
            withdraw(self.candidates, k)

    cdef void price_basic(self, const Packed* changed) noexcept nogil:
        cdef index_t position
        for position in range(changed.count):
            self.price(changed.index[position], primal_violation(self.t, changed.index[position]))

    cdef bint renewal_is_due(self, bint was_worn) noexcept nogil:
        """Whether to compute x and d afresh.

        New factors call for it. Where they only replace worn ones, it waits until it costs little.
        """
        cdef double work = self.t.priced + self.t.updated + self.t.factors.solving
        cdef index_t new = self.t.factors.factorisations - self.factorisations
        cdef bint is_routine = was_worn and new == 1 and self.factorisations > 0
        self.factorisations += new
        if new == 0 or (is_routine and self.t.was_regular and work < self.renewal_at):
            return False
        self.renewal_at = work + RENEWAL_INTERVAL * (self.t.A.nnz + self.t.size)
        return True

    cdef void reset_weights(self) noexcept nogil:
        cdef index_t k
        for k in range(self.t.size):
            self.weight[k] = 1

    cdef index_t dual(self) except -1 nogil:
        """Keep d feasible, and send a basic variable to the bound that it violates."""
        cdef index_t leaving
        cdef double sign, slope, harris = HARRIS_SHARE * self.tolerance
        cdef Block block
        self.factorisations = -1
        while self.may_go_on():
            self.steps += 1
            if self.renewal_is_due(self.t.prepare()):
                self.start_dual()
            if self.stalled > STALL:
                self.perturb_costs(PERTURBATION * self.tolerance)
            leaving = self.candidates.best()
            if leaving < 0:
                return FINISHED
            sign = 1 if self.t.x[leaving] < self.t.lower[leaving] else -1
            self.t.find_row(leaving)
            slope = primal_violation(self.t, leaving) - self.tolerance
            block = self.flipping.ratio_test(sign, slope, harris, SMALL_PIVOT)
            if block.variable < 0 and self.t.factors.updates:
                self.t.refactor()
                continue
            if block.variable < 0:
                block = self.flipping.ratio_test(sign, slope, harris, SMALLEST_PIVOT)
            if block.variable < 0:
                return leaving
            self.dual_step(leaving, sign, block)
        return EXHAUSTED

    cdef void start_dual(self) noexcept nogil:
        """Recompute x and d, and shift the costs so that d is feasible."""
        cdef index_t k
        cdef double wanted
        for k in range(self.t.size):
            if self.t.slot[k] < 0:
                self.t.x[k] = nearest_bound(self.t.x[k], self.t.lower[k], self.t.upper[k])
                self.flipping.note_place(k)
        self.t.solve_primal(2)
        self.t.solve_dual(2)
        for k in range(self.t.size):
            self.price(k, primal_violation(self.t, k))
            if dual_violation(self.t, k) > self.tolerance:
                wanted = self.tolerance * self.random() * inward(self.t, k)
                shift_cost(self.t, k, wanted - self.t.d[k])

    cdef void perturb_costs(self, double size) noexcept nogil:
        cdef index_t k
        for k in range(self.t.size):
            if self.t.slot[k] < 0:
                shift_cost(self.t, k, size * self.random() * inward(self.t, k))
        self.stalled = 0

    cdef int dual_step(self, index_t leaving, double sign, Block block) except -1 nogil:
        cdef index_t entering = block.variable
        cdef double bound = self.t.lower[leaving] if sign > 0 else self.t.upper[leaving]
        self.t.find_column(entering)
        self.t.factors.solve(&self.t.rho, &self.t.spare)
        if not self.t.exchange(leaving, entering, block.pivot):
            return 0
        self.update_steepest_edges(entering, block.pivot)
        self.t.move_dual(leaving, sign * block.step)
        shift_cost(self.t, entering, -self.t.d[entering])  # Harris may have allowed a wrong sign
        self.t.move_primal(entering, (self.t.x[leaving] - bound) / block.pivot)
        self.t.x[leaving] = bound
        self.flipping.note_place(leaving)
        withdraw(self.candidates, leaving)  # rounding may have left it out of the column
        if self.flipping.flip(block.step):
            self.price_basic(&self.t.spare)
        self.price(entering, primal_violation(self.t, entering))
        self.price_basic(&self.t.column)
        self.stalled = self.stalled + 1 if block.step <= self.tolerance * 1e-3 else 0
        return 0

    cdef void update_steepest_edges(self, index_t entering, double pivot) noexcept nogil:
        """w_k = |row k of inv(B)|^2 becomes w_k - 2 r tau_k + r^2 |rho|^2.

        Here r = column_k / pivot, and tau = inv(B) rho is in `spare`.
        """
        cdef index_t position, k
        cdef double ratio, norm = 0
        for position in range(self.t.rho.count):
            norm += self.t.rho.value[position] * self.t.rho.value[position]
        for position in range(self.t.spare.count):
            self.t.work[self.t.spare.index[position]] = self.t.spare.value[position]
        for position in range(self.t.column.count):
            k, ratio = self.t.column.index[position], self.t.column.value[position] / pivot
            self.weight[k] = bounded(self.weight[k] + ratio * (ratio * norm - 2 * self.t.work[k]))
        for position in range(self.t.spare.count):
            self.t.work[self.t.spare.index[position]] = 0
        self.weight[entering] = bounded(norm / (pivot * pivot))

    cdef index_t primal(self) except -1 nogil:
        """Keep x feasible, and move a nonbasic variable that lowers the objective."""
        cdef index_t entering
        cdef double sign, span, harris = HARRIS_SHARE * self.tolerance
        cdef Block block
        self.factorisations = -1
        while self.may_go_on():
            self.steps += 1
            if self.renewal_is_due(self.t.prepare()):
                self.start_primal()
            if self.stalled > STALL:
                self.perturb_bounds()
            entering = self.candidates.best()
            if entering < 0:
                return FINISHED
            sign = 1 if self.t.d[entering] < 0 else -1
            span = self.t.upper[entering] - self.t.lower[entering]
            self.t.find_column(entering)
            block = primal_ratio_test(self.t, sign, span, harris, SMALL_PIVOT)
            if block.step == INFINITY and self.t.factors.updates:
                self.t.refactor()
                continue
            if block.step == INFINITY:
                block = primal_ratio_test(self.t, sign, span, harris, SMALLEST_PIVOT)
            if block.step == INFINITY:
                return entering
            self.primal_step(entering, sign, block)
        return EXHAUSTED

    cdef void start_primal(self) noexcept nogil:
        """Recompute x and d, and shift the bounds so that x is feasible."""
        cdef index_t k
        for k in range(self.t.size):
            if self.t.slot[k] < 0:
                self.t.x[k] = nearest_bound(self.t.x[k], self.t.lower[k], self.t.upper[k])
        self.t.solve_primal(2)
        self.t.solve_dual(2)
        for k in range(self.t.size):
            if primal_violation(self.t, k) > self.tolerance:
                admit(self.t, k)
            self.price(k, dual_violation(self.t, k))

    cdef void perturb_bounds(self) noexcept nogil:
        cdef index_t k
        for k in range(self.t.size):
            if self.t.slot[k] >= 0:
                widen(self.t, k, PERTURBATION * self.tolerance * self.random())
        self.stalled = 0

    cdef int primal_step(self, index_t entering, double sign, Block block) except -1 nogil:
        """A pivot with Devex weights, or a move from one bound to the other."""
        cdef index_t position, k, leaving = block.variable
        cdef double bound, weight
        self.stalled = self.stalled + 1 if block.step <= self.tolerance * 1e-3 else 0
        if leaving < 0:
            self.t.move_primal(entering, sign * block.step)
            self.t.x[entering] = self.t.upper[entering] if sign > 0 else self.t.lower[entering]
            withdraw(self.candidates, entering)
            return 0
        self.t.find_row(leaving)
        if not self.t.exchange(leaving, entering, block.pivot):
            return 0
        if block.step == 0:
            admit(self.t, leaving)
        bound = self.t.lower[leaving] if sign * block.pivot > 0 else self.t.upper[leaving]
        self.t.move_primal(entering, sign * block.step)
        self.t.x[leaving] = bound
        self.t.move_dual(leaving, -self.t.d[entering] / block.pivot)
        self.t.d[entering] = 0
        withdraw(self.candidates, entering)
        weight = self.weight[entering] / (block.pivot * block.pivot)
        for position in range(self.t.row.count):
            k = self.t.row.index[position]
            self.weight[k] = max(self.weight[k], weight * self.t.row.value[position] ** 2)
            self.price(k, dual_violation(self.t, k))
        self.weight[leaving] = max(weight, 1.0)
        self.price(leaving, dual_violation(self.t, leaving))
        if weight > LARGEST_DEVEX_WEIGHT:
            self.reset_weights()
        return 0


cdef inline double bounded(double weight) noexcept nogil:
    """An infinite or NaN weight would hide its variable from the pricing."""
    return max(weight, LEAST_WEIGHT) if weight < LARGEST_WEIGHT else LARGEST_WEIGHT


cdef inline double inward(Basis t, index_t k) noexcept nogil:
    """The feasible sign of a nonbasic reduced cost; 0 for a free or fixed variable."""
    return <double>(t.x[k] < t.upper[k]) - <double>(t.x[k] > t.lower[k])


cdef inline void admit(Basis t, index_t k) noexcept nogil:
    """Widen the bounds of x_k to hold its value."""
    t.lower[k], t.upper[k] = min(t.lower[k], t.x[k]), max(t.upper[k], t.x[k])


cdef inline void widen(Basis t, index_t k, double margin) noexcept nogil:
    t.lower[k] -= margin
    t.upper[k] += margin


cdef inline void shift_cost(Basis t, index_t k, double change) noexcept nogil:
    t.cost[k] += change
    t.d[k] += change
