"""The built-in factoriser: K = L D L' without pivoting, for a quasi-definite K.

Thin columns go first, and push their products to addresses that were worked out in advance. Each
panel then pulls the updates of the panels below it in the tree and is factored as a dense block,
so nothing but the factor itself is stored.

A matrix that is symmetric in pattern only becomes L D U in the same way. U' is then the mirror
image of L: it has the same layout, a fixed distance further on, and each step is taken on both.
"""

cimport cython
from libc.string cimport memset

from ipmcore.base.atomics cimport atomic, back_off, load, publish, store
from ipmcore.base.blas cimport dgemm_t, load_blas
from ipmcore.base.budget cimport Budget
from ipmcore.base.dense cimport OVERREAD
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool, pool_of, share, task_t
from ipmcore.base.simd cimport aligned, prefetch
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.ldl.layout cimport Layout, Panel, Segment
from ipmcore.linalg.ldl.panels cimport Bench, Product, buffer_length, factor_panel, subtract_product
from ipmcore.linalg.ldl.pattern cimport Pattern
from ipmcore.linalg.ldl.pivots cimport Pivots
from ipmcore.linalg.ldl.schedule cimport Schedule, Update
from ipmcore.linalg.ldl.substitution cimport Substitution
from ipmcore.linalg.ldl.thin cimport factor_runs
from ipmcore.linalg.ordering.supernodes cimport Supernodes

cdef enum:
    PANEL_WIDTH = 128
    BLAS_PANEL_WIDTH = 192
    SMALLEST_SHARE = 30000  # entries to clear or to load
    LARGEST_SHARE = 8000000
    PREFETCHED_COLUMNS = 16
    POLL_WORK = 5000000  # multiplications


cdef struct Worker:
    Pivots pivots
    Bench bench
    index_t* place_of  # for each row of the present target, its place there
    index_t* places
    offset_t work  # since the last poll
    char apart[64]  # keeps two threads off one cache line


@cython.final
cdef class SupernodalLDL(Factoriser):
    cdef Arena arena
    cdef Budget budget
    cdef Pool pool
    cdef Csc lower, upper
    cdef Supernodes blocks
    cdef readonly Layout layout
    cdef readonly Pattern pattern
    cdef readonly Schedule schedule
    cdef Substitution substitution
    cdef Arena caller_arrays
    cdef index_t n_negative
    cdef dgemm_t dgemm
    cdef double* values
    cdef offset_t n_values, mirror
    cdef Worker* workers
    cdef atomic* finished  # for each panel
    cdef atomic abandoned
    cdef int n_shares

    def __init__(self, Csc lower not None, Supernodes blocks not None, index_t n_negative,
                 Budget budget not None, bint use_blas=False, Csc upper=None):
        """For L D U, `upper` has the pattern of `lower`. Of each pair of entries it holds the one
        whose row is eliminated first, and `lower` the other and the diagonal.
        """
        cdef Arena arena = Arena()
        self.name, self.lower, self.blocks, self.n_negative = "builtin", lower, blocks, n_negative
        self.factor_cost, self.solve_cost = blocks.factor_cost, blocks.solve_cost
        self.size, self.caller_arrays, self.upper = lower.n_cols, arena, upper
        if use_blas:
            self.dgemm = load_blas().dgemm
        self.pivot_floor, self.pivot_repair = arena.reals(lower.n_cols), arena.reals(lower.n_cols)
        self.attach(budget)

    cpdef attach(self, Budget budget):
        """Serve another solve. With a new thread count, the present factor is lost."""
        cdef Pool pool = pool_of(budget)
        if self.pool is None or self.pool.threads != pool.threads:
            self.pool = None  # so that an interrupted set-up is done again
            self.set_up(budget, pool)
        self.budget, self.pool, self.substitution.pool = budget, pool, pool

    cdef int set_up(self, Budget budget, Pool pool) except -1:
        self.pattern = None
        self.arena = Arena()
        self.layout = Layout(
            self.blocks, pool.threads, BLAS_PANEL_WIDTH if self.dgemm else PANEL_WIDTH
        )
        self.pattern = Pattern(self.lower, self.layout, budget)
        self.schedule = Schedule(self.layout, self.pattern, pool.threads)
        self.n_values = self.layout.n_values + self.pattern.n_slots + OVERREAD
        if self.upper is not None:
            self.mirror = (self.n_values + 7) & ~7
            self.n_values += self.mirror
        self.values = aligned(<double*>self.arena.unset(self.n_values + 8, sizeof(double)))
        self.finished = <atomic*>self.arena.zeros(self.layout.n_panels, sizeof(atomic))
        cdef double* inverse = self.arena.reals(self.layout.size)
        self.equip_workers(pool.threads, inverse)
        self.substitution = Substitution()
        return self.substitution.prepare(
            self.layout, pool, self.values, self.pattern.rows, inverse, self.mirror
        )

    cdef int equip_workers(self, int threads, double* inverse) except -1:
        cdef index_t k, height = self.layout.tallest + OVERREAD
        cdef index_t* identity = self.arena.indices(height)
        cdef Py_ssize_t length = buffer_length(self.layout.widest, self.dgemm != NULL)
        cdef Worker* worker
        for k in range(height):
            identity[k] = k
        self.workers = <Worker*>self.arena.zeros(threads, sizeof(Worker))
        for k in range(threads):
            worker = &self.workers[k]
            worker.pivots = Pivots(
                self.values, inverse, self.layout.order, self.pivot_floor, self.pivot_repair,
                self.n_negative, 0, False, self.mirror,
            )
            worker.bench = Bench(aligned(self.arena.reals(length + 8)), identity, self.dgemm)
            worker.place_of = self.arena.indices(self.layout.size)
            worker.places = self.arena.indices(height)
        return 0

    cdef int factor(self) except -1 nogil:
        if self.dgemm == NULL:
            return self.factor_on_pool()
        with gil:
            return self.factor_with_blas()

    cdef int factor_with_blas(self) except -1:
        cdef bint succeeded = False
        with self.budget.blas_threads(1):  # the pool's threads each make calls of their own
            with nogil:
                succeeded = self.factor_on_pool()
        return succeeded

    cdef int factor_on_pool(self) except -1 nogil:
        cdef int k
        cdef bint failed = False
        if self.pool is None:
            with gil:
                raise RuntimeError("the factoriser is not attached to a solve")
        for k in range(self.pool.threads):
            self.workers[k].pivots.repaired, self.workers[k].pivots.failed = 0, False
        memset(<void*>self.finished, 0, self.layout.n_panels * sizeof(atomic))
        self.abandoned = False
        self.run_in_shares(clear_share, self.n_values)
        self.run_in_shares(load_share, self.lower.nnz)
        self.pool.run(factor_thin_group, <void*>self, self.layout.n_groups)
        self.pool.run(factor_thin_top, <void*>self, 1)
        self.pool.run(factor_panels, <void*>self, self.schedule.n_tasks)
        self.repaired = 0
        for k in range(self.pool.threads):
            self.repaired += self.workers[k].pivots.repaired
            failed |= self.workers[k].pivots.failed
        return not failed

    cdef int solve(self, double* x, int count) except -1 nogil:
        return self.substitution.solve(x, count)

    cdef int run_in_shares(self, task_t function, offset_t length) except -1 nogil:
        self.n_shares = max(
            min(length // SMALLEST_SHARE, self.pool.threads), 1 + length // LARGEST_SHARE
        )
        return self.pool.run(function, <void*>self, self.n_shares)

    cdef void factor_thin(self, const Segment* segment, int worker) noexcept nogil:
        factor_runs(
            self.layout.runs + segment.first_run, self.layout.runs + segment.end_run, self.values,
            self.values + self.layout.size, self.pattern.targets, &self.workers[worker].pivots,
        )

    cdef int finish_panel(self, index_t k, Worker* worker) except -1 nogil:
        """Collect the panel's updates and factor it, unless the factorisation is abandoned."""
        cdef const Panel* panel = &self.layout.panels[k]
        cdef const index_t* rows = self.pattern.rows + panel.rows
        cdef const Update* update = self.schedule.updates + self.schedule.update_start[k]
        cdef const Update* end = self.schedule.updates + self.schedule.update_start[k + 1]
        cdef index_t* place_of = worker.place_of
        cdef Py_ssize_t i
        if update != end:
            for i in range(panel.width):
                place_of[panel.first + i] = i
            for i in range(panel.below):
                place_of[rows[i]] = panel.width + i
        while update != end:
            if worker.work > POLL_WORK or not load(&self.finished[update.source]):
                if not self.wait_for(update.source, worker):
                    return 0
            if update + 1 != end:
                self.prefetch_source(update + 1)
            self.apply(update, panel, worker)
            update += 1
        factor_panel(
            self.values + panel.values, panel.stride, panel.width + panel.below, panel.width,
            panel.first, &worker.pivots, &worker.bench,
        )
        publish(&self.finished[k], True)
        worker.work += <offset_t>panel.width * panel.width * panel.below
        return 0

    cdef int wait_for(self, index_t source, Worker* worker) except -1 nogil:
        """Poll, and wait until a panel is finished. False if it never will be."""
        cdef Py_ssize_t attempt = 0
        worker.work = 0
        while not load(&self.abandoned):
            if worker == self.workers:
                self.budget.poll()
            if load(&self.finished[source]):
                return True
            back_off(attempt)
            attempt += 1
        return False

    cdef inline void prefetch_source(self, const Update* update) noexcept nogil:
        """A small source has long left the cache, and is used up before prefetching sets in."""
        cdef const Panel* source = &self.layout.panels[update.source]
        cdef const double* values = self.values + source.values + source.width + update.offset
        cdef Py_ssize_t j
        prefetch(self.pattern.rows + source.rows + update.offset)
        prefetch(self.values + source.first)
        for j in range(min(source.width, <index_t>PREFETCHED_COLUMNS)):
            prefetch(values + j * source.stride)
            prefetch(values + j * source.stride + 8)

    cdef inline void apply(
        self, const Update* update, const Panel* target, Worker* worker
    ) noexcept nogil:
        cdef const Panel* source = &self.layout.panels[update.source]
        cdef const index_t* rows = self.pattern.rows + source.rows + update.offset
        cdef const index_t* place_of = worker.place_of
        cdef index_t* places = worker.places
        cdef Py_ssize_t i, n_rows = source.below - update.offset
        for i in range(n_rows):
            places[i] = place_of[rows[i]]
        cdef Product product = Product(
            self.values + source.values + source.width + update.offset, self.values + source.first,
            self.values + target.values, places,
            n_rows, update.count, source.width, source.stride, target.stride, self.mirror,
        )
        subtract_product(&product, &worker.bench)
        worker.work += (n_rows * update.count + 10) * (source.width + 10)


cdef int clear_share(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef offset_t length = (<SupernodalLDL>context).n_values
    cdef offset_t first = share(length, task, (<SupernodalLDL>context).n_shares)
    cdef offset_t end = share(length, task + 1, (<SupernodalLDL>context).n_shares)
    memset((<SupernodalLDL>context).values + first, 0, (end - first) * sizeof(double))
    return (<SupernodalLDL>context).budget.poll() if worker == 0 else 0


cdef int load_share(void* context, Py_ssize_t task, int _worker) except -1 nogil:
    cdef const offset_t* destination = (<SupernodalLDL>context).pattern.destination
    cdef const double* entries = (<SupernodalLDL>context).lower.value
    cdef double* values = (<SupernodalLDL>context).values
    cdef offset_t p, length = (<SupernodalLDL>context).lower.nnz
    cdef int count = (<SupernodalLDL>context).n_shares
    for p in range(share(length, task, count), share(length, task + 1, count)):
        values[destination[p]] = entries[p]
    if (<SupernodalLDL>context).mirror:
        values += (<SupernodalLDL>context).mirror
        entries = (<SupernodalLDL>context).upper.value
        for p in range(share(length, task, count), share(length, task + 1, count)):
            values[destination[p]] = entries[p]
    return 0


cdef int factor_thin_group(void* context, Py_ssize_t group, int worker) except -1 nogil:
    (<SupernodalLDL>context).factor_thin(&(<SupernodalLDL>context).layout.segments[group], worker)
    return 0


cdef int factor_thin_top(void* context, Py_ssize_t _task, int worker) except -1 nogil:
    cdef double* values = (<SupernodalLDL>context).values
    cdef const double* slots = values + (<SupernodalLDL>context).layout.n_values
    cdef offset_t k, target, mirror = (<SupernodalLDL>context).mirror
    for k in range((<SupernodalLDL>context).pattern.n_slots):
        target = (<SupernodalLDL>context).pattern.slot_target[k]
        values[target] += slots[k]
        if mirror:
            values[mirror + target] += slots[mirror + k]
    return factor_thin_group(context, (<SupernodalLDL>context).layout.n_groups, worker)


cdef int factor_panels(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef const index_t* start = (<SupernodalLDL>context).schedule.task_start
    cdef const index_t* sequence = (<SupernodalLDL>context).schedule.sequence
    cdef Worker* tools = (<SupernodalLDL>context).workers + worker
    cdef index_t k = start[task]
    try:
        while k < start[task + 1] and not load(&(<SupernodalLDL>context).abandoned):
            (<SupernodalLDL>context).finish_panel(sequence[k], tools)
            k += 1
    finally:
        if k < start[task + 1]:
            store(&(<SupernodalLDL>context).abandoned, True)
    return 0
