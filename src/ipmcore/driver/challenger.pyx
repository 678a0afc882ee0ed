"""The cold start, in which the dual simplex method challenges the interior-point method on an LP.

Either can be quicker by a factor of 50, and a model's sizes do not say which. So the simplex method
borrows a thread, until its outlook shows that it cannot win. With one thread it gets a short
trial after the analysis. `Race` makes the outcome repeatable.
"""

cimport cython
from libc.math cimport INFINITY

from threading import Thread

from ipmcore.base.atomics cimport store
from ipmcore.base.budget cimport Budget
from ipmcore.base.costs cimport FACTORISATIONS, SOLVES_PER_FACTORISATION, THREAD_EFFICIENCY
from ipmcore.base.memory cimport real_data
from ipmcore.base.pool cimport Pool, pool_of
from ipmcore.base.race cimport Race
from ipmcore.base.vectors cimport copy
from ipmcore.driver.interior cimport (
    COLD,
    chain_for,
    cold,
    is_decided,
    newton_system,
    run_on,
    settled,
    wants_presolve,
)
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model, is_lp
from ipmcore.model.settings cimport PREDICTOR_CORRECTOR
from ipmcore.model.solution cimport SOLVED_BY_SIMPLEX, Answer, is_failure, new_solution, was_stopped
from ipmcore.model.stats cimport PIVOTS, POSTSOLVE
from ipmcore.simplex.basis cimport Basis
from ipmcore.simplex.cold cimport solve_from_slacks
from ipmcore.transform.chain cimport SOLUTION, Transform

from ipmcore.base.budget import Stopped
from ipmcore.base.race import Overtaken
from ipmcore.driver.auxiliary import AuxiliaryProblems
from ipmcore.linalg.factory import FactorTooLarge

cdef Py_ssize_t SMALLEST_MODEL = 30_000  # rows, columns and entries; a smaller one gains nothing
# The simplex method may use this share of the time that the iterations are forecast to take.
cdef double ALLOWANCE = 0.5
cdef double ALLOWANCE_WITHOUT_THREAD = 0.1
cdef double WAIT = 0.02  # seconds between two looks for Ctrl-C


cdef Solution from_cold_start(State state):
    cdef bint presolve = wants_presolve(state)
    cdef Solution solution = None
    cdef Transform chain
    if may_challenge(state) and is_worth_a_race(state.model):
        chain = chain_for(state, presolve, False)
        if not is_decided(chain) and is_worth_a_race(chain.model):
            solution = first_to_finish(state, chain)
    return cold(state, presolve, False, 1) if solution is None else solution


cdef bint may_challenge(State state) except -1:
    """The memory of a basis cannot be predicted, so it is not taken out of a limit."""
    return is_lp(state.model) and state.settings.may_pivot and (
        state.settings.method == PREDICTOR_CORRECTOR and state.settings.memory_limit == INFINITY
    )


cdef inline bint is_worth_a_race(Model model) noexcept:
    return not model.A.is_dense and model.m + model.n + model.A.nnz >= SMALLEST_MODEL


cdef Solution first_to_finish(State state, Transform chain):
    """None if the simplex method wins with a vertex that fails the check."""
    cdef Context context = state.context
    cdef Py_ssize_t iterations = context.stats.iterations, records = context.stats.n_records
    cdef Py_ssize_t outer_iterations = context.stats.outer_iterations
    cdef Challenger challenger = Challenger(chain.model, context.budget)
    cdef Solution solution = None
    try:
        challenger.start()
        solution = by_interior_point(state, chain, challenger)
        if was_stopped(solution) or not challenger.wins(state):
            return solution
    except Overtaken:
        pass
    except Stopped:
        if solution is None:
            raise
        return solution
    finally:
        challenger.stop()
    # How far the loser got depends on timing, so nothing of it may remain.
    context.stats.iterations, context.stats.n_records = iterations, records
    context.stats.outer_iterations, context.stats.linear_solver = outer_iterations, "none"
    state.cache.form = state.cache.kkt = state.cache.active_set = None
    state.infeasibility = AuxiliaryProblems(state.check)
    return checked_vertex(state, chain, challenger.basis)


cdef Solution by_interior_point(State state, Transform chain, Challenger challenger):
    cdef NewtonSystem system
    try:
        system = newton_system(state, chain, False)
    except FactorTooLarge:
        state.context.budget.give_way()
        raise
    state.context.stats.enter(PIVOTS)
    challenger.allow(
        FACTORISATIONS * (system.kkt.factor_cost + SOLVES_PER_FACTORISATION * system.solve_cost())
    )
    cdef Solution solution = run_on(state, system, COLD)
    return settled(state, solution) if is_failure(solution) else solution


cdef Solution checked_vertex(State state, Transform chain, Basis basis):
    state.context.stats.enter(POSTSOLVE)
    values, multipliers = basis.solution()
    copy(basis.n, real_data(values, basis.size), chain.x)
    copy(basis.m, real_data(multipliers, basis.size) + basis.n, chain.y)
    cdef Transform user = chain.restore(SOLUTION)
    cdef Answer answer = state.check.assess(user.x, user.y)
    cdef bint holds = state.check.holds(answer) and answer.strict_error <= state.check.tol
    state.context.note(("simplex", basis.pivots, holds))
    if not holds:
        return None
    cdef Solution solution = new_solution(SOLVED_BY_SIMPLEX, answer)
    solution.pivots = basis.pivots
    return solution


@cython.final
cdef class Challenger:
    """The simplex method's side of the race. Only `run` is called by its own thread."""

    cdef Model model
    cdef Budget budget  # the solve's
    cdef Budget own_budget  # that which the basis polls
    cdef Pool pool
    cdef Race race
    cdef Basis basis  # an optimal one, or None
    cdef object thread, error

    def __init__(self, Model model, Budget budget):
        self.model, self.budget, self.pool, self.race = model, budget, pool_of(budget), Race()
        self.own_budget = budget

    cdef int start(self) except -1:
        self.budget.race, self.budget.spent = self.race, 0
        if self.pool.threads == 1:
            return 0
        self.own_budget, self.thread = Budget(), Thread(target=self.run, daemon=True)
        self.own_budget.next_signal_check = INFINITY
        store(&self.pool.lent, 1)
        self.race.begin()
        try:
            self.thread.start()
        except RuntimeError:  # the system has no thread to spare
            self.end()
        return 0

    def run(self):
        try:
            basis = Basis(self.model, self.own_budget)
            self.basis = basis if solve_from_slacks(basis, self.race) else None
        except (Stopped, MemoryError):
            pass
        except BaseException as error:
            self.error = error
        finally:
            self.end()

    cdef void end(self) noexcept:
        self.race.end(self.basis is not None)
        store(&self.pool.lent, 0)

    cdef int allow(self, double forecast) except -1:
        """The analysis is done, and on one thread the iterations should take so long."""
        if self.thread is None:
            self.race.allow(ALLOWANCE_WITHOUT_THREAD * forecast, 0)
            self.run()
        else:
            forecast /= 1 + THREAD_EFFICIENCY * (self.pool.threads - 2)
            self.race.allow(ALLOWANCE * forecast, self.budget.spent)
        return self.budget.poll()

    cdef bint wins(self, State state) except -1:
        """The interior-point method has ended, but the other may not have used its allowance."""
        state.context.stats.enter(PIVOTS)
        while self.thread is not None and self.thread.is_alive():
            self.budget.poll()
            self.thread.join(WAIT)
        return self.race.is_won(self.budget.spent)

    cdef int stop(self) except -1:
        self.budget.race = None
        if self.thread is not None:
            self.own_budget.interrupted = True  # a Ctrl-C may have come while the thread started
            if self.thread.is_alive():
                self.thread.join()
        if self.error is not None:
            raise self.error
        return 0
