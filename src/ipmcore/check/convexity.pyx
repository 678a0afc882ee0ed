"""Whether a symmetric matrix is positive semidefinite, up to the noise in its entries.

Changing each entry of H by a share e changes x'Hx by at most e x'diag(r)x, where r holds the
sums of the magnitudes in each row. So H passes if H + e diag(r) has a Cholesky factor. The test
is made with the diagonal scaled to 1, and so does not depend on the units of the variables.
"""

from libc.math cimport fabs

from ipmcore.base.algebra cimport read_diagonal
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport add_multiple, largest_magnitude
from ipmcore.check.tolerances cimport CANCELLATION_NOISE, ENTRY_NOISE, NATURAL_NOISE
from ipmcore.linalg.definite cimport indefinite_part
from ipmcore.transform.equilibration cimport equilibrate
from ipmcore.transform.scaling cimport Scaling


cdef tuple curvature_fault(Model model, Matrix H, const double* allowance, Budget budget):
    """None if H + diag(allowance) is semidefinite. H may be None, and `allowance` NULL.

    Otherwise the columns that show it, if one or two do, and their block of H by rows.
    """
    if H is None:
        return None
    cdef Arena scratch = Arena()
    cdef double* diagonal = scratch.reals(model.n)
    read_diagonal(H, diagonal)
    if allowance != NULL:
        add_multiple(model.n, 1, allowance, diagonal)
    if indefinite_part(H, diagonal, ENTRY_NOISE, budget) is None:
        return None
    forgive_cancellation(model, diagonal)
    cdef tuple columns = indefinite_part(H, diagonal, ENTRY_NOISE, budget)
    if columns is None:
        return None
    return columns, [[H.entry(i, j) for j in columns] for i in columns]


cdef int forgive_cancellation(Model model, double* diagonal) except -1:
    cdef Arena zeros = Arena()
    cdef Model constraints = model.view()
    cdef double largest = largest_magnitude(model.n, diagonal), natural = 0
    cdef index_t j
    constraints.c, constraints.H = zeros.reals(model.n), None
    cdef Scaling scale = equilibrate(constraints)
    for j in range(model.n):
        natural = max(natural, fabs(diagonal[j]) * scale.col[j] ** 2)
    for j in range(model.n):
        diagonal[j] += min(
            CANCELLATION_NOISE * largest, NATURAL_NOISE * natural / scale.col[j] ** 2
        )
    return 0
