"""What a case file declares about each place in it: the keys that a table may have, and their units."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

from constitutive import MaterialError, Parameter, find_criterion, registered_criteria
from constitutive.criteria.criterion import declared_keys
from constitutive.joints.laws import JOINT_LAWS, Coulomb, find_joint_law
from constitutive.joints.sets import ANGLE_KEYS
from constitutive.joints.strength import STRENGTH_KEYS
from constitutive.parameters import GROUND_KEYS, MATERIAL_KEYS
from constitutive.residual import RESIDUAL_KEYS
from rocklode.cases.keys import TABLES, Key
from rocklode.cases.parsing.keys import number_keys

Place = tuple[str | int, ...]
MATERIALS = ("material", "materials")
#: The kinds of key whose value may be the name of a file.
FILE_KINDS = ("line", "lines", "level or line", "polygon", "file")
WATER_TABLE = Key("the material's own water table", "level or line", "m")


def declaration(place: Place) -> Key | None:
    """That of the key at this place, or of the list or inline table that it is a part of."""
    for end in range(len(place), 1, -1):
        if key := keys_in(place[: end - 1]).get(str(place[end - 1])):
            return key
    return None


def unit_of(place: Place, document: Mapping[str, Any]) -> str:
    """The unit of a bare number at this place of a case, or "" where it has none or none is known."""
    if own := _own_criterion(place, document).get(str(place[-1])):
        return own.unit
    key = declaration(place)
    # A line that is written as a table may have a unit of its own.
    return key.unit if key and (key.kind not in FILE_KINDS or "points" not in place[1:]) else ""


def keys_in(table: Place) -> dict[str, Key]:
    """The keys that the table may have, under any criterion."""
    if not table or table == ("materials",):
        return {}
    if table[0] in (*MATERIALS, "fault"):
        kinds = JOINT_LAWS if is_plane(table) else registered_criteria()
        return _of_criteria(kinds.values()) | common_keys(table)
    return common_keys(table)


def common_keys(table: Place) -> dict[str, Key]:
    """The keys that the table may have beside those of a criterion."""
    if is_residual(table):
        return number_keys(RESIDUAL_KEYS)
    own = dict(TABLES[str(table[0])].keys) if table[0] in TABLES else {}
    if is_plane(table):
        return number_keys(STRENGTH_KEYS) | (own or number_keys(ANGLE_KEYS) | {"dips": Key("side", "choice")})
    return (
        own
        if table[0] not in MATERIALS
        else number_keys(MATERIAL_KEYS | GROUND_KEYS) | {"water_table": WATER_TABLE}
    )


def criterion_keys(name: object, table: Place) -> set[str]:
    """The keys that a criterion takes in that table; none for a name that is unknown."""
    return set(_declared_by(name, table))


def _own_criterion(place: Place, document: Any) -> Mapping[str, Parameter]:
    """The keys of the criterion that is named nearest above a place. Criteria may differ on a key's unit."""
    name = None
    with contextlib.suppress(LookupError, TypeError):
        for step in place[:-1]:
            document = document[step]
            if isinstance(document, Mapping):
                name = document.get("criterion", name if step in ("residual", "damaged") else None)
    return _declared_by(name, place[:-1]) if place[0] in (*MATERIALS, "fault") else {}


def _declared_by(name: object, table: Place) -> Mapping[str, Parameter]:
    with contextlib.suppress(MaterialError):
        return declared_keys(
            find_joint_law(str(name or Coulomb.name)) if is_plane(table) else find_criterion(str(name))
        )
    return {}


def is_plane(table: Place) -> bool:
    """Whether the table is a fault or a set of joints."""
    return table[:1] == ("fault",) or "joints" in _within(table)


def is_residual(place: Place) -> bool:
    """Whether the place is, or lies in, a table of residual strength."""
    return "residual" in _within(place)


def _within(table: Place) -> Place:
    """The steps below a table's header. A material may itself be called "joints"."""
    return table[1 + (table[:1] == ("materials",)) :]


def _of_criteria(kinds: Iterable[Any]) -> dict[str, Key]:
    """Where criteria differ on a key's unit, it has none."""
    keys: dict[str, Key] = {}
    for kind in kinds:
        for name, key in number_keys(declared_keys(kind)).items():
            if keys.setdefault(name, key).unit != key.unit:
                keys[name] = Key(key.help)
    return keys
