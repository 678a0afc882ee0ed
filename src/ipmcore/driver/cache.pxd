cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.ipm.active_set cimport ActiveSet
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.transform.balancing cimport Balance
from ipmcore.transform.chain cimport Scaled, Transform
from ipmcore.transform.form cimport StandardForm
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class Cache:
    cdef Matrix convex
    cdef Balance balance  # of an LCP
    cdef Scaled scaled
    cdef StandardForm form
    cdef KKTSolver kkt
    cdef double analysis_cost  # what choosing it was charged
    cdef ActiveSet active_set
    cdef object start_x, basis  # the last warm start of an LP, and the optimal basis that it led to

    cdef Scaled scale(self, Model model, Scaling scaling, bint is_warm)
    cdef StandardForm form_of(self, Transform chain)
    cdef KKTSolver kkt_for(self, StandardForm form, Context context, bint cautious)
