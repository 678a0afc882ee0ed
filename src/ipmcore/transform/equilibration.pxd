from ipmcore.base.budget cimport Budget
from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


cpdef Scaling equilibrate(Model model, Budget budget=*)
