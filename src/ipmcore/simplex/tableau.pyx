"""A basis B of the equations M x + d t - s = -q, for complementary pivoting.

The variables are numbered x_j = j, t = n and s_i = n + 1 + i.
"""

cimport cython
from libc.string cimport memset

from ipmcore.base.matrix cimport Column, append, column, empty_csc, end_column
from ipmcore.base.simd cimport aligned
from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport add_multiple, copy, fill, largest_magnitude, set_multiple
from ipmcore.simplex.lines cimport new_packed, push

cdef double INDIRECT_COST = 12  # of an entry of sparse factors in a pivot, in dense operations


cdef class Tableau:
    cdef int allocate(self, Matrix M) except -1:
        self.arena, self.M, self.n = Arena(), M, M.n_cols
        self.basic, self.place = self.arena.indices(self.n), self.arena.indices(2 * self.n + 1)
        return 0

    cdef int reset(self, const double* cover) except -1 nogil:
        """Go to a complementary basis, and choose d so that t raises its variables by `cover`."""
        raise NotImplementedError

    cdef void find_column(self, index_t entering, double* out) noexcept nogil:
        """The rates at which the basic variables fall as a nonbasic one rises."""

    cdef int exchange(self, index_t row, index_t entering, const double* entries) except -1 nogil:
        """Pivot on the entries that `find_column` has just given. False if B became singular."""
        raise NotImplementedError

    cdef void solve(self, const double* rhs, double* out) noexcept nogil:
        """out = inv(B) rhs"""


@cython.final
cdef class DenseTableau(Tableau):
    """It starts from the basis of all s, and a pivot costs n^2 operations."""

    def __init__(self, Matrix M):
        self.allocate(M)
        self.stride = (self.n + 7) & ~7
        self.columns = aligned(
            <double*>self.arena.unset(self.stride * (self.n + 1) + 8, sizeof(double))
        )

    cdef int reset(self, const double* cover) except -1 nogil:
        cdef Py_ssize_t j, p, n = self.n
        cdef Column entries
        fill(self.stride * (n + 1), 0, self.columns)
        for j in range(n):
            self.basic[j], self.place[j], self.place[n + 1 + j] = n + 1 + j, j, j
            entries = column(self.M, j)
            for p in range(entries.size):
                self.columns[j * self.stride + entries.row[p]] = -entries.value[p]
        self.place[n] = n
        set_multiple(n, -1, cover, self.columns + n * self.stride)
        return 0

    cdef void find_column(self, index_t entering, double* out) noexcept nogil:
        copy(self.n, self.columns + self.place[entering] * self.stride, out)

    cdef int exchange(self, index_t row, index_t entering, const double* entries) except -1 nogil:
        cdef index_t freed = self.place[entering]
        cdef double* leaving = self.columns + freed * self.stride
        fill(self.n, 0, leaving)
        leaving[row] = 1
        eliminate(self.n, self.stride, row, entries, self.columns)
        self.place[self.basic[row]], self.place[entering] = freed, row
        self.basic[row] = entering
        self.operations += <double>self.n * self.n
        return True

    cdef void solve(self, const double* rhs, double* out) noexcept nogil:
        """The columns of the s are those of -inv(B)."""
        cdef index_t i, k, n = self.n
        fill(n, 0, out)
        for i in range(n):
            k = self.place[n + 1 + i]
            if k < n and self.basic[k] == n + 1 + i:
                out[k] -= rhs[i]
            else:
                add_multiple(n, -rhs[i], self.columns + k * self.stride, out)


cdef vectorised eliminate(
    Py_ssize_t n, Py_ssize_t stride, Py_ssize_t row, in_vector entries, out_vector columns
) noexcept nogil:
    """The Gauss-Jordan step that turns `entries` into a unit vector, on n + 1 columns."""
    cdef double multiple, inverse = 1 / entries[row]
    cdef Py_ssize_t i
    for _ in range(n + 1):
        multiple = columns[row] * inverse
        if multiple != 0:
            for i in range(stride):
                columns[i] -= multiple * entries[i]
            columns[row] = multiple
        columns += stride


@cython.final
cdef class FactoredTableau(Tableau):
    """It holds sparse LU factors of B, and starts from the basis that `guess` describes."""

    def __init__(self, Matrix M, Budget budget):
        cdef Py_ssize_t j, p, n = M.n_cols
        cdef Column entries
        self.allocate(M)
        self.A = empty_csc(n, n + 1, M.nnz + n)
        for j in range(n):
            entries = column(M, j)
            for p in range(entries.size):
                if entries.value[p]:
                    append(self.A, j, entries.row[p], entries.value[p])
            end_column(self.A, j)
        for j in range(n):
            append(self.A, n, j, 1)
        end_column(self.A, n)
        self.factors, self.guess = Factors(self.A, budget), <char*>self.arena.zeros(n, 1)
        new_packed(&self.packed, self.arena, n)

    cdef int reset(self, const double* cover) except -1 nogil:
        cdef Py_ssize_t j, p, n = self.n
        cdef double* d = self.A.value + self.A.start[n]
        self.factor_guess()
        fill(n, 0, d)
        for j in range(n):
            self.basic[j] = j if self.guess[j] else n + 1 + j
            self.place[self.basic[j]] = j
            if self.guess[j]:
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    d[self.A.index[p]] -= cover[j] * self.A.value[p]
            else:
                d[j] += cover[j]
        return 0

    cdef int factor_guess(self) except -1 nogil:
        """Where the basis is singular, the guess loses the pairs that its repair has changed."""
        cdef index_t j, repairs, n = self.n
        cdef index_t* slot = self.factors.slot
        while True:
            memset(slot, -1, (2 * n + 1) * sizeof(index_t))
            for j in range(n):
                slot[j if self.guess[j] else n + 1 + j] = 0
            repairs = self.factors.factor()
            self.operations += self.factors.factor_cost
            if repairs == 0:
                return 0
            for j in range(n):
                self.guess[j] &= slot[j] >= 0 and slot[n + 1 + j] < 0

    cdef void find_column(self, index_t entering, double* out) noexcept nogil:
        self.factors.solve_column(entering, &self.packed)
        self.unpack(1, out)

    cdef int exchange(self, index_t row, index_t entering, const double* entries) except -1 nogil:
        cdef index_t leaving = self.basic[row]
        self.basic[row], self.place[entering] = entering, row
        self.operations += INDIRECT_COST * (self.factors.fresh_entries + self.factors.added_entries)
        if not self.factors.update(leaving, entering, entries[row]):
            self.factors.slot[leaving], self.factors.slot[entering] = -1, 0
        elif not self.factors.worn():
            return True
        return self.factors.factor() == 0

    cdef void solve(self, const double* rhs, double* out) noexcept nogil:
        """The factors drop tiny numbers, so they are given a right-hand side of size 1."""
        cdef double size = largest_magnitude(self.n, rhs)
        cdef index_t i
        self.packed.count = 0
        for i in range(self.n):
            if rhs[i]:
                push(&self.packed, i, rhs[i] / size)
        self.factors.solve(&self.packed, &self.packed)
        self.unpack(size, out)

    cdef void unpack(self, double scale, double* out) noexcept nogil:
        cdef index_t k
        fill(self.n, 0, out)
        for k in range(self.packed.count):
            out[self.place[self.packed.index[k]]] = scale * self.packed.value[k]
