"""The two LPs that settle whether a model is infeasible or unbounded. Both have an optimum.

    elastic:    min the sum of the row violations     its multipliers are a Farkas vector,
                                                      or its x is feasible
    recession:  min c'd over the directions that      its solution is a ray, if any is
                keep every bound, with |d| <= 1
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from ipmcore.base.algebra cimport stacked
from ipmcore.base.matrix cimport Column, Csc, Matrix, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena, new_array
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill, largest_magnitude
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.first_order.halpern cimport run_halpern
from ipmcore.first_order.pdhg cimport Pdhg
from ipmcore.first_order.termination cimport FirstOrderTermination
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.parameters cimport PATIENCE
from ipmcore.ipm.start cimport least_squares_start
from ipmcore.ipm.termination cimport Limits, Termination
from ipmcore.kkt.choice cimport choose_kkt
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model, blank_model, has_known_objective
from ipmcore.model.solution cimport SOLVED, STALLED, UNDECIDED, Answer, Reason, Solution
from ipmcore.model.stats cimport Stats
from ipmcore.transform.chain cimport Transform
from ipmcore.transform.form cimport StandardForm
from ipmcore.transform.scaling cimport Scaling

from ipmcore.ipm.predictor_corrector import PredictorCorrector
from ipmcore.linalg.factory import FactorTooLarge

cdef Py_ssize_t MAX_ITERATIONS = 200
cdef Py_ssize_t MAX_STEPS = 100_000  # of the first-order method
cdef double CLEARLY_FEASIBLE = 1e-3  # of the tolerance: the elastic problem need go no further
cdef double SPREAD_SHARE = 0.9  # of the tolerance, for each row of the nearest point
cdef double SMALLEST_MU = 1e-20
cdef double CONVERGED = 1e-6  # a gap and residuals, as a share of the least violation


@cython.final
cdef class AuxiliaryProblems(Infeasibility):
    cdef Model model  # the one that is being solved
    cdef bint seeks_ray, is_settled, has_spread
    cdef bint to_optimum  # and not just to the first proof
    cdef object ray, cost_change
    cdef Answer nearest  # to being feasible

    cdef int seek_point(self) except -1:
        self.search(self.elastic_problem(INFINITY), False)
        if self.proved_infeasible is None and self.nearest is not None:
            self.feasible = self.nearest if self.nearest.primal <= self.check.tol else None
        return 0

    cdef object seek_ray(self):
        self.search(recession(self.constraints.scale.apply(self.constraints.model)), True)
        return self.ray

    cdef Answer nearest_point(self):
        if self.deepest is None:
            self.prepare()
            self.search(self.elastic_problem(INFINITY), False, True)
        if self.nearest is None or self.nearest.primal <= self.check.tol or self.has_spread:
            return self.nearest
        # The least sum may put all on one row, where an even spread is within the tolerance.
        self.has_spread, deepest = True, self.deepest
        if deepest is None or self.proof(deepest).depth <= self.check.tol:
            self.search(self.elastic_problem(SPREAD_SHARE * self.check.tol), False, True)
        self.deepest = deepest
        return self.nearest

    cdef Model elastic_problem(self, double limit):
        return elastic(self.constraints.scale.apply(self.constraints.model), limit)

    cdef object nearest_costs(self):
        self.search(recession(self.constraints.scale.apply(self.constraints.model)), True, True)
        return self.cost_change

    cdef int search(self, Model model, bint seeks_ray, bint to_optimum=False) except -1:
        """Iterate until an iterate settles it. The optimum is sought only with factors."""
        self.model, self.seeks_ray, self.to_optimum = model, seeks_ray, to_optimum
        self.is_settled = False
        try:
            if not self.check.context.avoids_factors:
                return self.search_with_factors()
        except FactorTooLarge as error:
            if not has_known_objective(self.check.model):
                raise
            self.check.context.note(("too large", str(error)))
        return 0 if to_optimum else self.search_without_factors()

    cdef int search_without_factors(self) except -1:
        cdef Context context = self.check.context
        cdef FirstOrderTermination termination = FirstOrderSearch(self)
        run_halpern(Pdhg(self.model, None, context.budget), termination)
        return context.note(("searched", self.seeks_ray, termination.steps))

    cdef int search_with_factors(self) except -1:
        """Run the default method, and if need be its cautious form."""
        cdef Context context = self.check.context
        cdef StandardForm form = StandardForm(Transform(self.model))
        cdef NewtonSystem system
        cdef Iterate point
        cdef Termination termination
        for cautious in (False, True):
            system = NewtonSystem(
                choose_kkt(form, context.settings.linear_solver, context.budget, cautious), context
            )
            point, termination = Iterate(form), Search(system, self)
            if least_squares_start(system, point):
                PredictorCorrector(point, termination).run()
            context.note(("searched", self.seeks_ray, termination.iterations))
            if self.is_settled or self.to_optimum:
                break
        return 0

    cdef bint settles(self, double* x, double* y) except -1:
        """Look at an iterate of the scaled problem, which is overwritten."""
        cdef Scaling scale = self.constraints.scale
        cdef index_t k
        if self.seeks_ray and self.to_optimum:
            self.cost_change = unpriced_costs(self.model, scale, y)
            return False
        for k in range(scale.n):
            x[k] *= scale.col[k]
        for k in range(scale.m):
            y[k] *= scale.row[k]
        if self.seeks_ray:
            self.ray = self.certificates.conclusive(x, True)
            return self.ray is not None
        cdef Solution proof = self.from_farkas(y)
        if not self.to_optimum:
            self.proved_infeasible = proof
        elif proof is not None:
            self.deepest = proof
        fill(scale.m, 0, y)
        cdef Answer answer = self.constraints.assess(x, y)
        if self.nearest is None or answer.primal <= self.nearest.primal:
            self.nearest = answer
        return not self.to_optimum and (
            proof is not None or answer.primal <= CLEARLY_FEASIBLE * self.check.tol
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
        cdef double error = max(
            point.complementarity, point.primal_infeasibility, point.dual_infeasibility
        )
        if problems.to_optimum and error <= CONVERGED * min(fabs(point.dual_objective), 1):
            return True
        return problems.is_settled or 0 < point.mu < SMALLEST_MU


@cython.final
cdef class FirstOrderSearch(FirstOrderTermination):
    cdef AuxiliaryProblems problems
    cdef Transform copy  # of the iterate, for `settles` to overwrite

    def __init__(self, AuxiliaryProblems problems):
        FirstOrderTermination.__init__(self, problems.check.context, MAX_STEPS)
        self.problems, self.copy = problems, Transform(problems.model)

    cdef Reason look(self, Pdhg pdhg, bint drifts) except *:
        self.copy.forward(pdhg.image, pdhg.image + pdhg.n)
        if self.problems.settles(self.copy.x, self.copy.y):
            return SOLVED
        return STALLED if self.steps and pdhg.squared_error() == 0 else UNDECIDED


cdef object unpriced_costs(Model recession, Scaling scale, const double* y):
    """What must be added to each cost, in the user's units, for y to be dual feasible."""
    cdef double* change
    cdef index_t j
    result = new_array(recession.n, &change)
    recession.reduced_costs(NULL, y, change)
    for j in range(recession.n):
        if (recession.lower[j] if change[j] > 0 else recession.upper[j]) == 0:
            change[j] = 0
        change[j] /= -scale.objective * scale.col[j]
    return result


cdef Model elastic(Model model, double limit):
    """No row may be violated by more than the relative error `limit`."""
    cdef Matrix A = model.A.like(model.m, model.n + 2 * model.m, model.A.nnz + 2 * model.m)
    cdef index_t i, j, n = model.n
    cdef Column entries
    cdef Py_ssize_t p
    cdef Arena scratch = Arena()
    cdef double* most = scratch.reals(2 * model.m)
    for j in range(model.n):
        entries = column(model.A, j)
        for p in range(entries.size):
            append(A, j, entries.row[p], entries.value[p])
        end_column(A, j)
    for sign in (1, -1):
        for i in range(model.m):
            bound = model.lower[model.n + i] if sign > 0 else model.upper[model.n + i]
            if isfinite(bound):
                most[n - model.n] = limit * (1 + fabs(bound))
                append(A, n, i, sign)
                end_column(A, n)
                n += 1
    A.n_cols = n
    cdef Model result = blank_model(A.compressed(), None)
    fill(n - model.n, 1, result.c + model.n)
    copy(n - model.n, most, result.upper + model.n)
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
