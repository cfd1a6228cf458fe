"""Whether a criterion can serve as a yield surface. `kernels.checks` finds a fault, and this words it."""

import functools
from typing import TYPE_CHECKING

from constitutive.errors import MaterialError
from constitutive.plasticity.kernels import layout as found
from constitutive.yield_function import YieldFunction

if TYPE_CHECKING:
    from constitutive.plasticity.surface import Surface

UNUSABLE = {
    found.UNDEFINED: "F is undefined for some trial stresses. Write it in power form, not with a root",
    found.FAILS_UNSTRESSED: "F is positive at zero stress. "
    "It must be negative inside, with compression positive",
    found.CAPPED: "it yields under hydrostatic compression. "
    "Compression is positive, and caps are not supported",
    found.NOT_CLOSED: "its deviatoric section is not closed. Change its parameters, or use another criterion",
    found.FLAT_BEYOND_APEX: "F must be positive beyond the apex. "
    "Write it in power form, with no Max that stops it at zero",
}
NOT_CONVEX = {
    found.NOTCHED_IN_COMPRESSION: "it is re-entrant in triaxial compression",
    found.NOTCHED_IN_EXTENSION: "it is re-entrant in triaxial extension",
    found.CURVES_INWARDS: "its deviatoric section curves inwards",
    found.FALLS: "its strength falls with confinement",
    found.CURVES_UPWARDS: "its meridian curves upwards",
    found.SADDLE: "it is saddle-shaped",
    found.KINKED: "it has a re-entrant kink or a step",
}


@functools.lru_cache(maxsize=256)
def yield_surface(criterion: YieldFunction) -> Surface:
    """The criterion's surface, or a MaterialError that says why plasticity cannot use it."""
    from constitutive.plasticity.surface import Surface  # slow to load

    surface = Surface(criterion)
    if fault := _fault_of_shape(surface):
        values = ", ".join(f"{key} = {value:g}" for key, value in criterion.values.items())
        raise MaterialError(f"{criterion.name} with {values} cannot serve as a yield surface: {fault}")
    return surface


def _fault_of_shape(surface: Surface) -> str | None:
    fault, mean = surface.find_fault()
    if fault not in NOT_CONVEX:
        return UNUSABLE.get(fault)
    return (
        f"it is not convex: {NOT_CONVEX[fault]} at a mean stress of {mean:.3g} MPa. "
        "It still predicts strength; for plasticity change its parameters, or use another criterion"
    )
