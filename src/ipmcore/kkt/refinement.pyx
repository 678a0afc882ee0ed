"""Iterative refinement by generalised conjugate residuals.

The factorisation is of a nearby matrix: regularised, rounded, perhaps with repaired pivots. Used
as a preconditioner it leaves a few bad directions, and each step here removes about one. Unlike
plain refinement, a step never makes the residual larger.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

from ipmcore.base.pool cimport run_both
from ipmcore.base.vectors cimport add_multiple, dot, fill, largest_magnitude, set_multiple

cdef int MAX_STEPS = 8
cdef double USEFUL_REDUCTION = 0.8  # two steps in a row that do worse end the refinement


cdef struct Image:
    void* kkt
    const double* diagonal
    const double* search
    double* image
    double dual_allowed, primal_allowed


cdef inline void rescale(Py_ssize_t n, double factor, double* v) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        v[k] *= factor


@cython.final
cdef class Refinement:
    """Solves (diagonal + off_diagonal) dx - A'dy = residual[:n], A dx = residual[n:]."""

    def __init__(self, Py_ssize_t n, Py_ssize_t m):
        self.arena, self.n, self.m = Arena(), n, m
        self.residual, self.correction = self.arena.reals(n + m), self.arena.reals(n + m)
        self.unweighted = self.arena.reals(n + m)

    cdef int run(
        self, KKTSolver kkt, const double* diagonal, double dual_allowed, double primal_allowed
    ) except -1 nogil:
        """Bring each block's residual within what is allowed. Returns the steps taken."""
        cdef Py_ssize_t n = self.n, m = self.m, size = n + m
        cdef Py_ssize_t first = n if kkt.is_normal else 0, length = size - first
        cdef double* residual = self.residual + first
        cdef double* search
        cdef double* image
        cdef Image request
        cdef double overlap, norm, before, step_length
        cdef int earlier, steps = 0, poor_steps = 0
        rescale(n - first, 1 / dual_allowed, self.residual)
        rescale(m, 1 / primal_allowed, self.residual + n)
        self.first_dual_error = largest_magnitude(n - first, self.residual)
        self.first_primal_error = largest_magnitude(m, self.residual + n)
        self.error = max(self.first_dual_error, self.first_primal_error)
        while self.error > 1 and steps < MAX_STEPS and poor_steps < 2:
            if self.searches == NULL:  # pages that no step touches cost no memory
                self.searches = self.arena.reals(2 * MAX_STEPS * size)
                self.images = self.searches + MAX_STEPS * size
            search, image = self.searches + steps * size, self.images + steps * size
            set_multiple(n - first, dual_allowed, self.residual, self.unweighted)
            set_multiple(m, primal_allowed, self.residual + n, self.unweighted + n)
            kkt.solve(self.unweighted, self.unweighted + n, search, search + n)
            self.solves += 1
            request = Image(<void*>kkt, diagonal, search, image, dual_allowed, primal_allowed)
            run_both(kkt.form.pool, find_image, &request)
            image += first
            for earlier in range(steps):
                overlap = dot(length, image, self.images + earlier * size + first)
                add_multiple(length, -overlap, self.images + earlier * size + first, image)
                add_multiple(size, -overlap, self.searches + earlier * size, search)
            norm = sqrt(dot(length, image, image))
            if not 0 < norm < INFINITY:
                break
            rescale(length, 1 / norm, image)
            rescale(size, 1 / norm, search)
            before, step_length = dot(length, residual, residual), dot(length, residual, image)
            if steps == 0:
                fill(size, 0, self.correction)
            add_multiple(size, step_length, search, self.correction)
            add_multiple(length, -step_length, image, residual)
            self.error = largest_magnitude(length, residual)
            if before - step_length**2 > USEFUL_REDUCTION**2 * before:
                poor_steps += 1
            else:
                poor_steps = 0
            steps += 1
        return steps


cdef int find_image(void* context, Py_ssize_t is_dual, int _worker) except -1 nogil:
    apply_block(<KKTSolver>(<const Image*>context).kkt, <const Image*>context, is_dual)
    return 0


cdef void apply_block(KKTSolver kkt, const Image* request, bint is_dual) noexcept nogil:
    """One block of the matrix times the search direction, over what that block is allowed."""
    cdef Py_ssize_t j, m = kkt.form.m, n = kkt.form.n
    cdef const double* search = request.search
    cdef double* image = request.image
    if not is_dual:
        fill(m, 0, image + n)
        kkt.form.A.add_product(1, search, image + n)
        rescale(m, 1 / request.primal_allowed, image + n)
    elif not kkt.is_normal:
        for j in range(n):
            image[j] = request.diagonal[j] * search[j]
        if kkt.form.objective.off_diagonal is not None:
            kkt.form.objective.off_diagonal.add_product(1, search, image)
        kkt.form.A.add_transposed_product(-1, search + n, image)
        rescale(n, 1 / request.dual_allowed, image)
