# Only Cython can call this module; its .pxd file declares it.
