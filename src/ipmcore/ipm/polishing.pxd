cimport cython

from ipmcore.ipm.iterate cimport Point
from ipmcore.ipm.termination cimport Termination
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport Settings

cdef extern from * nogil:
    const double POLISHING_TOLERANCE "1e-8"  # it starts at this error; a tighter one asks for it


@cython.final
cdef class PolishingTermination(Termination):
    cdef int tries, shortcuts
    cdef double shortcut_error

    cdef bint take_shortcut(self, Point point) except -1
    cdef bint is_worthwhile(self, Point point) noexcept
    cdef bint polish(self, Point point, bint thorough) except -1


cdef inline bint polishes_thoroughly(Model model, Settings settings) noexcept:
    """On request, and for an LCP, which has no objective to be right instead of x."""
    return settings.may_polish and (
        model.is_lcp or settings.must_polish or settings.crossover
        or settings.tol < POLISHING_TOLERANCE
    )
