"""Yield criteria for rock, and everything that follows from one: strength, return mapping, envelope."""

from typing import TYPE_CHECKING

from constitutive.criteria.criterion import Criterion
from constitutive.criteria.gsi import deformation_modulus, rock_mass_constants
from constitutive.criteria.hoek_brown.family import HoekBrownFamily
from constitutive.criteria.invariants import principal_stresses
from constitutive.criteria.registry import find_criterion, register_criterion, registered_criteria
from constitutive.envelopes.plane_strain import (
    Envelope,
    MohrCoulombFit,
    equivalent_mohr_coulomb,
    plane_strain_envelope,
)
from constitutive.errors import MaterialError, ReturnMappingError
from constitutive.joints.sets import JointSet
from constitutive.joints.strength import JointStrength
from constitutive.material import Material
from constitutive.parameters import Parameter, parameter
from constitutive.plasticity.stress_update import ReturnMode, StressUpdate, update_stress
from constitutive.residual import Residual
from rocklode_errors.exports import on_first_use

if TYPE_CHECKING:
    from constitutive.point.driver import Leg, StressPath, drive_point
    from constitutive.point.laboratory import laboratory_test

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "constitutive.point.driver": "Leg StressPath drive_point",
        "constitutive.point.laboratory": "laboratory_test",
    },
)
__all__ = [
    "Criterion",
    "Envelope",
    "HoekBrownFamily",
    "JointSet",
    "JointStrength",
    "Leg",
    "Material",
    "MaterialError",
    "MohrCoulombFit",
    "Parameter",
    "Residual",
    "ReturnMappingError",
    "ReturnMode",
    "StressPath",
    "StressUpdate",
    "deformation_modulus",
    "drive_point",
    "equivalent_mohr_coulomb",
    "find_criterion",
    "laboratory_test",
    "parameter",
    "plane_strain_envelope",
    "principal_stresses",
    "register_criterion",
    "registered_criteria",
    "rock_mass_constants",
    "update_stress",
]
