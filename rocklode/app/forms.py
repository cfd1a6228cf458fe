"""The page's forms, from the declarations that the case reader uses.

A form has a `title`, `keys`, and perhaps `variants`, which are further keys for each criterion, and
`children`, which are the tables within it.
"""

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import Any

from constitutive import MaterialError, registered_criteria
from constitutive.calibration.data import CONVENTIONS
from constitutive.export.targets import TARGETS
from constitutive.joints.laws import JOINT_LAWS, Coulomb
from constitutive.joints.sets import ANGLE_KEYS, SIDES
from constitutive.joints.strength import STRENGTH_KEYS
from constitutive.parameters import GROUND_KEYS, MATERIAL_KEYS
from constitutive.residual import RESIDUAL_KEYS
from constitutive.units import STRESS_UNITS
from constitutive.yield_function import YieldFunction, declared_keys
from rocklode.cases.keys import TABLES, Key
from rocklode.cases.parsing.keys import number_keys
from rocklode.cases.parts.geometry import GEOMETRIES
from rocklode.presentation.unit_systems import SYSTEMS
from rocklode.units import UNITS

Form = dict[str, Any]


def declarations() -> dict[str, Any]:
    """All that the page needs to know of case files, units and exports."""
    forms = {name: _form(table.title, table.keys, repeats=table.repeats) for name, table in TABLES.items()}
    forms["fault"] = _with_strength(forms["fault"])
    units = Key("units of results and of the drawing", "choice", default="si", choices=tuple(SYSTEMS))
    return {
        "forms": {"output": _form("Output", {"units": units})} | forms,
        "head": _form("Case", {"title": Key("heads the report", "text")}),
        "material": _material(),
        "geometries": GEOMETRIES,
        "units": UNITS,
        "systems": {name: system.get("m", ("m", 1.0)) for name, system in SYSTEMS.items()},
        "stress_units": list(STRESS_UNITS),
        "targets": {name: target.title for name, target in TARGETS.items()},
    }


def _material() -> Form:
    criteria = registered_criteria()
    keys = {"criterion": Key("the law of its strength", "choice", required=True, choices=tuple(criteria))}
    keys |= number_keys(MATERIAL_KEYS | GROUND_KEYS)
    keys["unit_weight"] = dataclasses.replace(keys["unit_weight"], required=True)
    keys["water_table"] = Key("a water table of its own: a level, or a line", "level or line", "m")
    keys["joint_angle"] = Key("angle at which a fitted relation is taken", unit="degrees")
    keys["joint_convention"] = Key("how that is measured", "choice", choices=tuple(CONVENTIONS))
    keys["joint_direction"] = Key("direction at which a fitted relation is taken", unit="degrees")
    joints = number_keys(ANGLE_KEYS) | {
        "dip": Key.of(ANGLE_KEYS["dip"], required=True),
        "dips": Key("which way they dip", "choice", choices=tuple(SIDES)),
        "name": Key("for messages and reports", "text"),
    }
    children = {
        "joints": _with_strength(_form("Joints", joints, repeats=True)),
        "residual": _residual(),
        "damaged": _form("When damaged", number_keys(MATERIAL_KEYS)) | {"inherits": True},
    }
    return _form("Material", keys) | {"variants": _variants(criteria), "children": children}


def _with_strength(form: Form) -> Form:
    law = Key("the law of its strength", "choice", default=Coulomb.name, choices=tuple(JOINT_LAWS))
    keys = form["keys"] | _form("", {"criterion": law, **number_keys(STRENGTH_KEYS)})["keys"]
    residual = _residual(without="cohesion_gradient")
    return form | {"keys": keys, "variants": _variants(JOINT_LAWS), "children": {"residual": residual}}


def _residual(without: str = "") -> Form:
    """A form that `inherits` may give any key of its owner's criterion, and needs none."""
    keys = {name: key for name, key in number_keys(RESIDUAL_KEYS).items() if name != without}
    return _form("Residual strength", keys) | {"inherits": True}


def _variants(kinds: Mapping[str, type[YieldFunction]]) -> dict[str, Form]:
    variants = {}
    for name, kind in kinds.items():
        keys, start = number_keys(declared_keys(kind)), _starting_keys(kind)
        for key in start.keys() - kind.alternative_keys.keys():
            keys[key] = dataclasses.replace(keys[key], required=True)
        if "unit" in keys:  # a file names it, and the law holds its size
            del start["unit"]
            keys["unit"] = Key(
                "unit of the law's constants", "choice", default="MPa", choices=(*STRESS_UNITS,)
            )
        variants[name] = _form(name, keys) | {"start": start}
    return variants


def _starting_keys(kind: type[YieldFunction]) -> dict[str, float]:
    """Typical values; of such keys as gsi and mi, where they can stand for the parameters."""
    own = {key: declared.typical for key, declared in kind.parameters().items()}
    others = {key: declared.typical for key, declared in kind.alternative_keys.items()}
    with contextlib.suppress(MaterialError):
        replaced = kind.resolve_keys(dict(others))
        return {key: value for key, value in own.items() if key not in replaced} | others
    return own


def _form(title: str, keys: Mapping[str, Key], repeats: bool = False) -> Form:
    return {"title": title, "repeats": repeats, "keys": {name: _field(key) for name, key in keys.items()}}


def _field(key: Key) -> dict[str, Any]:
    field = {name: getattr(key, name) for name in ("help", "kind", "unit", "required", "default", "choices")}
    if not key.limits:
        return field
    words = key.limits.range_text.removesuffix(key.limits.unit).strip()
    return field | {"typical": key.limits.typical, "range": words}
