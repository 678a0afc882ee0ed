"""The data of one solve, which its attempts share."""

cimport cython

from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.check.smooth cimport SmoothCheck

from ipmcore.driver.auxiliary import AuxiliaryProblems


@cython.final
cdef class State:
    """The class of the problem decides only which `Check` it gets."""

    def __init__(self, Model model not None, Context context not None):
        self.model, self.settings, self.context = model, context.settings, context
        if model.callables is not None:
            self.check = SmoothCheck(model, context)
            self.origin = Origin(self.check)
        else:
            self.check = LcpCheck(model, context) if model.is_lcp else Check(model, context)
        self.infeasibility = AuxiliaryProblems(self.check)
