"""Checks the claims of others, by the code and the rules that judge a solve."""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.memory cimport real_data
from ipmcore.check.certificates cimport Certificates, Proof
from ipmcore.check.collinearity cimport Orthogonalisation, orthogonalise
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.equations cimport OrthogonalEquations, orthogonalise_equations
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.check.noise cimport (
    ALL_NOISE,
    Noise,
    Reach,
    find_noise,
    first_clearly_crossed,
    uncrossed,
)
from ipmcore.driver.interior cimport is_distant
from ipmcore.driver.state cimport Attempt, State
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model, has_known_objective
from ipmcore.model.settings cimport EXACT_DATA, Settings
from ipmcore.model.solution cimport (
    FARKAS_VECTOR,
    RAY,
    SOLVED,
    Answer,
    Solution,
    is_optimal,
    new_solution,
)
from ipmcore.transform.translation cimport translated

from ipmcore.driver.attempts import ATTEMPTS
from ipmcore.driver.workspace import Workspace
from ipmcore.model.settings import NOISE_RULES

cdef double SOLVE_SHARE = 1e-2  # the default tolerance of a solve over that of a verification


@cython.final
cdef class Verifier:
    """Vectors are contiguous, and have the signs of the minimisation."""

    cdef State state
    cdef Orthogonalisation change
    cdef OrthogonalEquations equations
    cdef Verifier reading  # of the model without noise, if the last point was measured on that
    cdef State orthogonal  # of the model after that change, or `state` itself
    cdef readonly Py_ssize_t crossed  # the first column j or row n + i whose bounds cross, or -1

    def __init__(self, Model model not None, double tol, str noise):
        cdef Context context = Context(Settings(tol=tol, threads=1, noise=noise))
        self.crossed = first_clearly_crossed(model, solve_settings(context.settings))
        self.state = State(uncrossed(model) if self.crossed < 0 else model, context)
        self.orthogonal = self.state
        if self.crossed >= 0:
            return
        if self.state.origin is not None:
            self.state.origin.find(self.state.infeasibility, NULL)
        self.change = orthogonalise(self.state.model, self.state.check.scale, context.budget)
        if self.change is not None:
            self.orthogonal = State(self.change.model, context)
        else:
            self.equations = orthogonalise_equations(self.state.check, False)

    def measure(self, x, y, s=None):
        """The errors on the model as given, or without its noise if they pass only so."""
        cdef Model model = self.state.model
        cdef Answer other, answer = self.as_given(x, y, s)
        cdef Verifier quiet
        cdef Noise noise
        cdef int reach, grade
        self.reading = None
        if self.state.settings.noise == EXACT_DATA or model.is_lcp:
            return answer
        grade = self.grade(answer)
        for reach in range(ALL_NOISE + 1):
            noise = find_noise(model, <Reach>reach) if grade < 2 else None
            if noise is not None:
                quiet = Verifier(noise.model, self.state.check.tol, NOISE_RULES[EXACT_DATA])
                other = quiet.as_given(x, y, s)
                if quiet.grade(other) > grade and noise.is_harmless_at(other):
                    self.reading, answer, grade = quiet, other, quiet.grade(other)
        return answer

    cdef Answer as_given(self, x, y, s):
        cdef Model model = self.state.model
        cdef const double* point = real_data(x, model.n)
        cdef const double* prices = real_data(y, model.m)
        cdef const double* given = NULL if s is None else real_data(s, model.n)
        cdef Answer other = None, answer = self.state.check.measure(point, prices, given)
        if self.change is not None:
            given = real_data(answer.s, model.n)
            other = self.change.measure(self.orthogonal.check, point, prices, given)
        elif self.equations is not None and answer.primal <= self.state.check.tol:
            other = self.on_orthogonal_equations(answer)
        return self.with_exact_gap(answer) if other is None else joined(other, answer)

    cdef int grade(self, Answer answer) except -1:
        """0 if the point is infeasible, 1 if it is only feasible, and 2 if it is optimal."""
        if not answer.primal <= self.state.check.tol or self.hides_infeasibility(answer):
            return 0
        return 1 + self.state.check.holds(answer)

    cdef bint hides_infeasibility(self, Answer answer) except -1:
        if not self.state.check.is_doubtful(answer):
            return False
        return self.orthogonal.infeasibility.infeasible() is not None

    cdef Answer on_orthogonal_equations(self, Answer answer):
        """None if they cannot be met, for then a solve goes by the equations as given."""
        cdef State state = State(self.equations.model, self.state.context)
        cdef Py_ssize_t m = state.model.m, n = state.model.n
        cdef Answer other = self.equations.measure(
            state.check, real_data(answer.x, n), real_data(answer.y, m), real_data(answer.s, n)
        )
        if other.primal > state.check.tol and state.infeasibility.infeasible():
            return None
        return other

    cdef Answer with_exact_gap(self, Answer answer):
        """Where rounding swallows the gap of a QP, it is found by a solve about the point."""
        cdef State state = self.state
        cdef double tol = state.check.tol, unit = 1 / state.check.scale.objective
        if not (has_known_objective(state.model) and state.model.H is not None):
            return answer
        if not (max(answer.primal, answer.dual) <= tol < answer.gap and is_distant(state, answer)):
            return answer
        cdef Model moved = translated(state.model, real_data(answer.x, state.model.n))
        cdef Solution step = Workspace(solve_settings(state.settings)).solve(moved)
        if is_optimal(step):
            answer.gap = fabs(moved.offset - step.answer.objective) / (unit + fabs(moved.offset))
            answer.error = max(answer.primal, answer.dual, answer.gap)
        return answer

    def curvature_fault(self):
        """Why a QP is not convex, as a solve would report it, or None."""
        cdef Model model = self.state.model
        return curvature_fault(model, model.H, NULL, self.state.context.budget)

    def objective_error(self, Answer answer not None, double stated):
        cdef double error = fabs(stated - self.state.check.objective(answer))
        error /= fabs(answer.objective) + 1 / self.state.check.scale.objective
        return error if error == error else INFINITY

    def is_refuted(self, Answer answer not None):
        """Whether a point that passes the tests would still not end a solve as optimal."""
        if (self if self.reading is None else self.reading).hides_infeasibility(answer):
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
        cdef Infeasibility judge = self.orthogonal.infeasibility
        cdef bint is_sure = proof.violation <= self.state.check.tol and (
            (self.change is None and certificates.conclusive(v, is_ray) is not None)
            or (judge.unbounded() if is_ray else judge.infeasible()) is not None
        )
        return proof.violation, proof.worst, is_sure

    def is_forgiven(self, vector, bint is_ray):
        """Whether a solve would take what this proof shows for noise, and find an optimum."""
        cdef Attempt attempt
        cdef Context context = Context(solve_settings(self.state.settings))
        cdef State state = State(self.state.model, context)
        cdef Solution outcome
        state.best = new_solution(RAY if is_ray else FARKAS_VECTOR, None)
        state.best.certificate, state.attempts = vector, ATTEMPTS
        if state.origin is not None or self.change is not None:
            return False
        for attempt in ATTEMPTS:
            if attempt.restates and attempt.applies(state):
                state.made.append(attempt.name)
                outcome = attempt.run(state)
                if outcome is not None and is_optimal(outcome):
                    return True
        return False


cdef Settings solve_settings(Settings settings):
    """A verdict is held to the tolerance of a solve, which is as much tighter as its default is."""
    return Settings(tol=SOLVE_SHARE * settings.tol, threads=1, noise=NOISE_RULES[settings.noise])


cdef Answer joined(Answer orthogonal, Answer given):
    """The errors in the new variables. The user's own s is tested in the old ones."""
    orthogonal.x, orthogonal.y, orthogonal.s = given.x, given.y, given.s
    if given.dual > orthogonal.dual:
        orthogonal.dual, orthogonal.worst_dual = given.dual, given.worst_dual
        orthogonal.error = max(orthogonal.error, given.dual)
    return orthogonal
