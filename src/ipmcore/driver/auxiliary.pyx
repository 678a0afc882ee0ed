"""The two LPs that settle whether a model is infeasible or unbounded. Both have an optimum.

    elastic:    min the sum of the row violations     its multipliers are a Farkas vector,
                                                      or its x is feasible
    recession:  min c'd over the directions that      its solution is a ray, if any is
                keep every bound, with |d| <= 1
"""

cimport cython
from libc.math cimport INFINITY, isfinite

from ipmcore.base.algebra cimport stacked
from ipmcore.base.matrix cimport Column, Csc, Matrix, append, column, empty_csc, end_column
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill, largest_magnitude
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.parameters cimport PATIENCE
from ipmcore.ipm.start cimport least_squares_start
from ipmcore.ipm.termination cimport Limits, Termination
from ipmcore.kkt.choice cimport choose_kkt
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model, blank_model
from ipmcore.model.solution cimport Answer
from ipmcore.model.stats cimport Stats
from ipmcore.transform.chain cimport Transform
from ipmcore.transform.form cimport StandardForm
from ipmcore.transform.scaling cimport Scaling

from ipmcore.ipm.predictor_corrector import PredictorCorrector

cdef Py_ssize_t MAX_ITERATIONS = 200
cdef double CLEARLY_FEASIBLE = 1e-3  # of the tolerance: the elastic problem need go no further
cdef double SMALLEST_MU = 1e-20


@cython.final
cdef class AuxiliaryProblems(Infeasibility):
    cdef bint seeks_ray, is_settled
    cdef object ray
    cdef Answer nearest  # to being feasible

    cdef int seek_point(self) except -1:
        self.search(elastic(self.constraints.scale.apply(self.constraints.model)), False)
        if self.proved_infeasible is None and self.nearest is not None:
            self.feasible = self.nearest if self.nearest.primal <= self.check.tol else None
        return 0

    cdef object seek_ray(self):
        self.search(recession(self.constraints.scale.apply(self.constraints.model)), True)
        return self.ray

    cdef int search(self, Model model, bint seeks_ray) except -1:
        """Run the default method, and if need be its cautious form, until an iterate settles it."""
        cdef Context context = self.check.context
        cdef StandardForm form = StandardForm(Transform(model))
        cdef NewtonSystem system
        cdef Iterate point
        cdef Termination termination
        self.seeks_ray, self.is_settled = seeks_ray, False
        for cautious in (False, True):
            system = NewtonSystem(
                choose_kkt(form, context.settings.linear_solver, context.budget, cautious), context
            )
            point, termination = Iterate(form), Search(system, self)
            if least_squares_start(system, point):
                PredictorCorrector(point, termination).run()
            context.note(("searched", seeks_ray, termination.iterations))
            if self.is_settled:
                break
        return 0

    cdef bint settles(self, double* x, double* y) except -1:
        """Look at an iterate of the scaled problem, which is overwritten."""
        cdef Scaling scale = self.constraints.scale
        cdef index_t k
        for k in range(scale.n):
            x[k] *= scale.col[k]
        for k in range(scale.m):
            y[k] *= scale.row[k]
        if self.seeks_ray:
            self.ray = self.certificates.conclusive(x, True)
            return self.ray is not None
        self.proved_infeasible = self.from_farkas(y)
        fill(scale.m, 0, y)
        cdef Answer answer = self.constraints.assess(x, y)
        if self.nearest is None or answer.primal <= self.nearest.primal:
            self.nearest = answer
        return self.proved_infeasible is not None or (
            answer.primal <= CLEARLY_FEASIBLE * self.check.tol
        )


@cython.final
cdef class Search(Termination):
    """At an infinite tolerance it sees every iterate. They stay out of the solve's history."""

    def __init__(self, NewtonSystem system, AuxiliaryProblems problems):
        Termination.__init__(self, system, problems, Limits(INFINITY, MAX_ITERATIONS, PATIENCE, 0))
        self.stats, self.is_observed = Stats.__new__(Stats), False

    cdef bint is_optimal(self, Iterate point) except -1:
        cdef AuxiliaryProblems problems = self.infeasibility
        point.form.export(point.x, point.y, True)
        problems.is_settled = problems.settles(point.form.chain.x, point.form.chain.y)
        return problems.is_settled or 0 < point.mu < SMALLEST_MU


cdef Model elastic(Model model):
    cdef Matrix A = model.A.like(model.m, model.n + 2 * model.m, model.A.nnz + 2 * model.m)
    cdef index_t i, j, n = model.n
    cdef Column entries
    cdef Py_ssize_t p
    for j in range(model.n):
        entries = column(model.A, j)
        for p in range(entries.size):
            append(A, j, entries.row[p], entries.value[p])
        end_column(A, j)
    for sign in (1, -1):
        for i in range(model.m):
            if isfinite(model.lower[model.n + i] if sign > 0 else model.upper[model.n + i]):
                append(A, n, i, sign)
                end_column(A, n)
                n += 1
    A.n_cols = n
    cdef Model result = blank_model(A.compressed(), None)
    fill(n - model.n, 1, result.c + model.n)
    fill(n - model.n, INFINITY, result.upper + model.n)
    copy(model.n, model.lower, result.lower)
    copy(model.n, model.upper, result.upper)
    copy(model.m, model.lower + model.n, result.lower + n)
    copy(model.m, model.upper + model.n, result.upper + n)
    return result


cdef Model recession(Model model):
    cdef Matrix A = model.A if model.H is None else stacked(model.A, unit_rows(model.H))
    cdef Model result = blank_model(A, None)
    cdef double far
    cdef index_t k
    copy(model.n, model.c, result.c)
    for k in range(model.n + model.m):
        far = 1 if k < model.n else INFINITY
        result.lower[k] = 0 if isfinite(model.lower[k]) else -far
        result.upper[k] = 0 if isfinite(model.upper[k]) else far
    return result


cdef Matrix unit_rows(Matrix H):
    """The rows of a symmetric matrix that are not zero, each with a largest entry of 1."""
    cdef Csc whole = H.compressed()
    cdef Csc lines = empty_csc(H.n_rows, H.n_cols, whole.nnz)
    cdef index_t j, count = 0
    cdef Column entries
    cdef Py_ssize_t p
    cdef double largest
    for j in range(H.n_cols):
        entries = column(whole, j)
        largest = largest_magnitude(entries.size, entries.value)
        for p in range(entries.size):
            append(lines, count, entries.row[p], entries.value[p] / largest)
        if entries.size:
            end_column(lines, count)
            count += 1
    lines.n_cols = count
    return lines.transpose()
