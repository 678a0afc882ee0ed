"""The ratio test of the dual simplex method, with bound flipping (Fourer, 1994).

Along the step the dual objective is concave and piecewise linear. Its first slope is the violation
of the leaving variable. Where a reduced cost d_k changes sign, x_k can go to its other bound, and
the slope drops by |row_k| (upper_k - lower_k). The step ends where the slope turns negative.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport offset_t
from ipmcore.simplex.basis cimport normalise
from ipmcore.simplex.lines cimport Packed, push

cdef double STABLE_SHARE = 0.1  # of the largest pivot that was passed, or of 1 if that is less
cdef double WIDEST_FLIP = 1e6  # a longer flip would cost the basic variables their accuracy
cdef double GROWTH = 10  # of the step, in the search for the last breakpoint


@cython.final
cdef class BoundFlipping:
    """`ratio_test` moves the breakpoints that it passes to the front, where `flip` finds them."""

    def __init__(self, Basis basis not None):
        self.arena, self.t = Arena(), basis
        self.points = <Breakpoint*>self.arena.unset(basis.size, sizeof(Breakpoint))
        self.freedom = <unsigned char*>self.arena.zeros(basis.size, 1)

    cdef void note_place(self, index_t k) noexcept nogil:
        """Call for a variable that has become nonbasic, or has moved."""
        self.freedom[k] = (self.t.x[k] != self.t.upper[k]) + 2 * (self.t.x[k] != self.t.lower[k])

    cdef Block ratio_test(
        self, double sign, double slope, double tolerance, double smallest_pivot
    ) noexcept nogil:
        """The nonbasic variable that ends d_p += sign * step. Its step is never negative."""
        cdef double reach = self.gather(sign, tolerance, smallest_pivot)
        self.passed = 0
        if self.count == 0:
            return Block(-1, 0, INFINITY)
        self.pass_breakpoints(slope, reach)
        return self.stable_block(tolerance)

    cdef double gather(self, double sign, double tolerance, double smallest_pivot) noexcept nogil:
        """List the breakpoints, and return the longest step that passes none beyond tolerance."""
        cdef const index_t* index = self.t.row.index
        cdef const double* value = self.t.row.value
        cdef const double* d = self.t.d
        cdef const unsigned char* freedom = self.freedom
        cdef Breakpoint* points = self.points
        cdef index_t position, k, count = 0
        cdef double pivot, room, reach = INFINITY
        # Half of the row blocks, in no pattern, so this loop does without a branch.
        for position in range(self.t.row.count):
            k, pivot = index[position], value[position]
            points[count].pivot, points[count].variable = pivot, k
            count += (freedom[k] >> (sign * pivot > 0)) & (fabs(pivot) > smallest_pivot)
        for position in range(count):
            pivot = 1 / (sign * points[position].pivot)
            room = -d[points[position].variable] * pivot
            points[position].step = room if room > 0 else 0
            reach = min(reach, points[position].step + tolerance * fabs(pivot))
        self.count = count
        return reach

    cdef double drop(self, index_t first, index_t last) noexcept nogil:
        """How much the slope loses over these breakpoints."""
        cdef double span, total = 0
        cdef index_t position, k
        for position in range(first, last):
            k = self.points[position].variable
            span = self.t.upper[k] - self.t.lower[k]
            if span > WIDEST_FLIP:
                return INFINITY
            total += span * fabs(self.points[position].pivot)
        return total

    cdef index_t split(self, index_t first, index_t last, double step) noexcept nogil:
        """Of these breakpoints, move those up to the step to the front, and say where they end."""
        cdef Breakpoint* points = self.points
        cdef index_t position
        for position in range(first, last):
            if points[position].step <= step:
                points[first], points[position] = points[position], points[first]
                first += 1
        return first

    cdef void pass_breakpoints(self, double slope, double reach) noexcept nogil:
        """Pass as many as leave the slope positive, but never all. Nothing needs to be sorted.

        The step grows until the slope would turn, and the last interval is then bisected.
        """
        cdef index_t position, middle, last = self.count
        cdef double lost, low, high, step = reach
        while True:
            middle = self.split(self.passed, last, step)
            lost = self.drop(self.passed, middle)
            if lost < slope and middle < self.count:
                self.passed, slope = middle, slope - lost
            elif self.passed == 0 and step == reach:
                return
            else:
                last = middle
            low, high = INFINITY, 0
            for position in range(self.passed, last):
                low = min(low, self.points[position].step)
                high = max(high, self.points[position].step)
            step = min(GROWTH * low, (low + high) / 2)
            if not step < high:
                return

    cdef Block stable_block(self, double tolerance) noexcept nogil:
        """Harris's choice among the breakpoints that are left, or a passed one that is safer."""
        cdef const Breakpoint* points = self.points
        cdef Block block = Block(-1, 0, 0)
        cdef double reach = INFINITY, largest = 0, least
        cdef index_t position
        for position in range(self.passed, self.count):
            if points[position].step < reach:
                reach = min(reach, points[position].step + tolerance / fabs(points[position].pivot))
        for position in range(self.passed, self.count):
            if points[position].step <= reach and fabs(points[position].pivot) > fabs(block.pivot):
                block = block_at(points + position)
        for position in range(self.passed):
            largest = max(largest, fabs(points[position].pivot))
        least = STABLE_SHARE * min(largest, 1)
        if fabs(block.pivot) < least:
            block.step = -1
            for position in range(self.passed):
                if fabs(points[position].pivot) >= least and points[position].step > block.step:
                    block = block_at(points + position)
        return block

    cdef bint flip(self, double step) noexcept nogil:
        """Send what this step has passed to its other bound. False if nothing has moved.

        The basic variables follow, and `t.spare` then lists them.
        """
        cdef index_t position, i, k
        cdef double change, scale
        cdef offset_t p
        cdef Packed* moves = &self.t.spare
        cdef double* x = self.t.x
        moves.count = 0
        for position in range(self.passed):
            if self.points[position].step < step:
                k = self.points[position].variable
                change = x[k]
                x[k] = self.t.upper[k] if change == self.t.lower[k] else self.t.lower[k]
                change -= x[k]
                self.note_place(k)
                if k >= self.t.n:
                    accumulate(self.t, k - self.t.n, -change)
                else:
                    for p in range(self.t.A.start[k], self.t.A.start[k + 1]):
                        accumulate(self.t, self.t.A.index[p], change * self.t.A.value[p])
        if moves.count == 0:
            return False
        for position in range(moves.count):
            i = moves.index[position]
            moves.value[position], self.t.work[i] = self.t.work[i], 0
        scale = normalise(moves)
        self.t.factors.solve(moves, moves)
        for position in range(moves.count):
            k = moves.index[position]
            x[k] += scale * moves.value[position]
        return True


cdef inline Block block_at(const Breakpoint* point) noexcept nogil:
    return Block(point.variable, point.pivot, point.step)


cdef inline void accumulate(Basis t, index_t i, double change) noexcept nogil:
    if t.work[i] == 0:
        push(&t.spare, i, 0)
    t.work[i] = (t.work[i] + change) or 1e-300  # so that i is not listed twice
