from ipmcore.base.budget cimport Budget
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.transform.form cimport StandardForm


cpdef KKTSolver choose_kkt(StandardForm form, str linear_solver, Budget budget, bint cautious=*)
cdef bint needs_lu(StandardForm form, bint cautious) except -1
