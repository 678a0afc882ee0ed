"""What presolve and an interior-point method need beside the factor, from the size of the model."""

from ipmcore.base.matrix cimport Matrix
from ipmcore.linalg.factory cimport megabytes

from ipmcore.base.resources import spare_memory
from ipmcore.linalg.factory import UNCHECKED_BYTES

# In bytes, fitted to the peaks of solves.
cdef double PER_LINE = 450  # a row or a column
cdef double PER_SPARSE_ENTRY = 60
cdef double PER_DENSE_ENTRY = 24


cdef double working_memory(Model model) noexcept:
    return PER_LINE * (<double>model.m + model.n) + copies_of(model.A) + copies_of(model.H)


cdef str lack_of_working_memory(Budget budget):
    """None if there is room for `budget.memory_held`, and otherwise the reason."""
    cdef double room = budget.memory_limit
    limit = "memory_limit"
    if budget.memory_held >= <double>UNCHECKED_BYTES:
        room, limit = min(spare_memory(), (room, limit))
    if budget.memory_held <= room:
        return None
    return (
        f"an interior-point method needs about {megabytes(budget.memory_held)} beside its factor, "
        f"but {limit} leaves {megabytes(room)}"
    )


cdef inline double copies_of(Matrix matrix) noexcept:
    if matrix is None:
        return 0
    return matrix.nnz * (PER_DENSE_ENTRY if matrix.is_dense else PER_SPARSE_ENTRY)
