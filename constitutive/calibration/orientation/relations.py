"""A parameter as a function of the joints' angle β, or of their dip direction α."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from constitutive.calibration.least_squares import search
from constitutive.errors import MaterialError, suggest

TABLE = "table"


@dataclasses.dataclass(frozen=True)
class Form:
    """A `formula` of the angle in degrees, linear in the first constants and shaped by the rest.

    `box` gives the range of each of the rest, from the widest gap between tested angles. `scaled` marks a
    form whose second constant is a share of its first.
    """

    source: str
    constants: tuple[str, ...]
    formula: Callable[..., Any]
    box: Callable[[float], list[tuple[float, float]]] = lambda gap: []
    scaled: bool = False


def _que(beta: Any, A: float, B: float, C: float, w: float) -> Any:
    return A + B * np.cos(w * np.radians(beta)) + C * np.sin(w * np.radians(beta))


def _hoek(beta: Any, m0: float, k1: float, k2: float, k3: float, k4: float) -> Any:
    return m0 * (1 - k1 * np.exp(-(((beta - k2) / (k3 + beta * k4)) ** 4)))


def _tien_kuo(beta: Any, m0: float, l: float) -> Any:  # noqa: E741 (the paper's symbol)
    return m0 / (1 + l * (np.sin(np.radians(beta)) * np.cos(np.radians(beta))) ** 2)


def _lee_pietruszczak(beta: Any, t1: float, t2: float, t3: float) -> Any:
    return t1 - t2 * np.exp(t3 * (1 - 3 * np.cos(np.radians(beta)) ** 2))


#: The equations are numbered as in Que et al. (2023).
FORMS = {
    # A wave shorter than three gaps could swing far between the tested angles unseen.
    "que": Form("Que et al., eq. 19", ("A", "B", "C", "w"), _que, lambda gap: [(0.05, 120 / gap)]),
    "hoek": Form(
        "Hoek et al., eq. 16",
        ("m0", "k1", "k2", "k3", "k4"),
        _hoek,
        lambda gap: [(0, 90), (gap / 2, 90), (-gap / 200, 2)],
        scaled=True,
    ),
    "tien-kuo": Form("Tien & Kuo, eq. 17", ("m0", "l"), _tien_kuo, lambda gap: [(-3.9, 100)]),
    "lee-pietruszczak": Form(
        "Lee & Pietruszczak, eq. 18", ("t1", "t2", "t3"), _lee_pietruszczak, lambda gap: [(-5, 5.1)]
    ),
    "cosine": Form("a cosine of 2β", ("A", "B", "C"), lambda beta, A, B, C: _que(beta, A, B, C, 2)),
}


@dataclasses.dataclass(frozen=True)
class Relation:
    """A key's value as a function of the joints' orientation. Call it with angles in degrees.

    Args:
        name: "que", "hoek", "tien-kuo", "lee-pietruszczak", "cosine" or "table".
        constants: those of that formula; for a table, `angles` and `values` to join by straight lines.
        of: "angle" or "direction".
        range: the least and greatest angle at which it is known.

    Raises:
        MaterialError: the name is unknown, or the constants do not suit it.

    >>> float(Relation("que", {"A": 10, "B": 2, "C": 0, "w": 2})(90))
    8.0
    """

    name: str
    constants: Mapping[str, Any]
    of: str = "angle"
    range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if set(self.constants) != set(wanted := constants_of(self.name)):
            raise MaterialError(f"the relation '{self.name}' takes {', '.join(wanted)}")
        if self.name == TABLE:
            angles, values = self.constants["angles"], self.constants["values"]
            if len(angles) != len(values) or len(angles) < 2 or (np.diff(angles) <= 0).any():
                raise MaterialError("a table needs two or more rising angles, and a value for each")
            object.__setattr__(self, "range", (angles[0], angles[-1]))

    def __call__(self, angle: ArrayLike) -> Any:
        angle = np.asarray(angle, dtype=float)
        if self.name == TABLE:
            return np.interp(angle, self.constants["angles"], self.constants["values"])
        with np.errstate(all="ignore"):
            return FORMS[self.name].formula(angle, **self.constants)

    def as_keys(self) -> dict[str, Any]:
        """The relation as a material file holds it."""
        of = {} if self.of == "angle" else {"of": self.of}
        known = {"range": list(self.range)} if self.range and self.name != TABLE else {}
        return {"relation": self.name, **of, **self.constants, **known}


def constants_of(name: str) -> tuple[str, ...]:
    if name != TABLE and name not in FORMS:
        raise MaterialError(f"the relation '{name}' is unknown: {suggest(name, [*FORMS, TABLE])}")
    return ("angles", "values") if name == TABLE else FORMS[name].constants


def shape_bounds(name: str, angles: np.ndarray) -> np.ndarray:
    """The lower and the upper bounds of the constants in which a form is not linear."""
    gap = min(float(np.diff(np.unique(angles)).max()), 90.0)
    return np.array(FORMS[name].box(gap), dtype=float).reshape(-1, 2).T


def fit_relation(name: str, angles: ArrayLike, values: ArrayLike, of: str = "angle") -> Relation:
    """The least-squares relation through one value at each angle.

    Args:
        name, of: as for `Relation`.
        angles: in degrees.
        values: the key's, in its own unit.

    Raises:
        MaterialError: the name is unknown, or the angles are too few for it.
    """
    order = np.argsort(angles)
    beta, y = np.asarray(angles, dtype=float)[order], np.asarray(values, dtype=float)[order]
    if name == TABLE:
        return Relation(name, {"angles": beta.tolist(), "values": y.tolist()}, of)
    if (count := len(set(beta))) < len(names := constants_of(name)):
        raise MaterialError(f"the relation '{name}' needs {len(names)} tested {of}s, and there are {count}")
    form, box = FORMS[name], shape_bounds(name, beta)
    units, size = np.eye(len(names) - box.shape[1]), np.abs(y).max() or 1.0
    if form.scaled:
        units[:, 0] = 1

    def solve(shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the shape fixed the rest is linear: the constants, and the residuals."""
        basis = np.column_stack([form.formula(beta, *unit, *shape) for unit in units])
        weights = np.linalg.lstsq(basis, y, rcond=1e-9)[0]
        return weights @ units, (basis @ weights - y) / size

    def residuals(shape: np.ndarray) -> np.ndarray:
        return solve(shape)[1]

    shape = np.empty(0)
    if box.size:
        starts = search.best_starts(residuals, box, draws=100 * box.shape[1], count=2 * box.shape[1])
        shape = search.minimise(search.Constrained(residuals, len(y)), starts, box)
    linear = solve(shape)[0]
    if form.scaled:
        linear[1] /= linear[0] or math.inf
    return Relation(
        name,
        dict(zip(names, [*linear.tolist(), *shape.tolist()], strict=True)),
        of,
        (float(beta[0]), float(beta[-1])),
    )
