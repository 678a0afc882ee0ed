"""The verdicts `infeasible` and `unbounded`."""

from libc.math cimport INFINITY, fabs

from ipmcore.base.algebra cimport zero_matrix
from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy
from ipmcore.model.model cimport Model, blank_model, has_known_objective
from ipmcore.model.solution cimport FARKAS_VECTOR, RAY, new_solution


cdef class Infeasibility:
    """A diverging iterate is usually its own certificate. Where it is not, a subclass seeks one.

    Each search is made at most once, and a solvable model never pays for one. `constraints`
    checks the rows and bounds that a Farkas vector speaks of.
    """

    def __init__(self, Check check not None):
        self.check = check

    cdef int prepare(self) except -1:
        cdef Model model = self.check.model
        if self.certificates is not None:
            return 0
        self.constraints = self.check
        if model.is_lcp:
            self.constraints = Check(sign_conditions(model), self.check.context)
        elif model.callables is not None:
            self.constraints = Check(model, self.check.context)
        self.certificates = Certificates(self.constraints.model, self.constraints.scale)
        return 0

    cdef Solution from_farkas(self, const double* y):
        """`infeasible`, if y is close to a proof."""
        self.prepare()
        certificate = self.certificates.conclusive(y, False)
        if certificate is None:
            return None
        cdef Solution solution = new_solution(FARKAS_VECTOR, None)
        solution.certificate = certificate
        return solution

    cdef Solution from_ray(self, const double* d):
        """If d is close to a ray: `unbounded`, or `infeasible` if there is no point to start at.

        The x of a monotone LCP without a solution runs away along a Farkas vector.
        """
        cdef Model model = self.check.model
        if not has_known_objective(model):
            return self.from_farkas(d) if model.is_lcp else None
        self.prepare()
        ray = self.certificates.conclusive(d, True)
        if ray is None:
            return None
        if self.feasible_point() is None:
            return self.proved_infeasible
        cdef Solution solution = new_solution(RAY, self.feasible)
        cdef const double* unit = self.check.scale.col
        cdef index_t j
        solution.certificate, d = ray, real_data(ray, model.n)
        for j in range(model.n):
            if fabs(d[j]) / unit[j] > fabs(d[solution.place]) / unit[solution.place]:
                solution.place = j
        return solution

    cpdef Solution infeasible(self):
        """The verdict of the search for a feasible point, or None."""
        self.feasible_point()
        return self.proved_infeasible

    cpdef Solution unbounded(self):
        """The verdict of the search for a ray, or None."""
        if self.check.model.is_lcp:
            return self.infeasible()
        if has_known_objective(self.check.model) and not self.sought_ray:
            self.prepare()
            ray = self.seek_ray()
            if ray is not None:
                self.proved_unbounded = self.from_ray(real_data(ray, self.check.model.n))
            self.sought_ray = True
        return self.proved_unbounded

    cdef Answer feasible_point(self):
        if not self.sought_point:
            self.prepare()
            self.seek_point()
            self.sought_point = True
        return self.feasible

    cdef Proof proof(self, Solution verdict) except *:
        self.prepare()
        cdef Model model = self.certificates.model
        if verdict.reason == RAY:
            return self.certificates.ray(real_data(verdict.certificate, model.n))
        return self.certificates.farkas(real_data(verdict.certificate, model.m))

    cdef Answer nearest_point(self):
        """The point of an infeasible model that violates the rows least, or None."""
        raise NotImplementedError

    cdef object nearest_costs(self):
        """The least change to the costs of an unbounded model that leaves no ray, or None."""
        raise NotImplementedError

    cdef int seek_point(self) except -1:
        """Set `feasible` or `proved_infeasible`, if either is sure."""
        raise NotImplementedError

    cdef object seek_ray(self):
        raise NotImplementedError


cdef Model sign_conditions(Model lcp):
    """The LP that asks for s = Mx + q >= 0 where x has no upper bound, and s <= 0 where no lower.

    A monotone LCP has a solution exactly if this is feasible.
    """
    cdef index_t j, n = lcp.n
    cdef Model model = blank_model(zero_matrix(n, n) if lcp.H is None else lcp.H, None)
    copy(n, lcp.lower, model.lower)
    copy(n, lcp.upper, model.upper)
    for j in range(n):
        model.lower[n + j] = -lcp.c[j] if lcp.upper[j] == INFINITY else -INFINITY
        model.upper[n + j] = -lcp.c[j] if lcp.lower[j] == -INFINITY else INFINITY
    return model
