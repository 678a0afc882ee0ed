"""Choose an ordering, and predict what the factorisation will cost."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from ipmcore.base.costs cimport (
    FACTORISATIONS,
    PER_DISSECTION,
    PER_DISSECTION_ENTRY,
    PER_DISSECTION_NODE,
    PER_GREEDY_ENTRY,
    PER_GREEDY_NODE,
    PER_GREEDY_ORDERING,
    SOLVES_PER_FACTORISATION,
    THREAD_EFFICIENCY,
)
from ipmcore.linalg.ordering.graph cimport Graph

from ipmcore.base.resources import spare_memory
from ipmcore.linalg.ordering.dissection import dissection_order
from ipmcore.linalg.ordering.minimum_degree import Score, greedy_order

# Another ordering is tried when its usual gain over a whole solve exceeds its predicted time.
cdef double DISSECTION_GAIN = 0.35
cdef double GREEDY_GAIN = 0.07
cdef object FIRST_SCORE = Score.BLEND
cdef tuple OTHER_SCORES = (Score.DEGREE, Score.CLIQUE_FILL, Score.FILL)
# Where dissection leaves less than this share of the cost, no greedy order will catch up.
cdef double DECISIVE = 0.8
# Nor will one shrink a factor that is this many times too large for the memory.
cdef double HOPELESS = 2
# Dissection is kept down to parts of this share of the nodes, which are then ordered greedily.
cdef double SMALLEST_PART = 0.015
cdef double DISSECTION_BYTES_PER_ENTRY = 200


@cython.final
cdef class Analysis:
    """An ordering and its price. The costs are predicted seconds for one call on one core."""

    def __init__(self, Graph graph not None, order, str ordering):
        self.ordering, self.tree = ordering, EliminationTree(graph, order)
        self.permutation, self.blocks = self.tree.permutation, Supernodes(self.tree)
        self.factor_nnz, self.flops = <long long>self.blocks.factor_nnz, self.blocks.flops
        self.factor_cost, self.solve_cost = self.blocks.factor_cost, self.blocks.solve_cost
        self.iteration_cost = self.factor_cost + SOLVES_PER_FACTORISATION * self.solve_cost
        self.bytes = <long long>self.blocks.bytes + 6 * graph.start[graph.size]


cpdef Analysis analyse(Csc lower, Budget budget, double work_limit=INFINITY):
    """A quick ordering of a lower triangle, or None if its flops would exceed `work_limit`."""
    budget.charge(greedy_seconds(lower))
    cdef Graph graph = Graph(lower)
    order = greedy_order(graph, FIRST_SCORE, budget, work_limit)
    if order is None:
        return None
    cdef Analysis analysis = Analysis(graph, order, "minimum fill")
    return analysis if analysis.flops <= work_limit else None


cpdef Analysis improve(Csc lower, Analysis analysis, Budget budget):
    """Try the other orderings that the predicted work pays for, and return the best."""
    cdef double speed_up = 1 + THREAD_EFFICIENCY * (budget.thread_count() - 1)
    cdef double fill_share = 1 - <double>lower.nnz / max(analysis.factor_nnz, 1)
    cdef double at_stake = FACTORISATIONS * analysis.factor_cost * fill_share / speed_up
    cdef double greedy_trials = GREEDY_GAIN * at_stake / greedy_seconds(lower)
    cdef bint dissect = DISSECTION_GAIN * at_stake > dissection_seconds(lower)
    if greedy_trials < 1 and not dissect:
        return analysis
    cdef Graph graph = Graph(lower)
    cdef Analysis best = analysis
    if dissect and can_dissect(lower, budget):
        budget.charge(dissection_seconds(lower))
        budget.give_way()
        for other in dissections(graph, budget):
            best = cheaper(best, other)
    cdef bint hopeless = best.bytes > HOPELESS * room(budget)
    if best.iteration_cost > DECISIVE * analysis.iteration_cost and not hopeless:
        for score in OTHER_SCORES[:<int>min(greedy_trials, <double>len(OTHER_SCORES))]:
            budget.charge(greedy_seconds(lower))
            order = greedy_order(graph, score, budget, best.flops)
            if order is not None:
                name = "minimum degree" if score is OTHER_SCORES[0] else "minimum fill"
                best = cheaper(best, Analysis(graph, order, name))
    return best


cdef list dissections(Graph graph, Budget budget):
    """Nested dissection, and two orders that put its large separators last (multisection)."""
    order = dissection_order(graph)
    budget.poll()
    if order is None:
        return []
    cdef Analysis nested = Analysis(graph, order, "nested dissection")
    late = nested.tree.separators(SMALLEST_PART * graph.size)
    greedy = greedy_order(graph, FIRST_SCORE, budget, late=late)
    mixed = np.concatenate([greedy[~late[greedy]], order[late[order]]])
    return [nested, Analysis(graph, greedy, "multisection"), Analysis(graph, mixed, "multisection")]


cdef bint can_dissect(Csc lower, Budget budget) except -1:
    """METIS cannot be stopped, so it starts only with time and memory to finish."""
    return (
        2 * dissection_seconds(lower) < budget.remaining
        and DISSECTION_BYTES_PER_ENTRY * lower.nnz < room(budget)
    )


cdef double room(Budget budget) except? -1:
    return min(spare_memory()[0], budget.memory_limit - budget.memory_held)


cdef inline double greedy_seconds(Csc lower) noexcept:
    return PER_GREEDY_ORDERING + PER_GREEDY_NODE * lower.n_cols + PER_GREEDY_ENTRY * lower.nnz


cdef inline double dissection_seconds(Csc lower) noexcept:
    return PER_DISSECTION + PER_DISSECTION_NODE * lower.n_cols + PER_DISSECTION_ENTRY * lower.nnz


cdef inline Analysis cheaper(Analysis first, Analysis second):
    return second if second.iteration_cost < first.iteration_cost else first
