from libc.stdint cimport uint32_t

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t


cdef class Pattern:
    cdef Arena arena
    cdef index_t* rows  # of the thin columns and the panels, ascending in each
    cdef offset_t* destination  # the place in the factor of each entry of the matrix
    cdef uint32_t* targets  # for each thin column, the places of its products, row by row
    # Only the first group writes to the top. The others sum into slots after the last panel.
    cdef readonly offset_t n_slots
    cdef uint32_t* slot_target
