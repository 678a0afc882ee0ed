"""The attempt that needs no factor: the first-order method, on the presolved model if that fits."""

from ipmcore.driver.interior cimport (
    chain_for,
    forward_start,
    is_decided,
    settled,
    wants_presolve,
    word_of_presolve,
)
from ipmcore.driver.memory cimport lack_of_working_memory
from ipmcore.first_order.halpern cimport run_halpern
from ipmcore.first_order.pdhg cimport Pdhg
from ipmcore.first_order.termination cimport CheckedTermination
from ipmcore.model.solution cimport ITERATION_LIMIT, is_failure
from ipmcore.model.stats cimport STEPS
from ipmcore.transform.chain cimport Transform

from ipmcore.base.budget import Stopped


cdef Solution by_first_order(State state):
    cdef Transform chain = None
    cdef Solution solution
    state.cache.form = state.cache.kkt = state.cache.active_set = None  # their memory is needed
    if wants_presolve(state) and (
        state.presolved is not None or lack_of_working_memory(state.context.budget) is None
    ):
        chain = chain_for(state, True, False)
    if chain is not None and is_decided(chain):
        solution, chain = word_of_presolve(state, chain), None
        if not is_failure(solution):
            return solution
    solution = run(state, Transform(state.model) if chain is None else chain)
    if solution.reason == ITERATION_LIMIT and state.settings.max_iterations < 0:
        return settled(state, solution)
    return settled(state, solution) if is_failure(solution) else solution


cdef Solution run(State state, Transform chain):
    state.context.stats.enter(STEPS)
    state.context.note(("first order",))
    units = state.check.scale if chain.previous is None else None
    cdef Pdhg pdhg = Pdhg(chain.model, units, state.context.budget)
    cdef CheckedTermination termination = CheckedTermination(chain, state.infeasibility)
    if state.start is not None:
        forward_start(state, chain)
        pdhg.start_at(chain.x, chain.y)
        state.context.note(("warm start",))
    try:
        run_halpern(pdhg, termination)
    except (Stopped, KeyboardInterrupt) as error:
        termination.reason = state.context.stop_reason(error)
    return termination.conclude()
