"""SciPy's BLAS and LAPACK, for `blas` alone."""

from scipy.linalg.cython_blas cimport dgemm
from scipy.linalg.cython_lapack cimport dgetrf, dgetrs


def addresses():
    return <size_t><void*>dgemm, <size_t><void*>dgetrf, <size_t><void*>dgetrs
