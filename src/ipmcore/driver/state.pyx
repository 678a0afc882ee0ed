"""The data of one solve, which its attempts share."""

cimport cython

from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.check.smooth cimport SmoothCheck

from ipmcore.driver.auxiliary import AuxiliaryProblems


@cython.final
cdef class State:
    """The class of the problem decides only which `Check` it gets."""

    def __init__(self, Model model not None, Context context not None, Cache cache=None):
        self.model, self.settings, self.context = model, context.settings, context
        self.cache = cache or Cache.__new__(Cache)
        if model.callables is not None:
            self.check = SmoothCheck(model, context)
            self.origin = Origin(self.check)
        elif model.is_lcp:
            self.check = LcpCheck(model, context, self.cache.balance)
            self.cache.balance = (<LcpCheck>self.check).balance
        else:
            self.check = Check(model, context)
        self.infeasibility = AuxiliaryProblems(self.check)
