cimport cython

from ipmcore.check.check cimport Check
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.driver.cache cimport Cache
from ipmcore.ipm.smooth cimport Origin
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport Settings, Start
from ipmcore.model.solution cimport Solution
from ipmcore.transform.chain cimport Transform


@cython.final
cdef class State:
    cdef readonly Model model
    cdef readonly Settings settings
    cdef readonly Context context
    cdef readonly Check check
    cdef readonly Infeasibility infeasibility
    cdef Start start
    cdef Cache cache
    cdef Origin origin  # of an LCCO
    cdef Transform presolved  # presolve runs at most once
    cdef Solution best
