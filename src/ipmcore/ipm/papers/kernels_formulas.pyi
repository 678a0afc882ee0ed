# Nothing here is visible from Python; see kernels_formulas.pxd.
