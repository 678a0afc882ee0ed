from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


cdef tuple balance(Model model)
