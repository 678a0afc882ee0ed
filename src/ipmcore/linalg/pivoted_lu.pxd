from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Matrix
from ipmcore.linalg.lu cimport LU


cpdef LU make_pivoted_lu(Matrix off_diagonal, Budget budget)
