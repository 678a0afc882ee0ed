"""Choose an ordering, and predict what the factorisation will cost."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.base.resources import spare_memory
from ipmcore.linalg.ordering.dissection import dissection_order
from ipmcore.linalg.ordering.elimination import EliminationTree
from ipmcore.linalg.ordering.graph import Graph
from ipmcore.linalg.ordering.minimum_degree import Score, greedy_order
from ipmcore.linalg.ordering.supernodes import Supernodes

# Another ordering is tried when its usual gain over a whole solve exceeds its predicted time.
FACTORISATIONS = 25
SOLVES_PER_FACTORISATION = 5
THREAD_EFFICIENCY = 0.7
DISSECTION_GAIN = 0.35
GREEDY_GAIN = 0.07
OTHER_SCORES = (Score.DEGREE, Score.CLIQUE_FILL, Score.FILL)
# Where dissection leaves less than this share of the cost, no greedy order will catch up.
DECISIVE = 0.8
# Nor will one shrink a factor that is this many times too large for the memory.
HOPELESS = 2
# Dissection is kept down to parts of this share of the nodes, which are then ordered greedily.
SMALLEST_PART = 0.015

# Seconds on a typical core: once, for each node, and for each entry of the lower triangle.
DISSECTION_SECONDS = (0.012, 7e-6, 0.4e-6)
GREEDY_SECONDS = (1e-4, 1e-6, 0.06e-6)
DISSECTION_BYTES_PER_ENTRY = 200


class Analysis:
    """An ordering and its price. The costs are predicted seconds for one call on one core."""

    def __init__(self, graph: Graph, order: NDArray[np.int32], ordering: str) -> None:
        self.ordering = ordering
        self.tree = EliminationTree(graph, order)
        self.permutation = self.tree.permutation
        self.blocks = blocks = Supernodes(self.tree)
        self.factor_nnz, self.flops = int(blocks.factor_nnz), blocks.flops
        self.factor_cost, self.solve_cost = blocks.factor_cost, blocks.solve_cost
        self.bytes = int(blocks.bytes) + 6 * len(graph.indices)

    @property
    def iteration_cost(self) -> float:
        return self.factor_cost + SOLVES_PER_FACTORISATION * self.solve_cost


def analyse(lower: Csc, budget: Budget, *, work_limit: float = inf) -> Analysis | None:
    """A quick ordering of a lower triangle, or None if its flops would exceed `work_limit`."""
    graph = Graph(lower)
    order = greedy_order(graph, Score.BLEND, budget, work_limit)
    if order is None:
        return None
    analysis = Analysis(graph, order, "minimum fill")
    return analysis if analysis.flops <= work_limit else None


def improve(lower: Csc, analysis: Analysis, budget: Budget) -> Analysis:
    """Try the other orderings that the predicted work pays for, and return the best."""
    speed_up = 1 + THREAD_EFFICIENCY * (budget.threads - 1)
    fill_share = 1 - lower.nnz / max(analysis.factor_nnz, 1)
    at_stake = FACTORISATIONS * analysis.factor_cost * fill_share / speed_up
    greedy_trials = int(GREEDY_GAIN * at_stake / _seconds(GREEDY_SECONDS, lower))
    dissect = DISSECTION_GAIN * at_stake > _seconds(DISSECTION_SECONDS, lower)
    if not (greedy_trials or dissect):
        return analysis
    graph, best = Graph(lower), analysis
    if dissect and _can_dissect(lower, budget):
        best = _cheapest(best, *_dissections(graph, budget))
    hopeless = best.bytes > HOPELESS * spare_memory()[0]
    if best.iteration_cost > DECISIVE * analysis.iteration_cost and not hopeless:
        for score in OTHER_SCORES[:greedy_trials]:
            order = greedy_order(graph, score, budget, best.flops)
            if order is not None:
                name = "minimum degree" if score == Score.DEGREE else "minimum fill"
                best = _cheapest(best, Analysis(graph, order, name))
    return best


def _dissections(graph: Graph, budget: Budget) -> list[Analysis]:
    """Nested dissection, and two orders that put its large separators last (multisection)."""
    order = dissection_order(graph)
    budget.check()
    if order is None:
        return []
    nested = Analysis(graph, order, "nested dissection")
    late = nested.tree.separators(SMALLEST_PART * graph.size)
    greedy = greedy_order(graph, Score.BLEND, budget, late=late)
    assert greedy is not None
    mixed = np.concatenate([greedy[~late[greedy]], order[late[order]]])
    return [nested, *(Analysis(graph, other, "multisection") for other in (greedy, mixed))]


def _can_dissect(lower: Csc, budget: Budget) -> bool:
    """METIS cannot be stopped, so it starts only with time and memory to finish."""
    return (
        2 * _seconds(DISSECTION_SECONDS, lower) < budget.remaining
        and DISSECTION_BYTES_PER_ENTRY * lower.nnz < spare_memory()[0]
    )


def _seconds(model: tuple[float, float, float], lower: Csc) -> float:
    once, per_node, per_entry = model
    return once + per_node * lower.n_cols + per_entry * lower.nnz


def _cheapest(*analyses: Analysis) -> Analysis:
    return min(analyses, key=lambda analysis: analysis.iteration_cost)
