"""Calls to compiled routines through ctypes, each made as its host makes it.

Arrays are in the host's own conventions. Each call updates `stress` and `state` in place.
"""

import ctypes
import dataclasses
from typing import Any

import numpy as np

from constitutive.plasticity.kernels.layout import PLASTIC_STRAIN

_POINTER = ctypes.c_void_p
_USER_MOD = """IDTask iMod IsUndr iStep iTer iEl Int X Y Z Time0 dTime Props Sig0 Swp0 StVar0 dEps D BulkW
Sig Swp StVar ipl nStat NonSym iStrsDep iTimeDep iTang iPrjDir iPrjLen iAbort"""
_UMAT = """STRESS STATEV DDSDDE SSE SPD SCD RPL DDSDDT DRPLDE DRPLDT STRAN DSTRAN TIME DTIME TEMP DTEMP
PREDEF DPRED CMNAME NDI NSHR NTENS NSTATV PROPS NPROPS COORDS DROT PNEWDT CELENT DFGRD0 DFGRD1
NOEL NPT LAYER KSPT KSTEP KINC"""


@dataclasses.dataclass(frozen=True)
class Reply:
    """`tangent[i, j]` is dσi/dεj. `refused` is whether a fault was reported by the host's means."""

    tangent: np.ndarray
    refused: bool


class _State(ctypes.Structure):
    _fields_ = tuple(
        (name, _POINTER)
        for name in (
            "strain",
            "stress",
            "density",
            "properties",
            "variables",
            "stored",
            "dissipated",
            "external",
        )
    )


class _Data(ctypes.Structure):
    _fields_ = (
        ("error", ctypes.c_char_p),
        ("dt", ctypes.c_double),
        *((name, _POINTER) for name in ("K", "rdt", "speed_of_sound")),
        ("s0", _State),
        ("s1", _State),
    )


def address(array: np.ndarray | None) -> ctypes.c_void_p:
    return _POINTER(None if array is None else array.ctypes.data)


def _call_fortran(library: ctypes.CDLL, entry: str, order: str, given: dict[str, Any]) -> dict[str, Any]:
    """Pass everything by reference: None as a null pointer, and zeros for what is not given."""
    arrays = {
        name: np.array([value], np.int32 if isinstance(value, int) else float)
        if np.isscalar(value)
        else value
        for name, value in given.items()
    }
    spare = np.zeros(16)
    unused = address(spare)
    function = getattr(library, f"{entry}_", None) or getattr(library, entry)
    function.restype = None
    function(
        *(address(arrays[name]) if name in arrays else unused for name in order.split()), ctypes.c_size_t(80)
    )
    return arrays


def call_umat(library: ctypes.CDLL, **arguments: Any) -> dict[str, Any]:
    """UMAT as Abaqus calls it. Give at least STRESS, STATEV, DSTRAN and PROPS. Returns the arguments."""
    count = len(arguments["STRESS"])
    sizes = {"NDI": 3, "NSHR": count - 3, "NTENS": count}
    sizes |= {"NSTATV": len(arguments["STATEV"]), "NPROPS": len(arguments["PROPS"])}
    numbers = dict.fromkeys(("NOEL", "NPT", "KSTEP", "KINC"), 1)
    others = {"DDSDDE": np.full((count, count), np.nan, order="F"), "DROT": np.eye(3), "PNEWDT": 1e36}
    return _call_fortran(
        library, "umat", _UMAT, sizes | numbers | others | {"SSE": 0.0, "SPD": 0.0} | arguments
    )


def call_udsm(library: ctypes.CDLL, task: int, **arguments: Any) -> dict[str, Any]:
    """One task of User_Mod. Returns the arguments."""
    flags = dict.fromkeys(("IsUndr", "ipl", "nStat", "NonSym", "iStrsDep", "iTimeDep", "iTang", "iAbort"), 0)
    others = {"IDTask": task, "iMod": 1, "D": np.full((6, 6), np.nan, order="F"), "BulkW": 0.0, "Swp": 0.0}
    return _call_fortran(library, "user_mod", _USER_MOD, flags | others | arguments)


def call_mgis(
    function: Any,
    properties: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    state: np.ndarray,
    request: float = 4.0,
) -> dict[str, Any]:
    """One step from zero strain. Returns the `status`, the tangent `K`, `rdt` and the `error` message."""
    count = len(stress)
    stiffness, ratio, error = np.zeros((count, count)), np.ones(1), ctypes.create_string_buffer(512)
    stiffness[0, 0] = request
    unstrained, old_stress, old_state, spare = np.zeros(count), stress.copy(), state.copy(), np.ones(4)
    data = _Data(
        ctypes.cast(error, ctypes.c_char_p),
        1.0,
        *map(address, (stiffness, ratio, spare)),
        _State(*map(address, (unstrained, old_stress, spare, properties, old_state, spare, spare, spare))),
        _State(*map(address, (strain, stress, spare, properties, state, spare, spare, spare))),
    )
    status = function(ctypes.byref(data))
    return {"status": status, "K": stiffness, "rdt": ratio[0], "error": error.value.decode()}


@dataclasses.dataclass(frozen=True)
class Caller:
    """One stress update of any target's library. `name` prefixes the functions of the C and MGIS targets."""

    library: ctypes.CDLL
    target: str
    name: str

    def __call__(
        self, properties: np.ndarray, strain: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> Reply:
        reply: Reply = getattr(self, f"_{self.target}")(properties, strain, stress, state)
        return reply

    def _umat(
        self, properties: np.ndarray, strain: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> Reply:
        given = call_umat(self.library, STRESS=stress, STATEV=state, DSTRAN=strain, PROPS=properties)
        return Reply(given["DDSDDE"], given["PNEWDT"][0] < 1)

    def _udsm(
        self, properties: np.ndarray, strain: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> Reply:
        start = {"Props": properties, "Sig0": stress.copy(), "StVar0": state.copy(), "dEps": strain}
        tasks = [call_udsm(self.library, task, Sig=stress, StVar=state, **start) for task in (1, 3, 2)]
        return Reply(tasks[1]["D"], any(given["iAbort"][0] for given in tasks))

    def _mgis(
        self, properties: np.ndarray, strain: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> Reply:
        function = self.library[f"{self.name}_{'PlaneStrain' if len(stress) == 4 else 'Tridimensional'}"]
        given = call_mgis(function, properties, strain, stress, state[: PLASTIC_STRAIN + len(stress)])
        return Reply(given["K"], given["status"] != 1)

    def _c(self, properties: np.ndarray, strain: np.ndarray, stress: np.ndarray, state: np.ndarray) -> Reply:
        model, tangent = self.prepare(properties), np.zeros((len(stress), len(stress)))
        arrays = map(address, (strain, stress, state, tangent))
        return Reply(tangent, self.library[f"{self.name}_update"](address(model), len(stress), *arrays) < 0)

    def prepare(self, properties: np.ndarray) -> np.ndarray:
        """The C target's model, in an array that is larger than any criterion needs."""
        model = np.zeros(4096)
        self.library[f"{self.name}_prepare"](address(properties), address(model))
        return model
