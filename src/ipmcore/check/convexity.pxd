from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Matrix
from ipmcore.model.model cimport Model


cdef tuple curvature_fault(Model model, Matrix H, const double* allowance, Budget budget)
