"""The water in a slope, as its user gives it."""

import dataclasses
from collections.abc import Mapping, Sequence
from types import NoneType
from typing import ClassVar, Literal

import numpy as np

from constitutive import Material, Parameter
from constitutive.parameters import GROUND_KEYS
from fem_driver.core.checks import COORDINATE, MPA_PER_KPA, check_fields, check_kind, checked
from fem_driver.errors import ModelError
from fem_driver.water.nets.grid import PressureGrid
from fem_driver.water.ponds import Levels, Pond, ponds_of
from meshes import GeometryError, Section
from meshes.geometry.polyline import as_tuples, checked_points

SOURCES = ("table", "ru", "seepage", "grid")
UNIT_WEIGHT = 9.81
HU = Parameter("share of the hydrostatic pressure under a water table", typical=1, at_least=0, at_most=1)
MAX_DRAINS = 100
#: The share of its width by which a water line may turn back, as a digitised one does at a steep face.
SLIP_OF_THE_PEN = 0.02


class _MendedLine(tuple[tuple[float, ...], ...]):
    """Points with the `remark` that says how they were mended, which so outlives `dataclasses.replace`."""

    remark: str


@dataclasses.dataclass(frozen=True)
class Drain:
    """A `line` of (x, y) points in m, along which seeping water leaves at the pressure of the air.

    It runs all along the wall, as a blanket or a close row of holes does. One whose only mouth is under a
    pond is flooded to that level.

    >>> Drain(line=[(0, 2), (60, 7)])
    Drain(line=((0.0, 2.0), (60.0, 7.0)))
    """

    line: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "line", as_tuples(checked_points(self.line, "line", 2)))
        except GeometryError as error:
            raise ModelError(str(error)) from None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Water:
    """The pore pressure of a slope, from one of `table`, `ru`, `seepage` and `grid`.

    A material with its own `ru` or `water_table` keeps that instead.

    Args:
        table: a line of (x, y) points in m, continued level beyond its ends. Pressure is hydrostatic below
            it and zero above. Where it lies above the ground the water is ponded. A line that turns back by
            up to 2 % of its width is made upright there, and the analysis warns of that.
        ru: the pore pressure as a share of the overburden.
        unit_weight: of water, in kN/m³.
        hu: multiplies the pressure under every water table; "auto" is cos² of the table's slope.
        seepage: the levels in m at the sides, as in {"left": 5, "right": 75}, between which water flows
            steadily. A side with none is sealed, and a level above the ground is a pond. Each material
            needs a conductivity.
        drains: up to 100 Drains, for seepage.
        grid: a PressureGrid.
        pond: for a grid, the level in m of water that stands at either side, as in {"left": 26}.

    Raises:
        ModelError: for a value out of range, or keys that do not go together.

    >>> Water(table=[(0, 10), (50, 20)]).pressure(np.array([25.0, 5.0])).round(4).item()
    0.0981
    >>> Water(seepage={"right": 75, "left": 5}, drains=[Drain([(0, 2), (60, 7)])]).seepage
    Levels(left=5.0, right=75.0)
    """

    table: Sequence[Sequence[float]] | None = None
    ru: float | None = None
    unit_weight: float = UNIT_WEIGHT
    hu: float | Literal["auto"] | None = None
    seepage: Mapping[str, float] | Levels | None = None
    drains: Sequence[Drain] = ()
    grid: PressureGrid | None = None
    pond: Mapping[str, float] | Levels | None = None

    KEYS: ClassVar = {
        "ru": GROUND_KEYS["ru"],
        "unit_weight": Parameter("unit weight of water", "kN/m3", typical=UNIT_WEIGHT, above=0),
    }

    def __post_init__(self) -> None:
        check_fields(self, **self.KEYS)
        check_kind("grid", self.grid, PressureGrid, NoneType)
        check_kind("drains", self.drains, Sequence)
        for drain in self.drains:
            check_kind("each of drains", drain, Drain)
        object.__setattr__(self, "drains", tuple(self.drains))
        self._check_together()
        if isinstance(self.hu, str) and self.hu != "auto":
            raise ModelError(f"hu must be a number from 0 to 1, or 'auto', not {self.hu!r:.40}")
        if self.hu != "auto":
            check_fields(self, hu=HU)
        for key in ("seepage", "pond"):
            if getattr(self, key) is not None:
                object.__setattr__(self, key, Levels.of(key, getattr(self, key)))
        if self.table is not None and not isinstance(self.table, _MendedLine):
            object.__setattr__(self, "table", _left_to_right(self.table))

    def _check_together(self) -> None:
        if len(given := [key for key in SOURCES if getattr(self, key) is not None]) > 1:
            raise ModelError(f"water needs either {given[0]} or {given[1]}, and not both")
        if self.drains and self.seepage is None:
            raise ModelError(
                "a drain needs seepage: give the water's levels at the sides, or remove the drain"
            )
        if len(self.drains) > MAX_DRAINS:
            raise ModelError(
                f"there are {len(self.drains)} drains, and the limit is {MAX_DRAINS}: remove some"
            )
        if self.pond is not None and self.grid is None:
            raise ModelError(
                "pond is for a grid: a table, or a level of seepage, above the ground is a pond already"
            )
        if not given and self.hu is None and self.unit_weight == UNIT_WEIGHT:
            raise ModelError("water needs either table or ru, or seepage or a grid")

    @property
    def source(self) -> str | None:
        """Which of "table", "ru", "seepage" and "grid" is given."""
        return next((key for key in SOURCES if getattr(self, key) is not None), None)

    @property
    def levels(self) -> Levels:
        """Those of `seepage` or `pond`."""
        return next((given for given in (self.seepage, self.pond) if isinstance(given, Levels)), Levels())

    @property
    def mendings(self) -> tuple[str, ...]:
        """What was changed in the table, as the ends of sentences about it."""
        return (self.table.remark,) if isinstance(self.table, _MendedLine) else ()

    def level(self, x: np.ndarray) -> np.ndarray:
        """The height of the table at each x; −∞ where there is no table."""
        if self.table is None:
            return np.full(np.shape(x), -np.inf)
        return np.interp(x, *np.transpose(self.table))

    def pressure(self, points: np.ndarray) -> np.ndarray:
        """The pressure that the table gives at each (x, y), in MPa."""
        head = np.maximum(self.level(points[..., 0]) - points[..., 1], 0.0)
        return MPA_PER_KPA * self.unit_weight * head * self._hu(points[..., 0])

    def _hu(self, x: np.ndarray) -> np.ndarray | float:
        if self.hu != "auto" or self.table is None:
            return 1.0 if self.hu in (None, "auto") else float(self.hu)
        along, levels = np.transpose(self.table)
        squares = np.cos(np.arctan2(np.diff(levels), np.diff(along))) ** 2
        return np.r_[1, squares, 1][np.searchsorted(along, x, "right")]


def water_of(material: Material, water: Water | None) -> Water | None:
    """The water in a material: its own, or else the slope's."""
    if material.ru is not None:
        return Water(ru=material.ru)
    if (own := material.water_table) is None:
        return water if water and water.source else None
    weight, hu = (water.unit_weight, water.hu) if water else (UNIT_WEIGHT, None)
    return Water(table=[(0, own)] if isinstance(own, float | int) else own, unit_weight=weight, hu=hu)


def has_own_water(material: Material) -> bool:
    return material.ru is not None or material.water_table is not None


def ponds_in(section: Section, water: Water | None) -> tuple[Pond, ...]:
    """Those of seepage or of a grid."""
    return ponds_of(section, water.levels, "seepage" if water.seepage else "pond") if water else ()


def _left_to_right(table: Sequence[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    try:
        points = tuple((checked("table", x, COORDINATE), checked("table", y, COORDINATE)) for x, y in table)
    except TypeError, ValueError:
        points = ()
    if not points:
        raise ModelError("table must be a list of [x, y] points, such as [[0, 3], [32, 3]]")
    points = points if points[0][0] <= points[-1][0] else points[::-1]
    given = np.array([x for x, _ in points])
    onward = np.maximum.accumulate(given)
    if not (slip := (onward - given).max()):
        return points
    where = "({:.10g}, {:.10g})".format(*points[(onward - given).argmax()])
    if slip > SLIP_OF_THE_PEN * np.ptp(given):
        raise ModelError(f"table turns back at {where}: list its points from one side to the other")
    mended = _MendedLine((x, y) for x, (_, y) in zip(onward.tolist(), points, strict=True))
    mended.remark = f"turns back by {slip:.3g} m at {where}, and is taken as upright there"
    return mended
