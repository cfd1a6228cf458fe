"""A criterion's compiled yield function, with its parameters bound."""

import copy
import functools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from constitutive.compiler import cache, jit
from constitutive.errors import MaterialError
from constitutive.plasticity.kernels import callback, layout, loops
from constitutive.plasticity.kernels.softening import attempts
from constitutive.yield_function import YieldFunction

PACKAGE = Path(__file__).parents[1]


def surface_source(criterion: type[YieldFunction]) -> str:
    """The derived source (see `symbolic`), from the cache where it is there."""
    if files := cache.FIXED_BY_FILES.get(criterion):
        # Its files fix its expression, so a warm run can do without sympy.
        identity = f"{criterion.__module__}.{criterion.__qualname__} {files}"
    else:
        from sympy import srepr

        from constitutive.compiler.symbolic import expression

        identity = srepr(expression(criterion))
    key = cache.digest(identity, cache.source_digest(PACKAGE / "compiler" / "symbolic.py"))
    if stored := cache.load(key):
        return stored.decode()
    cache.report_compiling()
    from constitutive.compiler.symbolic import derive

    source = derive(criterion)
    cache.store(key, source.encode())
    return source


@functools.cache
def _compile(criterion: Any) -> tuple[int, Callable[[Any, Any], None], int]:
    source = surface_source(criterion)
    names: dict[str, Any] = {**vars(math), "__name__": __name__, "Vector": jit.Vector}
    exec(source, names)
    address = jit.callback_address(names["surface_derivatives"], callback.ARGUMENTS, cache.digest(source))
    return names["CONSTANT_COUNT"], names["surface_constants"], address


@functools.cache
def _constants_address(criterion: Any) -> int:
    """That of `surface_constants`, compiled, which only softening needs."""
    key = cache.digest(surface_source(criterion), "constants")
    return jit.callback_address(_compile(criterion)[1], callback.CONSTANTS_ARGUMENTS, key)


@functools.cache
def _kernel_address(function: Callable[..., None], arguments: tuple[Any, ...]) -> int:
    key = cache.digest(function.__name__, cache.source_digest(PACKAGE / "plasticity" / "kernels"))
    return jit.callback_address(function, arguments, key)


def connect_return(model: np.ndarray) -> None:
    """Tell a model that softens which perfectly plastic return it has."""
    attempt = attempts.attempt_jointed if model[layout.JOINT_SETS] else attempts.attempt_rock
    model.view(np.uint64)[layout.RETURN_ADDRESS] = _kernel_address(attempt, callback.RETURN_ARGUMENTS)


class Surface:
    """The kernels' view of a criterion. Stresses are principal, in rows, largest first.

    The rows are not sorted here: out of order, they continue the formula beyond its sector.
    """

    def __init__(self, criterion: YieldFunction) -> None:
        kind: type = type(criterion)
        self._kind = kind
        count, find_constants, address = _compile(kind)
        self._model = np.zeros(layout.CONSTANTS + count)
        self._model.view(np.uint64)[layout.ADDRESS] = address
        self._model[layout.WEIGHT] = 1.0
        try:
            with np.errstate(all="ignore"):
                find_constants(np.array(list(criterion.values.values())), self._model[layout.CONSTANTS :])
        except (ValueError, ArithmeticError) as error:
            raise MaterialError(
                f"the yield_function of {criterion.name} is undefined for {criterion.values} ({error}): "
                "change them, or declare their ranges"
            ) from None
        stresses = [abs(getattr(criterion, k)) for k, p in criterion.parameters().items() if p.unit == "MPa"]
        #: A stress of the criterion's own order of magnitude.
        self.scale: float = max(stresses, default=0.0) or 1.0

    def model(
        self,
        young: float,
        poisson: float,
        dilation_angle: float | None = None,
        tensile_strength: float | None = None,
        reduction: float = 1.0,
    ) -> np.ndarray:
        """The array that describes a whole material to the kernels."""
        model = self._model.copy()
        optional = (-1.0 if value is None else float(value) for value in (dilation_angle, tensile_strength))
        loops.describe(model, float(young), float(poisson), next(optional), next(optional), float(reduction))
        return model

    def shear_reduced(self, sigma2_ratio: float | None) -> Self:
        """The surface in whose `model` the reduction divides shear strength, at this σ2 ratio or its own."""
        outer, inner = np.zeros(layout.CONSTANTS), self._model.copy()
        outer.view(np.uint64)[layout.ADDRESS] = _kernel_address(
            loops.shear_reduced_derivatives, callback.ARGUMENTS
        )
        outer[layout.FORMULA] = layout.CONSTANTS
        inner[[layout.SIGMA2_RATIO, layout.SCALE]] = -1 if sigma2_ratio is None else sigma2_ratio, self.scale
        reduced = copy.copy(self)
        reduced._model = np.concatenate([outer, inner])
        return reduced

    @staticmethod
    def fault_of_reduction(model: np.ndarray) -> int | None:
        """What keeps the return from using a model of a `shear_reduced` surface, if anything does."""
        fault = loops.find_fault_of_reduction(model)
        return None if fault == layout.SOUND else fault

    def with_course(self, model: np.ndarray, course: Sequence[float]) -> np.ndarray:
        """A model of this surface, followed by its course of softening."""
        whole = np.concatenate([model, course])
        whole[layout.COURSE] = len(model)
        slot = int(model[layout.FORMULA]) + layout.CONSTANTS_ADDRESS
        whole.view(np.uint64)[slot] = _constants_address(self._kind)
        loops.describe_course(whole)
        return whole

    def joint_model(
        self, rock: np.ndarray, normal: ArrayLike, dilation_angle: float | None, tensile_strength: float
    ) -> np.ndarray:
        """The array that describes a set of joints with this law, within the model `rock`."""
        joint = self._model.copy()
        joint[layout.NORMAL : layout.NORMAL + 3] = normal
        loops.describe_set(joint, rock, -1.0 if dilation_angle is None else dilation_angle, tensile_strength)
        return joint

    @functools.cached_property
    def apex_tension(self) -> float:
        """The hydrostatic tension at the apex; infinite where there is none."""
        tension = 0.0 - float(self.model(1.0, 0.25)[layout.APEX])
        return math.inf if tension >= layout.HUGE else tension

    def find_fault(self) -> tuple[int, float]:
        """One of the faults in `layout`, or SOUND, and the mean stress at which it shows."""
        return loops.find_fault(self._model, self.scale)

    def evaluate(self, principal: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the kernels' `point` (F first; z is the mean stress) and dF/dσi."""
        stresses = np.array(principal, dtype=float, order="C").reshape(-1, 3)
        points, gradient = np.empty((len(stresses), layout.POINT_SIZE)), np.empty_like(stresses)
        loops.evaluate_points(self._model, stresses, points, gradient)
        return points, gradient

    def shoot(self, origins: ArrayLike, directions: ArrayLike, guess: ArrayLike | None = None) -> np.ndarray:
        """How far each ray goes before it last leaves the surface: inf if never, NaN if never inside."""
        rays = np.broadcast_arrays(np.asarray(origins, dtype=float), np.asarray(directions, dtype=float))
        starts, headings = (np.array(part, order="C").reshape(-1, 3) for part in rays)
        distances = np.empty(len(starts))
        distances[:] = self.scale + np.abs(starts).max(axis=1, initial=0.0) if guess is None else guess
        loops.shoot_rays(self._model, starts, headings, distances)
        return distances
