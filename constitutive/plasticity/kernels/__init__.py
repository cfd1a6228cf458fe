"""The return mapping, in a subset of Python that numba compiles and that prints as C and Fortran.

The subset: annotated functions of `float`, `int`, `bool` and `Vector` that return nothing, a number or a
tuple of numbers; assignment, `if`, `for` over a `range`, and `return`; functions from `math`, `min`,
`max` and `abs`; module constants; `scratch(n)` for local arrays; and `vector[start:]` as an argument.
`callback` and `loops` lie outside it: they join the kernels to the generated yield function and to numpy.

Compression is positive. Principal stresses are sorted, largest first, and matrices are stored by rows.
"""
