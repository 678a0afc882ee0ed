"""SciPy's BLAS. Loading it takes a tenth of a second, so only large factors import this module."""

from scipy.linalg.cython_blas cimport dgemm


def dgemm_address():
    return <size_t><void*>dgemm
