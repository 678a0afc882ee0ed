"""Numbers of rounding size, which stand where 0 is meant.

Such a number is tiny both absolutely and beside the others of its kind. A model that is tiny
throughout is merely written in odd units, and has none.
"""

cimport cython
from libc.math cimport fabs, isfinite

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.matrix cimport Column, Csc, Matrix, append, column, empty_csc, end_column
from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped, largest_magnitude
from ipmcore.check.tolerances cimport HARMLESS_TERM, LONE_NOISE, NOISE_SPREAD, ROUNDING_SIZE
from ipmcore.model.settings cimport EXACT_DATA


@cython.final
cdef class Noise:
    """`model` is the original with `count` such numbers set to zero."""

    def __init__(self, Model model not None):
        cdef Column entries
        cdef Py_ssize_t i, j, p
        self.arena, self.original, self.model = Arena(), model, model.duplicate()
        self.row_top, self.col_top = self.arena.reals(model.m), self.arena.reals(model.n)
        for j in range(model.n):
            entries = column(model.A, j)
            self.col_top[j] = largest_magnitude(entries.size, entries.value)
            for p in range(entries.size):
                i = entries.row[p]
                self.row_top[i] = max(self.row_top[i], fabs(entries.value[p]))
        self.tiny_row = beside(largest_magnitude(model.n, self.col_top))

    cdef bint is_noise_row(self, Py_ssize_t i) noexcept:
        return 0 < self.row_top[i] <= self.tiny_row

    cdef int zero_entries(self, Reach reach) except -1:
        cdef Matrix A = self.original.A
        cdef Csc kept = empty_csc(A.n_rows, A.n_cols, A.nnz)
        cdef Column entries
        cdef Py_ssize_t i, j, p
        cdef double size, lower, upper
        cdef bint is_noise, is_harmless
        for j in range(A.n_cols):
            entries, lower, upper = column(A, j), self.original.lower[j], self.original.upper[j]
            for p in range(entries.size):
                i, size = entries.row[p], fabs(entries.value[p])
                is_noise = 0 < size <= beside(self.row_top[i])
                if reach == STRAY_ENTRIES:
                    is_harmless = size * max(-lower, upper) <= HARMLESS_TERM
                    is_noise &= is_harmless or size <= beside(self.col_top[j])
                else:
                    is_noise |= size > 0 and self.is_noise_row(i)
                if is_noise and size * fabs(clipped(0, lower, upper)) <= HARMLESS_TERM:
                    self.note("entry", A.n_cols + i, entries.value[p])
                elif size:
                    append(kept, j, i, entries.value[p])
            end_column(kept, j)
        self.model.A = best_storage(kept, kept.nnz)
        return 0

    cdef int zero_bounds(self, Reach reach) except -1:
        """A tiny bound is meant where the entries of its row are tiny too, or its column's huge."""
        cdef Model model = self.model
        cdef double limit, top = largest_bound(model)
        cdef double usual = vector_limit(top, reach, HARMLESS_TERM)
        cdef double* bound
        cdef index_t k, n = model.n
        for k in range(n + model.m):
            if k < n:
                limit = min(usual, HARMLESS_TERM / max(self.col_top[k], fabs(model.c[k]), 1))
            elif self.is_noise_row(k - n):
                limit = max(vector_limit(top, ALL_NOISE, HARMLESS_TERM), ROUNDING_SIZE)
            else:
                limit = min(usual, HARMLESS_TERM * (self.row_top[k - n] or 1))
            for side in range(2):
                bound = (model.upper if side else model.lower) + k
                if 0 < fabs(bound[0]) <= limit:
                    self.note("bound", k, bound[0])
                    bound[0] = 0
        return 0

    cdef int zero_costs(self, Reach reach) except -1:
        cdef Model model = self.model
        cdef double limit = vector_limit(largest_magnitude(model.n, model.c), reach, ROUNDING_SIZE)
        cdef index_t j
        for j in range(model.n):
            if 0 < fabs(model.c[j]) <= limit:
                self.note("cost", j, model.sense * model.c[j])
                model.c[j] = 0
        return 0

    cdef int note(self, str kind, Py_ssize_t place, double value) except -1:
        self.count += 1
        if self.largest is None or fabs(value) > fabs(self.largest[2]):
            self.largest = kind, place, value
        return 0

    cdef bint is_harmless_at(self, Answer answer) except -1:
        """Whether the terms that were dropped are still tiny at this x."""
        cdef Model model = self.model
        cdef const double* x = real_data(answer.x, model.n)
        cdef double* activity = self.arena.reals(model.m)
        cdef double* terms = self.arena.reals(model.m)
        cdef double change = 0
        cdef index_t k
        model.A.multiply(x, activity, terms)
        self.original.A.add_product(-1, x, activity)
        for k in range(model.m):
            if fabs(activity[k]) > HARMLESS_TERM * (1 + terms[k]):
                return False
        for k in range(model.n):
            change += fabs((self.original.c[k] - model.c[k]) * x[k])
        return change <= HARMLESS_TERM * (1 + fabs(answer.objective))

    cdef Model boxed(self):
        """The model with bounds within which the costs that were dropped stay harmless."""
        cdef Model model = self.model.duplicate()
        cdef double far
        cdef index_t j
        for j in range(model.n):
            if model.c[j] != self.original.c[j]:
                far = HARMLESS_TERM / (self.count * fabs(self.original.c[j]))
                model.lower[j] = clipped(-far, model.lower[j], model.upper[j])
                model.upper[j] = clipped(far, model.lower[j], model.upper[j])
        return model

    cdef tuple remark(self):
        return "noise", self.count, *self.largest


cdef inline double beside(double largest) noexcept:
    """Up to this size, a number is noise beside one that large."""
    return ROUNDING_SIZE * min(largest, 1)


cdef double vector_limit(double largest, Reach reach, double most) noexcept:
    if reach == ALL_NOISE:
        return LONE_NOISE if largest <= LONE_NOISE else min(ROUNDING_SIZE * largest, most)
    return min(beside(largest), LONE_NOISE) if reach == PLAIN_NOISE else 0


cdef Noise find_noise(Model model, Reach reach):
    """None if there is none."""
    cdef const double* value = model.A.value
    cdef Py_ssize_t p, tiny = 0
    for p in range(model.A.nnz):
        tiny += (fabs(value[p]) <= ROUNDING_SIZE) & (value[p] != 0)
    if not tiny and reach <= ALL_ENTRIES:
        return None
    cdef Noise noise = Noise(model)
    noise.zero_entries(reach)
    if reach != STRAY_ENTRIES:
        noise.zero_bounds(reach)
        noise.zero_costs(reach)
    return noise if noise.count else None


cdef Py_ssize_t first_clearly_crossed(Model model, Settings settings) noexcept:
    """The first column or row whose bounds cross by more than the tolerance and noise, or -1."""
    cdef double top = largest_bound(model), excess, size
    cdef double noise = vector_limit(top, ALL_NOISE, ROUNDING_SIZE)
    cdef double plain = vector_limit(top, PLAIN_NOISE, ROUNDING_SIZE)
    cdef index_t k
    if settings.noise == EXACT_DATA:
        return model.first_crossed()
    for k in range(model.n + model.m):
        excess = model.lower[k] - model.upper[k]
        size = max(fabs(model.lower[k]), fabs(model.upper[k]))
        if excess > 0 and not (
            excess <= settings.tol * size or size <= plain or NOISE_SPREAD * size <= excess <= noise
        ):
            return k
    return -1


cdef Model uncrossed(Model model):
    """The model with each pair of crossed bounds made equal."""
    cdef Model mended = model.duplicate()
    cdef index_t k
    for k in range(model.n + model.m):
        if model.lower[k] > model.upper[k]:
            mended.lower[k] = mended.upper[k] = clipped(0, model.upper[k], model.lower[k])
    return mended


cdef double largest_bound(Model model) noexcept:
    cdef double bound, top = 0
    cdef index_t k
    for k in range(model.n + model.m):
        for bound in (model.lower[k], model.upper[k]):
            top = max(top, fabs(bound)) if isfinite(bound) else top
    return top
