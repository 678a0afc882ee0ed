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
    cdef tuple attempts
    cdef list made  # the names of those that were tried
    cdef bint is_settled  # no later attempt may overrule `best`

    cdef int search(self) except -1
    cdef Solution solve_instead(self, Model model, Start start=*)


ctypedef bint (*Condition)(State state) except -1
ctypedef Solution (*Algorithm)(State state)


@cython.final
cdef class Attempt:
    cdef readonly str name
    cdef Condition applies
    cdef Algorithm run
    cdef bint restates  # it solves another statement of the model
