"""x = (L D L')^-1 x, or (L D U)^-1 x, on several threads.

The groups go forward at the same time, each but the first summing into its own copy of the top.
The top follows, with its large panels shared among the threads, and then all of it in reverse.
"""

cimport cython
from libc.string cimport memset

from ipmcore.base.dense cimport OVERREAD
from ipmcore.base.pool cimport share
from ipmcore.base.simd cimport aligned
from ipmcore.linalg.ldl.sweeps cimport (
    backward_columns,
    backward_panels,
    forward_panels,
    forward_rows,
)
from ipmcore.linalg.ldl.thin cimport backward_runs, forward_runs

cdef enum:
    BATCH = 4  # right-hand sides for one pass over the factor
    SMALLEST_SHARE = 12000  # entries of a panel


@cython.final
cdef class Substitution:
    cdef int prepare(
        self, Layout layout, Pool pool, const double* values, const index_t* rows,
        const double* inverse, Py_ssize_t mirror,
    ) except -1:
        cdef index_t top = layout.segments[layout.n_groups].first
        cdef Py_ssize_t spacing = (
            layout.size + max(layout.n_groups - 1, 0) * <Py_ssize_t>(layout.size - top)
        )
        self.arena, self.layout, self.pool, self.mirror = Arena(), layout, pool, mirror
        self.work_length = (layout.tallest + 2 * OVERREAD) & ~7
        self.shared = Sweep(
            values, rows, inverse, self.arena.reals(BATCH * spacing),
            aligned(self.arena.reals(pool.threads * self.work_length + 8)), 1, spacing, top, 0,
        )
        return 0

    cdef int solve(self, double* sides, int count) except -1 nogil:
        cdef int groups = self.layout.n_groups
        while count > 0:
            self.sides, self.shared.count = sides, min(count, <int>BATCH)
            if groups:
                self.pool.run(forward_group, <void*>self, groups)
            self.pool.run(solve_top, <void*>self, 1)
            if groups:
                self.pool.run(backward_group, <void*>self, groups)
            self.pool.run(unload, <void*>self, max(groups, 1))
            sides += self.shared.count * self.layout.size
            count -= self.shared.count
        return 0

    cdef Sweep sweep_of(self, int worker) noexcept nogil:
        cdef Sweep sweep = self.shared
        sweep.work += worker * self.work_length
        return sweep

    cdef Sweep backward_sweep_of(self, int worker) noexcept nogil:
        cdef Sweep sweep = self.sweep_of(worker)
        sweep.values += self.mirror
        return sweep

    cdef void load(self, const Segment* segment) noexcept nogil:
        cdef const index_t* order = self.layout.order
        cdef const double* side
        cdef double* x
        cdef Py_ssize_t j, k
        for k in range(self.shared.count):
            x, side = self.shared.x + k * self.shared.spacing, self.sides + k * self.layout.size
            for j in range(segment.first, segment.end):
                x[j] = side[order[j]]

    cdef void forward_thin(self, const Segment* segment, index_t shift) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.shared.count):
            forward_runs(
                self.layout.runs + segment.first_run, self.layout.runs + segment.end_run,
                self.shared.values + self.layout.size, self.shared.rows,
                self.shared.x + k * self.shared.spacing, self.shared.top, shift,
            )

    cdef void backward_thin(self, const Segment* segment) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.shared.count):
            backward_runs(
                self.layout.runs + segment.first_run, self.layout.runs + segment.end_run,
                self.shared.values + self.mirror + self.layout.size, self.shared.rows,
                self.shared.inverse, self.shared.x + k * self.shared.spacing,
            )

    cdef int shares_of(self, const Panel* panel) noexcept nogil:
        return min(<Py_ssize_t>panel.width * panel.below // SMALLEST_SHARE, self.pool.threads)

    cdef int forward_top(self) except -1 nogil:
        cdef const Segment* top = &self.layout.segments[self.layout.n_groups]
        cdef const Panel* done = self.layout.panels + top.first_panel
        cdef Panel corner
        cdef index_t k
        self.forward_thin(top, 0)
        for k in range(top.first_panel, top.end_panel if self.pool.threads > 1 else 0):
            self.panel = &self.layout.panels[k]
            self.n_shares = self.shares_of(self.panel)
            if self.n_shares > 1:
                corner, corner.below = self.panel[0], 0
                forward_panels(&self.shared, done, self.panel)
                forward_panels(&self.shared, &corner, &corner + 1)
                self.pool.run(forward_share, <void*>self, self.n_shares)
                done = self.panel + 1
        forward_panels(&self.shared, done, self.layout.panels + top.end_panel)
        return 0

    cdef int backward_top(self) except -1 nogil:
        cdef const Segment* top = &self.layout.segments[self.layout.n_groups]
        cdef const Panel* done = self.layout.panels + top.end_panel
        cdef Sweep sweep = self.backward_sweep_of(0)
        cdef Panel corner
        cdef index_t k
        for k in range(top.end_panel - 1 if self.pool.threads > 1 else -1, top.first_panel - 1, -1):
            self.panel = &self.layout.panels[k]
            self.n_shares = min(self.shares_of(self.panel), self.panel.width // 8)
            if self.n_shares > 1:
                corner, corner.below = self.panel[0], 0
                backward_panels(&sweep, self.panel + 1, done)
                self.pool.run(backward_share, <void*>self, self.n_shares)
                backward_panels(&sweep, &corner, &corner + 1)
                done = self.panel
        backward_panels(&sweep, self.layout.panels + top.first_panel, done)
        self.backward_thin(top)
        return 0


cdef int forward_group(void* context, Py_ssize_t group, int worker) except -1 nogil:
    cdef Panel* panels = (<Substitution>context).layout.panels
    cdef const Segment* segments = (<Substitution>context).layout.segments
    cdef const Segment* top = segments + (<Substitution>context).layout.n_groups
    cdef Sweep sweep = (<Substitution>context).sweep_of(worker)
    cdef Py_ssize_t k, length = top.end - top.first
    cdef double* copy
    sweep.shift = group * length
    (<Substitution>context).load(segments + group)
    if group == 0:
        (<Substitution>context).load(top)
    else:
        for k in range(sweep.count):
            copy = sweep.x + k * sweep.spacing + top.first + sweep.shift
            memset(copy, 0, length * sizeof(double))
    (<Substitution>context).forward_thin(segments + group, sweep.shift)
    forward_panels(&sweep, panels + segments[group].first_panel, panels + segments[group].end_panel)
    return 0


cdef int solve_top(void* context, Py_ssize_t _task, int _worker) except -1 nogil:
    cdef const Sweep* sweep = &(<Substitution>context).shared
    cdef int groups = (<Substitution>context).layout.n_groups
    cdef const Segment* top = &(<Substitution>context).layout.segments[groups]
    cdef Py_ssize_t j, k, group, length = top.end - top.first
    cdef double* x
    if groups == 0:
        (<Substitution>context).load(top)
    for k in range(sweep.count):
        x = sweep.x + k * sweep.spacing + top.first
        for group in range(1, groups):
            for j in range(length):
                x[j] += x[j + group * length]
    (<Substitution>context).forward_top()
    return (<Substitution>context).backward_top()


cdef int backward_group(void* context, Py_ssize_t group, int worker) except -1 nogil:
    cdef Panel* panels = (<Substitution>context).layout.panels
    cdef const Segment* segment = &(<Substitution>context).layout.segments[group]
    cdef Sweep sweep = (<Substitution>context).backward_sweep_of(worker)
    backward_panels(&sweep, panels + segment.first_panel, panels + segment.end_panel)
    (<Substitution>context).backward_thin(segment)
    return 0


cdef int forward_share(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef Sweep sweep = (<Substitution>context).sweep_of(worker)
    cdef const Panel* panel = (<Substitution>context).panel
    cdef int count = (<Substitution>context).n_shares
    forward_rows(
        &sweep, panel, share(panel.below, task, count), share(panel.below, task + 1, count)
    )
    return 0


cdef int backward_share(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef Sweep sweep = (<Substitution>context).backward_sweep_of(worker)
    cdef const Panel* panel = (<Substitution>context).panel
    cdef int count = (<Substitution>context).n_shares
    backward_columns(
        &sweep, panel, share(panel.width, task, count), share(panel.width, task + 1, count)
    )
    return 0


cdef int unload(void* context, Py_ssize_t task, int _worker) except -1 nogil:
    cdef const Sweep* sweep = &(<Substitution>context).shared
    cdef const index_t* position = (<Substitution>context).layout.position
    cdef Py_ssize_t i, k, n = (<Substitution>context).layout.size
    cdef int count = max((<Substitution>context).layout.n_groups, 1)
    cdef const double* x
    cdef double* side
    for k in range(sweep.count):
        x, side = sweep.x + k * sweep.spacing, (<Substitution>context).sides + k * n
        for i in range(share(n, task, count), share(n, task + 1, count)):
            side[i] = x[position[i]]
    return 0
