"""Checks the claims of others, by the code and the rules that judge a solve."""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.memory cimport real_data
from ipmcore.check.certificates cimport Certificates, Proof
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.driver.state cimport State
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport Settings
from ipmcore.model.solution cimport SOLVED, Answer, is_optimal, new_solution


@cython.final
cdef class Verifier:
    """Vectors are contiguous, and have the signs of the minimisation."""

    cdef State state

    def __init__(self, Model model not None, double tol):
        self.state = State(model, Context(Settings(tol=tol, threads=1)))
        if self.state.origin is not None and model.first_crossed() < 0:
            self.state.origin.find(self.state.infeasibility, NULL)

    @property
    def crossed(self):
        """The first column j or row n + i whose bounds cross, or -1."""
        return self.state.model.first_crossed()

    def measure(self, x, y, s=None):
        cdef Model model = self.state.model
        cdef const double* given = NULL if s is None else real_data(s, model.n)
        return self.state.check.measure(real_data(x, model.n), real_data(y, model.m), given)

    def objective_error(self, Answer answer not None, double stated):
        cdef double error = fabs(stated - self.state.check.objective(answer))
        error /= fabs(answer.objective) + 1 / self.state.check.scale.objective
        return error if error == error else INFINITY

    def is_refuted(self, Answer answer not None):
        """Whether a point that passes the tests would still not end a solve as optimal."""
        if self.state.check.is_doubtful(answer) and self.state.infeasibility.infeasible():
            return True
        return self.state.model.is_lcp and not is_optimal(
            self.state.check.review(new_solution(SOLVED, answer))
        )

    def proof(self, vector, bint is_ray):
        """The violation of a Farkas vector or a ray, its place, and whether the verdict is sure.

        It is sure if a solve would accept the vector. One that was rounded for a file is not
        conclusive by itself, so then the auxiliary problem must confirm the verdict.
        """
        cdef Infeasibility auxiliary = self.state.infeasibility
        auxiliary.prepare()
        cdef Certificates certificates = auxiliary.certificates
        cdef Model model = certificates.model
        cdef const double* v = real_data(vector, model.n if is_ray else model.m)
        cdef Proof proof = certificates.ray(v) if is_ray else certificates.farkas(v)
        cdef bint is_sure = proof.violation <= self.state.check.tol and (
            certificates.conclusive(v, is_ray) is not None
            or (auxiliary.unbounded() if is_ray else auxiliary.infeasible()) is not None
        )
        return proof.violation, proof.worst, is_sure
