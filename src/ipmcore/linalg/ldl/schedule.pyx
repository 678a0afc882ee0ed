"""The order in which threads take the panels, and the updates that each panel collects.

Small subtrees are tasks that wait for nothing. Every other panel is a task of its own, and those
furthest from the root go first. A thread that takes one collects its updates in a fixed order and
waits where a source is unfinished, so the panels of one large front overlap like a pipeline, and
the sums do not depend on the timing.
"""

cimport cython

import numpy as np

from ipmcore.base.memory cimport offset_data, real_data
from ipmcore.linalg.ldl.layout cimport Layout, Panel
from ipmcore.linalg.ldl.pattern cimport Pattern
from ipmcore.linalg.ordering.supernodes cimport factor_seconds

# Predicted seconds of work on panels below which one thread does it all.
cdef double WORTH_SHARING = 150e-6
cdef double SMALLEST_TASK = 15e-6
cdef double TASKS_PER_THREAD = 32


@cython.final
cdef class Schedule:
    def __init__(self, Layout layout not None, Pattern pattern not None, int threads):
        cdef index_t k, n = layout.n_panels
        cdef double total = 0
        self.arena = Arena()
        self.sequence, self.task_start = self.arena.indices(n), self.arena.indices(n + 2)
        for k in range(n):
            self.sequence[k] = k
            total += seconds(&layout.panels[k])
        if threads > 1 and total > WORTH_SHARING:
            make_tasks(self, layout, max(total / (threads * TASKS_PER_THREAD), SMALLEST_TASK))
        elif n:
            self.n_tasks, self.task_start[1] = 1, n
        list_updates(self, layout, pattern)


cdef inline double seconds(const Panel* panel) noexcept nogil:
    return factor_seconds(panel.width, panel.below)


cdef int make_tasks(Schedule schedule, Layout layout, double grain) except -1:
    cdef index_t k, p, parent, n = layout.n_panels
    cdef Arena scratch = Arena()
    cdef double* subtree = scratch.reals(n)
    cdef double load = 0
    keys = np.empty(n)
    cdef double* key = real_data(keys, n)
    for k in range(n):
        subtree[k] += seconds(&layout.panels[k])
        if layout.panels[k].parent >= 0:
            subtree[layout.panels[k].parent] += subtree[k]
    # A small subtree is keyed by its root, as a negative number; a panel above those by its
    # distance from the root, where the furthest has the least key.
    for k in range(n - 1, -1, -1):
        parent = layout.panels[k].parent
        if subtree[k] > grain:
            key[k] = 1 / (seconds(&layout.panels[k]) + (1 / key[parent] if parent >= 0 else 0))
        else:
            key[k] = key[parent] if parent >= 0 and key[parent] < 0 else k - n
    ranking = keys.argsort(kind="stable").astype(np.int64, copy=False)
    cdef const offset_t* ranked = offset_data(ranking, n)
    for k in range(n):
        p = schedule.sequence[k] = ranked[k]
        load += seconds(&layout.panels[p])
        if k + 1 == n or key[ranked[k + 1]] > 0 or (
            key[ranked[k + 1]] != key[p] and load > grain / 2
        ):
            schedule.n_tasks += 1
            schedule.task_start[schedule.n_tasks], load = k + 1, 0
    return 0


cdef int list_updates(Schedule schedule, Layout layout, Pattern pattern) except -1:
    cdef index_t k, j, n = layout.n_panels
    cdef Arena scratch = Arena()
    cdef index_t* panel_of = scratch.indices(layout.size)
    cdef offset_t* start = schedule.arena.offsets(n + 2)
    schedule.update_start = start
    with nogil:
        for k in range(n):
            for j in range(layout.panels[k].width):
                panel_of[layout.panels[k].first + j] = k
        for k in range(n):
            file_updates(layout, pattern, k, panel_of, start + 2, NULL)
        for k in range(n):
            start[k + 2] += start[k + 1]
        schedule.updates = <Update*>schedule.arena.zeros(start[n + 1], sizeof(Update))
        for k in range(n):
            file_updates(
                layout, pattern, schedule.sequence[k], panel_of, start + 1, schedule.updates
            )
    return 0


cdef inline void file_updates(
    Layout layout, Pattern pattern, index_t source, const index_t* panel_of, offset_t* free_place,
    Update* updates,
) noexcept nogil:
    """File the updates from one source under their targets, or only count them."""
    cdef const index_t* rows = pattern.rows + layout.panels[source].rows
    cdef index_t target, end, first = 0, below = layout.panels[source].below
    while first < below:
        target, end = panel_of[rows[first]], first + 1
        while end < below and panel_of[rows[end]] == target:
            end += 1
        if updates != NULL:
            updates[free_place[target]] = Update(source, first, end - first)
        free_place[target] += 1
        first = end
