"""L D L' of a dense quasi-definite matrix, on the kernels of the supernodal factoriser.

The matrix is cut into blocks of columns. Once a block is factored, the threads subtract its
product from the blocks to its right. The thread that takes the first of those goes on to factor
it, so no thread waits for that.
"""

cimport cython
from libc.string cimport memcpy, memset

from ipmcore.base.costs cimport PER_FLOP, SHORTEST_TASK
from ipmcore.base.dense cimport OVERREAD
from ipmcore.base.pool cimport pool_of
from ipmcore.base.simd cimport aligned
from ipmcore.linalg.factory cimport multiplier_for, require_memory
from ipmcore.linalg.ldl.layout cimport Panel
from ipmcore.linalg.ldl.panels cimport Product, buffer_length, factor_panel, subtract_product
from ipmcore.linalg.ldl.sweeps cimport Sweep, backward_panels, forward_panels
from ipmcore.linalg.ordering.supernodes cimport factor_seconds, solve_seconds

cdef Py_ssize_t WIDTH = 128  # of a block, and the most products that one pass adds to an entry
cdef Py_ssize_t NARROW_BELOW = 800  # rows: blocks half as wide give the threads enough to share

cdef Pool SERIAL = Pool(1)


@cython.final
cdef class DenseLDL(Factoriser):
    """Call `load`, change the lower triangle of `matrix` at will, and then `factor`.

    `depth` is the most columns that `subtract_gram` will be given. Unless it `is_symmetric`,
    the factors are L D U, and the caller also fills the mirror image of `matrix`.
    """

    def __init__(
        self, index_t size, index_t n_negative, Py_ssize_t depth, Budget budget not None,
        bint is_symmetric=True,
    ):
        cdef double flops = <double>size * size * (size / 3.0 + depth)
        cdef index_t k
        self.name, self.size, self.arena = "builtin", size, Arena()
        self.factor_cost, self.solve_cost = factor_seconds(size, 0), solve_seconds(size, 0)
        self.is_shared = flops * PER_FLOP > 2 * SHORTEST_TASK
        self.width = WIDTH // 2 if self.is_shared and size < NARROW_BELOW else WIDTH
        self.depth = min(max(depth, size), WIDTH)
        self.stride = (size + 3) // 4 * 4
        if self.stride % 128 == 0:  # or the entries of a row would compete for one cache set
            self.stride += 8
        cdef Py_ssize_t length = size + self.stride * size + 2 * OVERREAD
        self.mirror = 0 if is_symmetric else (length + 7) & ~7
        require_memory(
            <double>size * size / (1 + is_symmetric), 8.0 * (length + self.mirror), budget
        )
        self.values = self.arena.reals(length + self.mirror)
        self.matrix = aligned(self.values + size)
        self.pivot_floor, self.pivot_repair = self.arena.reals(size), self.arena.reals(size)
        self.work = self.arena.reals(size + 2 * OVERREAD)
        self.identity = self.arena.indices(size + OVERREAD)
        for k in range(size + OVERREAD):
            self.identity[k] = k
        self.pivots = Pivots(
            self.values, self.arena.reals(size), self.identity, self.pivot_floor,
            self.pivot_repair, n_negative, 0, False, self.mirror,
        )
        self.dgemm = multiplier_for(flops, budget)
        self.attach(budget)

    cpdef attach(self, Budget budget):
        cdef Pool pool = pool_of(budget) if self.is_shared else SERIAL
        cdef Py_ssize_t length = buffer_length(self.depth, self.dgemm != NULL) + 8
        cdef int k
        if self.pool is None or self.pool.threads < pool.threads:
            self.benches = <Bench*>self.arena.unset(pool.threads, sizeof(Bench))
            for k in range(pool.threads):
                self.benches[k] = Bench(
                    aligned(<double*>self.arena.unset(length, sizeof(double))),
                    self.identity, self.dgemm,
                )
        self.budget, self.pool = budget, pool

    cdef void load(self, const double* matrix) noexcept nogil:
        """Copy the lower triangle of a matrix with this stride, or with NULL, set it to zero."""
        cdef Py_ssize_t j, first, length
        for j in range(self.size):
            first = j // self.width * self.width  # the kernels also write above the diagonal
            first, length = j * self.stride + first, (self.size - first) * sizeof(double)
            if matrix == NULL:
                memset(self.matrix + first, 0, length)
            else:
                memcpy(self.matrix + first, matrix + first, length)

    cdef int subtract_gram(
        self, const double* B, Py_ssize_t n_rows, Py_ssize_t n_cols, const double* weights
    ) except -1 nogil:
        """The leading block loses B diag(weights) B'. B is the values of a full Dense matrix."""
        self.source, self.weights, self.source_stride = B, weights, n_rows
        self.source_rows, self.source_columns, self.first = n_rows, n_cols, 0
        return self.share_out(gram_task, n_rows if n_cols else 0)

    cdef int factor(self) except -1 nogil:
        cdef Py_ssize_t first = 0
        self.pivots.repaired, self.pivots.failed = 0, False
        self.share_out(first_block_task, min(self.size, 1))
        while first + self.width < self.size:
            self.source, self.weights = self.matrix + first * self.stride, self.values + first
            self.source_stride, self.source_rows = self.stride, self.size
            first += self.width
            self.source_columns, self.first = self.width, first
            self.share_out(trailing_task, self.size - first)
        self.repaired = self.pivots.repaired
        return not self.pivots.failed

    cdef int solve(self, double* x, int count) except -1 nogil:
        cdef Panel whole = Panel(0, self.size, 0, self.stride, 0, -1, self.matrix - self.values, 0)
        cdef Sweep sweep = Sweep(
            self.values, self.identity, self.pivots.inverse, x, self.work, count, self.size, 0, 0
        )
        if self.size:
            forward_panels(&sweep, &whole, &whole + 1)
            sweep.values += self.mirror
            backward_panels(&sweep, &whole, &whole + 1)
        return 0

    cdef int share_out(self, task_t function, Py_ssize_t length) except -1 nogil:
        """Run a task for each block among this many columns."""
        cdef Py_ssize_t blocks = (length + self.width - 1) // self.width
        if self.dgemm == NULL:
            return self.pool.run(function, <void*>self, blocks)
        with gil:
            return run_with_blas(self, function, blocks)

    cdef int update_block(self, Py_ssize_t first, int worker) except -1 nogil:
        cdef Py_ssize_t done = 0
        cdef Product product = Product(
            NULL, NULL, self.matrix + first * (self.stride + 1), self.identity,
            self.source_rows - first, min(self.width, self.source_rows - first), 0,
            self.source_stride, self.stride, self.mirror,
        )
        while done < self.source_columns:
            product.source = self.source + first + done * self.source_stride
            product.pivot = self.weights + done
            product.depth = min(self.depth, self.source_columns - done)
            subtract_product(&product, self.benches + worker)
            done += product.depth
            if worker == 0 and self.is_shared:
                self.budget.poll()
        return 0

    cdef void factor_block(self, Py_ssize_t first, int worker) noexcept nogil:
        factor_panel(
            self.matrix + first * (self.stride + 1), self.stride, self.size - first,
            min(self.width, self.size - first), first, &self.pivots, self.benches + worker,
        )


cdef int run_with_blas(DenseLDL factoriser, task_t function, Py_ssize_t blocks) except -1:
    with factoriser.budget.blas_threads(1):  # the pool's threads each make calls of their own
        with nogil:
            factoriser.pool.run(function, <void*>factoriser, blocks)
    return 0


cdef int gram_task(void* context, Py_ssize_t task, int worker) except -1 nogil:
    return (<DenseLDL>context).update_block(task * (<DenseLDL>context).width, worker)


cdef int first_block_task(void* context, Py_ssize_t _task, int worker) except -1 nogil:
    (<DenseLDL>context).factor_block(0, worker)
    return 0


cdef int trailing_task(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef Py_ssize_t first = (<DenseLDL>context).first + task * (<DenseLDL>context).width
    (<DenseLDL>context).update_block(first, worker)
    if task == 0:
        (<DenseLDL>context).factor_block(first, worker)
    return 0
