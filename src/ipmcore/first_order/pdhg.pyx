"""The primal-dual hybrid gradient operator T of an LP or a QP, and one anchored step with it.

The Hessian is D + H, where D is diagonal and H has the columns that are coupled to others. Since
x'Hx / 2 is the maximum of w'Hx - w'Hw / 2, a copy w of x acts as the multiplier of H. Then T takes
z = (x, y, w) to

    x+ = the projection on the bounds of x - (c + Dx + Hw - A'y) / (1 / tau + D)
    y+ = the projection of 0 on y + sigma ([row_lower, row_upper] - A (2 x+ - x))
    w+ = (w + kappa (2 x+ - x)) / (1 + kappa)

With the preconditioner's bounds, the weights omega and kappa, and a share eta < 1, the steps are

    sigma = omega / row,    tau = eta / (omega col + kappa curvature),

so that 2T - I is nonexpansive in the norm of `squared_error`. One pass over the columns makes both
products with A, which therefore needs no transpose.
"""

cimport cython
from libc.math cimport fabs

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport append, column_length, empty_csc, end_column
from ipmcore.base.pool cimport pool_of, share
from ipmcore.base.types cimport in_vector, offset_t, out_vector, vectorised
from ipmcore.base.vectors cimport add_multiple, clipped, copy, fill
from ipmcore.first_order.parameters cimport SLEEP_MARGIN, STEP_SHARE
from ipmcore.transform.scaling cimport Scaling

cdef double PART_WORK = 20_000  # the entries that are worth handing to another thread


@cython.final
cdef class Pdhg:
    """The model is not copied. `units` are those of `Preconditioner`."""

    def __init__(self, Model model not None, Scaling units, Budget budget not None):
        self.arena, self.model, self.pool = Arena(), model, pool_of(budget)
        self.m, self.n, self.A = model.m, model.n, model.A.compressed()
        if model.H is not None:
            self.split_hessian()
        self.bounds = Preconditioner(self.A, self.H, units, budget)
        self.size = self.n + self.m + (0 if self.H is None else self.n)
        self.point, self.anchor = self.arena.reals(self.size), self.arena.reals(self.size)
        self.image, self.awake = self.arena.reals(self.size), self.arena.indices(self.n)
        self.activity = self.arena.reals(self.pool.threads * self.m)
        self.weight = 1 if units is None else 1 / units.objective
        self.curvature_weight, self.step_share = 1, STEP_SHARE
        self.start_at(self.image, self.image + self.n)

    cdef int split_hessian(self) except -1:
        cdef Csc whole = self.model.H.compressed()
        cdef Csc H = empty_csc(self.n, self.n, whole.nnz)
        cdef offset_t p, first
        cdef index_t j
        self.diagonal = self.arena.reals(self.n)
        for j in range(self.n):
            first = whole.start[j]
            if column_length(whole, j) == 1 and whole.index[first] == j:
                self.diagonal[j] = max(whole.value[first], 0)
            else:
                for p in range(first, whole.start[j + 1]):
                    append(H, j, whole.index[p], whole.value[p])
            end_column(H, j)
        if H.nnz:
            self.H, self.extrapolated = H, self.arena.reals(self.n)
        return 0

    cdef void start_at(self, const double* x, const double* y) noexcept nogil:
        """Make the nearest point within the bounds the image, from which a run begins."""
        cdef Py_ssize_t k
        for k in range(self.n):
            self.image[k] = clipped(x[k], self.model.lower[k], self.model.upper[k])
        for k in range(self.m):
            self.image[self.n + k] = y[k]
        copy(self.size - self.n - self.m, self.image, self.image + self.n + self.m)

    cdef void drop_anchor(self) noexcept nogil:
        """Begin again at the image."""
        copy(self.size, self.image, self.point)
        copy(self.size, self.image, self.anchor)

    cdef int step(self, double pull) except -1 nogil:
        """z <- (1 - pull) (2 T(z) - z) + pull anchor, in the columns that are awake."""
        self.is_step, self.pull = True, pull
        return self.sweep(self.n_awake)

    cdef int find_image(self) except -1 nogil:
        """image <- T(z), in every column."""
        self.is_step = False
        self.sweep(self.n)
        self.choose_awake()
        return 0

    cdef int sweep(self, Py_ssize_t columns) except -1 nogil:
        cdef double work = self.n + self.A.nnz + (0 if self.H is None else self.H.nnz)
        work *= <double>columns / max(self.n, 1)
        self.parts = <int>clipped(work / max(PART_WORK, self.m), 1, self.pool.threads)
        self.pool.run(column_task, <void*>self, self.parts)
        return self.pool.run(multiplier_task, <void*>self, self.parts)

    cdef void update_columns(self, Py_ssize_t part) noexcept nogil:
        cdef const offset_t* start = self.A.start
        cdef const index_t* index = self.A.index
        cdef const double* value = self.A.value
        cdef const double* c = self.model.c
        cdef const double* lower = self.model.lower
        cdef const double* upper = self.model.upper
        cdef const double* col = self.bounds.col
        cdef double* x = self.point
        cdef const double* y = x + self.n
        cdef double* activity = self.activity + part * self.m
        cdef Py_ssize_t j, k, count = self.n_awake if self.is_step else self.n
        cdef double slope, stiffness, new, beyond
        cdef double pull = self.pull, omega = self.weight / self.step_share
        cdef double kappa = self.curvature_weight / self.step_share
        cdef bint is_step = self.is_step, is_coupled = self.H is not None
        cdef offset_t p
        fill(self.m, 0, activity)
        for k in range(share(count, part, self.parts), share(count, part + 1, self.parts)):
            j = self.awake[k] if is_step else k
            slope = c[j] - product(index, value, start[j], start[j + 1], y)
            stiffness = omega * col[j]
            if self.diagonal != NULL:
                slope += self.diagonal[j] * x[j]
                stiffness += self.diagonal[j]
            if is_coupled:
                slope += product(
                    self.H.index, self.H.value, self.H.start[j], self.H.start[j + 1], y + self.m
                )
                stiffness += kappa * self.bounds.curvature[j]
            new = clipped(x[j] - slope * (1 / stiffness), lower[j], upper[j])
            beyond = 2 * new - x[j]
            if is_coupled:
                self.extrapolated[j] = beyond
            if is_step:
                x[j] = beyond + pull * (self.anchor[j] - beyond)
            else:
                self.image[j] = new
            if beyond:
                for p in range(start[j], start[j + 1]):
                    activity[index[p]] += value[p] * beyond

    cdef void update_multipliers(self, Py_ssize_t part) noexcept nogil:
        cdef Py_ssize_t k, first = share(self.m, part, self.parts)
        cdef Py_ssize_t count = share(self.m, part + 1, self.parts) - first, at = self.n + first
        cdef double* activity = self.activity + first
        for k in range(1, self.parts):
            add_multiple(count, 1, activity + k * self.m, activity)
        ascend(
            count, self.weight, self.bounds.row + first, self.model.lower + at,
            self.model.upper + at, self.point + at, activity,
        )
        settle(self, at, count, activity)
        if self.H is None:
            return
        cdef const double* w = self.point + self.n + self.m
        cdef double rate = self.curvature_weight / (1 + self.curvature_weight)
        first = share(self.n, part, self.parts)
        count = share(self.n, part + 1, self.parts) - first
        for k in range(first, first + count):
            self.extrapolated[k] = w[k] + rate * (self.extrapolated[k] - w[k])
        settle(self, self.n + self.m + first, count, self.extrapolated + first)

    cdef void choose_awake(self) noexcept nogil:
        """A column sleeps at 0 if the multipliers are many moves away from freeing it."""
        cdef const double* y = self.point + self.n
        cdef const double* next_y = self.image + self.n
        cdef double slope, change
        cdef index_t i, j
        cdef offset_t p
        self.n_awake = 0
        for j in range(self.n):
            slope = change = 0
            if self.point[j] == self.image[j] == self.anchor[j] == 0 and not (
                self.H is not None and column_length(self.H, j)
            ):
                slope = self.model.c[j]
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    i = self.A.index[p]
                    slope -= self.A.value[p] * y[i]
                    change += fabs(self.A.value[p] * (next_y[i] - y[i]))
            self.awake[self.n_awake] = j
            self.n_awake += not fabs(slope) > SLEEP_MARGIN * change

    cdef Lengths distance_from(self, const double* z) noexcept nogil:
        """Of the image."""
        cdef Lengths squares = Lengths(0, 0, 0, 0)
        cdef Py_ssize_t k, n = self.n, w = self.n + self.m
        cdef const double* image = self.image
        for k in range(n):
            squares.x += self.bounds.col[k] * (image[k] - z[k]) ** 2
        for k in range(n, w):
            squares.y += self.bounds.row[k - n] * (image[k] - z[k]) ** 2
        if self.H is not None:
            for k in range(n):
                squares.curved_x += self.bounds.curvature[k] * (image[k] - z[k]) ** 2
            squares.w = max(bilinear(self.H, image, z, w, w), 0)
        return squares

    cdef double squared_error(self) noexcept nogil:
        """Of (dx, dy, dw) = T(z) - z. It can be negative only if the steps are too long.

        dx'dx / tau + dy'dy / sigma + dw'H dw / kappa + 2 dy'A dx - 2 dw'H dx
        """
        cdef Lengths squares = self.distance_from(self.point)
        cdef double total = self.weight * squares.x + self.curvature_weight * squares.curved_x
        total = total / self.step_share + squares.y / self.weight
        total += 2 * bilinear(self.A, self.image, self.point, self.n, 0)
        if self.H is not None:
            total += squares.w / self.curvature_weight
            total -= 2 * bilinear(self.H, self.image, self.point, self.n + self.m, 0)
        return total


cdef int column_task(void* pdhg, Py_ssize_t part, int worker) except -1 nogil:
    (<Pdhg>pdhg).update_columns(part)
    return 0


cdef int multiplier_task(void* pdhg, Py_ssize_t part, int worker) except -1 nogil:
    (<Pdhg>pdhg).update_multipliers(part)
    return 0


cdef inline double product(
    const index_t* index, const double* value, offset_t first, offset_t end, const double* v
) noexcept nogil:
    cdef double total = 0
    cdef offset_t p
    for p in range(first, end):
        total += value[p] * v[index[p]]
    return total


cdef double bilinear(
    Csc A, const double* new, const double* old, Py_ssize_t left, Py_ssize_t right
) noexcept nogil:
    """u'Av, where u and v are the parts of new - old that begin at `left` and at `right`."""
    cdef double v, total = 0
    cdef Py_ssize_t j
    cdef offset_t p
    for j in range(A.n_cols):
        v = new[right + j] - old[right + j]
        if v:
            for p in range(A.start[j], A.start[j + 1]):
                total += (new[left + A.index[p]] - old[left + A.index[p]]) * A.value[p] * v
    return total


cdef inline void settle(
    Pdhg pdhg, Py_ssize_t first, Py_ssize_t count, const double* values
) noexcept nogil:
    """Use this part of T(z) for a step, or keep it as the image."""
    if pdhg.is_step:
        reflect(count, pdhg.pull, values, pdhg.anchor + first, pdhg.point + first)
    else:
        copy(count, values, pdhg.image + first)


cdef vectorised ascend(
    Py_ssize_t n, double weight, in_vector row, in_vector lower, in_vector upper, in_vector y,
    out_vector values,
) noexcept nogil:
    """Turn the values of A (2 x+ - x) into y+."""
    cdef double sigma
    cdef Py_ssize_t k
    for k in range(n):
        sigma = weight / row[k]
        values[k] = clipped(
            0, y[k] + sigma * (lower[k] - values[k]), y[k] + sigma * (upper[k] - values[k])
        )


cdef vectorised reflect(
    Py_ssize_t n, double pull, in_vector image, in_vector anchor, out_vector point
) noexcept nogil:
    cdef double reflected
    cdef Py_ssize_t k
    for k in range(n):
        reflected = 2 * image[k] - point[k]
        point[k] = reflected + pull * (anchor[k] - reflected)
