"""The changes between the user's model and the one that a method sees, and their undoing."""

cimport cython
from libc.math cimport INFINITY, isfinite

from ipmcore.base.matrix cimport Csc, append, empty_csc, end_column
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport copy, fill
from ipmcore.model.model cimport blank_model


cdef class Transform:
    """One link of a chain. The first, which this class makes, only drops the user's offset."""

    def __init__(self, Model model not None):
        self.follow(None, model.view())
        self.model.offset = 0

    def restored(self, x, y):
        """The user's x and y from this model's."""
        copy(self.model.n, real_data(x, self.model.n), self.x)
        copy(self.model.m, real_data(y, self.model.m), self.y)
        return point_of(self.restore(SOLUTION))

    def restored_farkas(self, y):
        copy(self.model.m, real_data(y, self.model.m), self.y)
        return point_of(self.restore(FARKAS))[1]

    def restored_ray(self, x):
        copy(self.model.n, real_data(x, self.model.n), self.x)
        return point_of(self.restore(DIRECTION))[0]

    def forwarded(self, x, y):
        """This model's x and y from the user's."""
        cdef Transform first = self
        while first.previous is not None:
            first = first.previous
        self.forward(real_data(x, first.model.n), real_data(y, first.model.m))
        return point_of(self)

    cdef int follow(self, Transform previous, Model model) except -1:
        self.arena, self.previous, self.model = Arena(), previous, model
        self.objective_factor = 1 if previous is None else previous.objective_factor
        self.x = self.arena.reals(<Py_ssize_t>model.n + model.m)
        self.y = self.x + model.n
        return 0

    cdef int undo(self, PointKind kind) except -1:
        """Set the point of `previous` from this one's."""
        raise NotImplementedError

    cdef int redo(self) except -1:
        """Set this point from that of `previous`."""
        raise NotImplementedError

    cdef Transform restore(self, PointKind kind):
        """Take the point back to the user's model, and return the link that then holds it."""
        cdef Transform link = self
        while link.previous is not None:
            link.undo(kind)
            link = link.previous
        return link

    cdef int forward(self, const double* x, const double* y) except -1:
        """Set the point from one of the user's model."""
        if self.previous is None:
            copy(self.model.n, x, self.x)
            copy(self.model.m, y, self.y)
            return 0
        self.previous.forward(x, y)
        return self.redo()


cdef tuple point_of(Transform link):
    return real_array(link.x, link.model.n), real_array(link.y, link.model.m)


@cython.final
cdef class Scaled(Transform):
    def __init__(self, Transform previous, Scaling scaling, Model same_matrices=None):
        self.scaling = scaling
        self.follow(previous, scaling.apply(previous.model, same_matrices))
        self.model.offset = scaling.objective * previous.model.offset
        self.objective_factor *= scaling.objective

    cdef int undo(self, PointKind kind) except -1:
        cdef double price = 1 / self.scaling.objective if kind == SOLUTION else 1
        cdef index_t k
        for k in range(self.model.n):
            self.previous.x[k] = self.x[k] * self.scaling.col[k]
        for k in range(self.model.m):
            self.previous.y[k] = self.y[k] * self.scaling.row[k] * price
        return 0

    cdef int redo(self) except -1:
        cdef index_t k
        for k in range(self.model.n):
            self.x[k] = self.previous.x[k] / self.scaling.col[k]
        for k in range(self.model.m):
            self.y[k] = self.previous.y[k] * self.scaling.objective / self.scaling.row[k]
        return 0


@cython.final
cdef class Inequalities(Transform):
    """Gives each finite side of each row a row of Ax >= b, which makes an LP an LCP:

        M = [[0, -A'], [A, 0]],    q = (c, -b).

    Its Newton system is that of the LP with a slack and a multiplier for each row, so M is never
    built. An equation becomes two inequalities: the map that the paper prints solves Ax <= b.
    """

    def __init__(self, Transform previous):
        cdef Model model = previous.model
        cdef Csc A = model.A.compressed()
        cdef index_t j, k, count = 0, m = model.m, n = model.n
        cdef offset_t p
        cdef Arena scratch = Arena()
        cdef index_t* place = scratch.indices(2 * m)
        for k in range(2 * m):
            place[k] = count if isfinite(side(model, k)) else -1
            count += place[k] >= 0
        cdef Csc rows = empty_csc(count, n, 2 * A.nnz)
        for j in range(n):
            for k in (0, m) if m else ():
                for p in range(A.start[j], A.start[j + 1]):
                    if place[k + A.index[p]] >= 0:
                        append(rows, j, place[k + A.index[p]], -A.value[p] if k else A.value[p])
            end_column(rows, j)
        self.follow(previous, blank_model(rows, model.H))
        self.model.is_lcp, self.source = model.is_lcp, self.arena.indices(count)
        copy(n, model.c, self.model.c)
        copy(n, model.lower, self.model.lower)
        copy(n, model.upper, self.model.upper)
        fill(count, INFINITY, self.model.upper + n)
        for k in range(2 * m):
            if place[k] >= 0:
                self.source[place[k]], self.model.lower[n + place[k]] = k, side(model, k)

    cdef int undo(self, PointKind kind) except -1:
        cdef index_t i, m = self.previous.model.m
        copy(self.model.n, self.x, self.previous.x)
        fill(m, 0, self.previous.y)
        for i in range(self.model.m):
            self.previous.y[self.source[i] % m] += self.y[i] if self.source[i] < m else -self.y[i]
        return 0


cdef inline double side(Model model, index_t k) noexcept:
    return model.lower[model.n + k] if k < model.m else -model.upper[model.n + k - model.m]
