"""The stresses at failure of a series of tests."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from constitutive.errors import MaterialError

#: What a joint's angle may mean. With σ1 vertical, the two add up to 90°.
CONVENTIONS = {"dip": "dip", "sigma1": "angle from σ1"}
#: The columns that orient the joints.
ORIENTATIONS = ("angle", "direction")
COLUMNS = ("sigma1", "sigma2", "sigma3", *ORIENTATIONS)

#: An orientation in degrees, such as {"angle": 30}.
Place = dict[str, float]


def place_text(place: Mapping[str, float]) -> str:
    return ", ".join(f"{'β' if of == 'angle' else 'α'} = {value:g}°" for of, value in place.items())


@dataclasses.dataclass(frozen=True, eq=False, init=False, repr=False)
class StrengthData:
    """The stresses at failure of a series of tests. Each argument is an array, or one number for all.

    Args:
        sigma1, sigma2, sigma3: in MPa with compression positive, largest first. `sigma2` defaults to σ3.
        angle: β of the joints or bedding, in degrees.
        convention: what `angle` is: the "dip", or measured from "sigma1".
        direction: their dip direction α, in degrees.

    Raises:
        MaterialError: the arrays differ in length, or a test's stresses are out of order.

    >>> StrengthData(sigma3=[0, 10, 20], sigma1=[60, 90, 120])
    <StrengthData: 3 tests, σ3 from 0 to 20 MPa>
    """

    sigma1: np.ndarray
    sigma2: np.ndarray
    sigma3: np.ndarray
    angle: np.ndarray | None
    direction: np.ndarray | None
    convention: str | None

    def __init__(
        self,
        *,
        sigma1: ArrayLike,
        sigma3: ArrayLike,
        sigma2: ArrayLike | None = None,
        angle: ArrayLike | None = None,
        direction: ArrayLike | None = None,
        convention: str | None = None,
    ) -> None:
        given = (sigma1, sigma3 if sigma2 is None else sigma2, sigma3, angle, direction)
        for name, values in zip(COLUMNS, given, strict=True):
            object.__setattr__(self, name, None if values is None else _column(name, values, np.size(sigma1)))
        object.__setattr__(self, "convention", None if angle is None else convention)
        if angle is not None and convention not in CONVENTIONS:
            raise MaterialError("say what the angle means: convention = 'dip', or 'sigma1' if from σ1")
        ordered = (self.sigma1 >= self.sigma2) & (self.sigma2 >= self.sigma3) & (self.sigma1 > self.sigma3)
        if not ordered.all():
            raise MaterialError(f"test {ordered.argmin() + 1} must have σ1 ≥ σ2 ≥ σ3, and σ1 above σ3")

    def __repr__(self) -> str:
        span = f"σ3 from {self.sigma3.min():g} to {self.sigma3.max():g} MPa"
        return f"<StrengthData: {len(self)} tests, {span}>"

    def __len__(self) -> int:
        return len(self.sigma1)

    @property
    def scale(self) -> float:
        """A typical strength: the median of σ1 − σ3."""
        return float(np.median(self.sigma1 - self.sigma3))

    @property
    def is_true_triaxial(self) -> bool:
        """Whether σ2 exceeds σ3 in any test by more than a pressure cell's error."""
        return bool((self.sigma2 - self.sigma3 > 0.01 * (self.sigma1 - self.sigma3)).any())

    @property
    def orientations(self) -> dict[str, np.ndarray]:
        """Those of `angle` and `direction` that vary."""
        columns = {name: getattr(self, name) for name in ORIENTATIONS}
        return {name: values for name, values in columns.items() if values is not None and np.ptp(values)}

    @property
    def uniaxial_strength(self) -> float | None:
        """The mean of the unconfined tests, if there are any."""
        unconfined = (self.sigma2 == 0) & (self.sigma3 == 0)
        return float(self.sigma1[unconfined].mean()) if unconfined.any() else None

    def select(self, rows: Any) -> Self:
        """The tests that a mask or a list of indices picks, as in `data.select(data.angle == 40)`."""
        columns = {name: getattr(self, name) for name in COLUMNS}
        picked = {name: values[rows] for name, values in columns.items() if values is not None}
        return type(self)(**picked, convention=self.convention)

    def groups(self) -> list[tuple[Place, np.ndarray]]:
        """Each orientation that was tested, with the indices of its tests."""
        if not (varying := self.orientations):
            return [({}, np.arange(len(self)))]
        places, group = np.unique(np.column_stack(list(varying.values())), axis=0, return_inverse=True)
        return [
            (dict(zip(varying, place.tolist(), strict=True)), np.flatnonzero(group.ravel() == i))
            for i, place in enumerate(places)
        ]

    def partial_correlations(self) -> tuple[float | None, float | None]:
        """Que et al. (2023), eqs. 22 and 23: r2, of σ1 with σ2 at fixed σ3, and r3, with σ3 at fixed σ2.

        Both are None unless σ2 and σ3 vary independently.
        """
        stresses = np.array([self.sigma1, self.sigma2, self.sigma3])
        if len(self) < 4 or not self.is_true_triaxial or not np.ptp(stresses, axis=1).all():
            return None, None
        (_, r12, r13), (*_, r23), _ = np.corrcoef(stresses)
        if max(abs(r12), abs(r13), abs(r23)) > 1 - 1e-9:
            return None, None
        r2 = (r12 - r13 * r23) / np.sqrt((1 - r13**2) * (1 - r23**2))
        r3 = (r13 - r12 * r23) / np.sqrt((1 - r12**2) * (1 - r23**2))
        return float(r2), float(r3)


def as_tests(data: Any) -> StrengthData:
    """Tests from columns by name, as in a dict or a data frame."""
    if isinstance(data, StrengthData):
        return data
    names = set(data.keys()) if hasattr(data, "keys") else set()
    if not {"sigma1", "sigma3"} <= names <= {*COLUMNS, "convention"}:
        raise MaterialError(
            "give the tests as arrays by name, in MPa: {'sigma1': [...], 'sigma3': [...]}, and perhaps "
            "sigma2, angle, convention and direction; or as StrengthData"
        )
    return StrengthData(**{name: data[name] for name in names})


def _column(name: str, values: ArrayLike, count: int) -> np.ndarray:
    try:
        column = np.array(values, dtype=float)
    except TypeError, ValueError:
        column = np.array(np.nan)
    if column.ndim == 0:
        column = np.full(count, column)
    if column.shape != (count,) or not count or not np.isfinite(column).all():
        raise MaterialError(f"{name} must hold one finite number for each test")
    column.flags.writeable = False
    return column
