"""What every exported routine adds to the return mapping, in the kernels' subset of Python.

These modules are printed as C and Fortran along with the kernels.
"""
