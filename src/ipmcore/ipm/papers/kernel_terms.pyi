# Nothing here is visible from Python; see kernel_terms.pxd.
