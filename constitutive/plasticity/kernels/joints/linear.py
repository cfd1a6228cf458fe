"""Small linear systems that may be singular. Rows are WIDTH apart, and right-hand sides follow the matrix."""

from constitutive.compiler.jit import Vector, kernel, scratch

MAX_UNKNOWNS = 9
WIDTH = MAX_UNKNOWNS + 6
SYSTEM_SIZE = MAX_UNKNOWNS * WIDTH
SOLUTION_SIZE = 6 * MAX_UNKNOWNS
NEGLIGIBLE_PIVOT = 1e-11  # the matrices are dimensionless, and of order one


@kernel
def solve_system(size: int, sides: int, system: Vector, solution: Vector) -> None:
    """Gauss-Jordan elimination with complete pivoting. Unknowns beyond the rank are left at zero.

    Unknown i for right-hand side k is solution[MAX_UNKNOWNS * k + i].
    """
    pivot_column = scratch(MAX_UNKNOWNS)
    for i in range(size):
        pivot_column[i] = -1.0
        for k in range(sides):
            solution[MAX_UNKNOWNS * k + i] = 0.0
    for _step in range(size):
        largest = NEGLIGIBLE_PIVOT
        top = -1
        column = 0
        for i in range(size):
            if pivot_column[i] < 0.0:
                for j in range(size):
                    if abs(system[WIDTH * i + j]) > largest:
                        largest = abs(system[WIDTH * i + j])
                        top = i
                        column = j
        if top < 0:
            break
        pivot_column[top] = column
        for i in range(size):
            if i != top:
                factor = system[WIDTH * i + column] / system[WIDTH * top + column]
                for j in range(size + sides):
                    system[WIDTH * i + j] -= factor * system[WIDTH * top + j]
                system[WIDTH * i + column] = 0.0
    for i in range(size):
        column = int(pivot_column[i])
        if column >= 0:
            for k in range(sides):
                solution[MAX_UNKNOWNS * k + column] = (
                    system[WIDTH * i + size + k] / system[WIDTH * i + column]
                )
