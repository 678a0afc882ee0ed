from ipmcore.base.budget cimport Budget
from ipmcore.model.model cimport Model


cdef double working_memory(Model model) noexcept
cdef str lack_of_working_memory(Budget budget)
