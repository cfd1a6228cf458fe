"""One step in which some strains are given, and the others follow from conditions on the stress."""

import functools
from collections.abc import Callable

import numpy as np

from constitutive.errors import ReturnMappingError
from constitutive.material import Material
from constitutive.plasticity.elasticity import elastic_moduli
from constitutive.plasticity.stress_update import StressUpdate, update_stress

MAX_ITERATIONS = 40
SEARCHES = 60
TOLERANCE = 2e-13  # of the elastic trial stress
LONGEST = 1e9  # multiple of a Newton step
#: On an edge the tangent is singular. This share of the elastic one picks the most even strains.
STIFFENING = 1e-5


class MixedControl:
    """Component i has its strain increment given where `by_strain[i]`, and else `ties[i] @ stress`."""

    def __init__(self, material: Material, by_strain: np.ndarray, ties: np.ndarray) -> None:
        self._material, self._free = material, ~by_strain
        self._ties = ties[self._free]
        self._elastic = elastic_moduli(material.modulus, material.poisson)

    def step(
        self,
        stress: np.ndarray,
        state: np.ndarray,
        target: np.ndarray,
        guess: np.ndarray | None,
        noise: float,
    ) -> tuple[np.ndarray, StressUpdate] | None:
        """The strain increment that meets `target` and its update; None if Newton's method finds none.

        `noise` is the round-off that earlier steps may have left in `stress`.
        """
        strain, wanted = np.where(self._free, 0.0, target), target[self._free]
        strain += self._correction(self._elastic, wanted - self._ties @ (stress + self._elastic @ strain))
        tolerance = noise + TOLERANCE * np.abs([stress, stress + self._elastic @ strain]).max()
        if guess is not None:
            strain = np.where(self._free, guess, strain)
        respond = functools.partial(update_stress, self._material, stress, state=state)
        try:
            update = respond(strain)
            for _ in range(MAX_ITERATIONS):
                residual = wanted - self._ties @ update.stress
                if np.abs(residual).max(initial=0.0) <= tolerance:
                    return strain, update
                step = self._correction(update.tangent + STIFFENING * self._elastic, residual)
                strain, update = self._search(respond, strain, step, wanted, step[self._free] @ residual)
        except (ReturnMappingError, np.linalg.LinAlgError):
            pass
        return None

    def _correction(self, tangent: np.ndarray, residual: np.ndarray) -> np.ndarray:
        change = np.zeros(6)
        change[self._free] = np.linalg.solve((self._ties @ tangent)[:, self._free], residual)
        return change

    def _search(
        self,
        respond: Callable[[np.ndarray], StressUpdate],
        start: np.ndarray,
        step: np.ndarray,
        wanted: np.ndarray,
        work: float,
    ) -> tuple[np.ndarray, StressUpdate]:
        """Find where the residual's work along the step has halved. Leaving an edge may take a long way."""
        low, high, length = 0.0, np.inf, 1.0
        for _ in range(SEARCHES):
            strain = start + length * step
            update = respond(strain)
            left = step[self._free] @ (wanted - self._ties @ update.stress) / work if work else 0.0
            if abs(left) <= 0.5 or length > LONGEST:
                break
            low, high = (length, high) if left > 0 else (low, length)
            length = min((low + high) / 2, 4 * length)
        return strain, update
