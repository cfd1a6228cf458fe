"""Time and memory against the size of the model, beside the sparse factorisations on offer.

    pip install qdldl
    python benchmarks/scaling.py

Each row is one Hoek–Brown slope in a process of its own. Its first mesh is split evenly up to so many
elements, and then refined to a tolerance or solved as it is. The factorisations are of the last mesh; the
peers are left out where they would take minutes. Times are CPU times on one thread. It takes about three
minutes, and needs Linux or macOS.
"""

import multiprocessing
import resource
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np
import qdldl
import scipy.sparse
from scipy.sparse.linalg import splu

from constitutive import Material
from fem_driver import Analysis, analyse_slope
from fem_driver.core.elements import Elements, plane_moduli
from fem_driver.core.stiffness import Stiffness
from meshes import Mesh, Slope, refine, triangulate

ROCK = Material.from_keys("hoek-brown", sigma_ci=30, gsi=40, mi=10, unit_weight=26)
#: The tolerance, or None for no refinement, and the elements of the first mesh.
ROWS = [(0.01, 0), (0.001, 0), (0.01, 50_000), (None, 1600), (None, 25_600), (None, 102_400), (None, 248_000)]
PEERS_UP_TO = 110_000


def milliseconds(work: Callable[[], object]) -> float:
    return 1e3 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3))


def sparse_matrix(elements: Elements, moduli: np.ndarray) -> scipy.sparse.csc_matrix:
    slots = np.arange(144 * len(elements.cells)).reshape(-1, 144)
    values = elements.stiffness(moduli, slots, slots.size)
    places = np.repeat(elements.dofs, 12, axis=1).ravel(), np.tile(elements.dofs, 12).ravel()
    return scipy.sparse.csc_matrix((values, places)) + scipy.sparse.identity(2 * elements.nodes, format="csc")


def even_mesh(elements: int) -> Mesh:
    mesh = triangulate(Slope(100, 45).section())
    while (missing := elements - len(mesh.triangles)) > 0:
        count = len(mesh.triangles) if missing >= 3 * len(mesh.triangles) else missing // 6 + 1
        mesh = refine(mesh, np.argsort(-mesh.areas)[:count]).mesh
    return mesh


def factorisations(mesh: Mesh) -> list[float]:
    """Ours includes the assembly."""
    elements = Elements(mesh)
    moduli = np.tile(plane_moduli(1, 0.3), (len(elements.weights), 1, 1))
    ours = Stiffness(elements, np.ones((elements.nodes, 2), bool), regularisation=0.01)
    if mesh.points.size > PEERS_UP_TO:
        return [milliseconds(lambda: ours.factorised(moduli))]
    matrix = sparse_matrix(elements, moduli)
    upper = scipy.sparse.triu(matrix, format="csc")
    factors = qdldl.Solver(upper, upper=True)
    symmetric = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    works = (
        lambda: ours.factorised(moduli),
        lambda: factors.update(upper, upper=True),
        lambda: splu(matrix, **symmetric),
    )
    return list(map(milliseconds, works))


def row(tolerance: float | None, elements: int) -> str:
    mesh = even_mesh(elements)
    analysis = Analysis(tolerance=tolerance) if tolerance else Analysis(refine=False)
    analyse_slope(Slope(100, 45), ROCK, analysis=Analysis(refine=False))  # loads the compiled code
    start = time.process_time()
    result = analyse_slope(mesh, ROCK, analysis=analysis)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    times = factorisations(result.fields.mesh)
    label = f"{len(mesh.triangles):,} elements" + (f", to {tolerance:.1%}" if tolerance else "")
    return (
        f"| {label} | {result.levels[-1].unknowns:,} | {result.factor_of_safety:.4f} | {seconds:.2f} "
        f"| {megabytes:.0f} | " + " | ".join(f"{value:.1f}" for value in times) + " |"
    )


if __name__ == "__main__":
    print("| Mesh | Unknowns | Factor | Solve, s | MB | Ours with assembly, ms | qdldl, ms | SuperLU, ms |")
    print("|---" * 8 + "|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for each in ROWS:
            print(pool.apply(row, each), flush=True)
