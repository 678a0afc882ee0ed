from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t

cdef enum:
    MAX_GROUPS = 8


cdef struct Run:
    # Consecutive thin columns with `count` entries each.
    index_t first, end, count
    offset_t entry  # where their rows start; their values start `size` places further on
    offset_t target  # where the destinations of their products start


cdef struct Panel:
    # Consecutive columns of one supernode, stored by columns with the square diagonal part on top.
    index_t first, width, below, stride
    index_t leader  # the first panel of the supernode
    index_t parent  # a later panel that waits for this one, or -1
    offset_t values
    offset_t rows  # where the `below` row numbers start


cdef struct Segment:
    # Consecutive columns: first the runs, then the panels.
    index_t first, end_thin, end
    index_t first_run, end_run, first_panel, end_panel


cdef class Layout:
    cdef Arena arena
    cdef readonly index_t size, n_runs, n_panels, tallest, widest
    cdef readonly int n_groups
    cdef readonly offset_t n_thin_entries, n_targets, n_rows, n_values
    cdef index_t* order  # the caller's row for each column of the factor
    cdef index_t* position  # its inverse
    cdef index_t* parent  # the elimination tree in this order; `size` for a root
    cdef Run* runs
    cdef Panel* panels
    cdef Segment segments[MAX_GROUPS + 1]  # the groups, then the top
