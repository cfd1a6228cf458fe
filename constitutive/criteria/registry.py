"""Criteria by name."""

import functools
import importlib
import pkgutil
import re
from pathlib import Path

from constitutive.compiler import cache
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.errors import MaterialError, plain_name, suggest
from constitutive.parameters import MATERIAL_KEYS

_REGISTERED: dict[str, type[Criterion]] = {}
#: The names that no user's criterion may take. The list never grows: a user's file that was written
#: before a criterion of its name was built in must go on working, so it replaces that one.
RESERVED = (
    *("hoek-brown", "que", "singh", "priest", "jiang-zhao", "pan-hudson", "li"),
    *("gao", "mohr-coulomb", "mogi-coulomb"),
)


def is_built_in(criterion: type[Criterion]) -> bool:
    return criterion.__module__.startswith("constitutive.criteria.")


def register_criterion[C: type[Criterion]](criterion: C) -> C:
    """Class decorator: make a criterion available under its `name`, in material files too.

    Args:
        criterion: a subclass of Criterion, with a lower-case name. It is returned unchanged. It replaces
            any other of that name.

    Raises:
        MaterialError: its name is reserved for a built-in criterion, or a key is one of every material.
    """
    if not (isinstance(criterion, type) and issubclass(criterion, Criterion)):
        raise MaterialError("register_criterion needs a subclass of Criterion, as in class MyRock(Criterion)")
    name = vars(criterion).get("name")
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        raise MaterialError(f"{criterion.__name__} needs a lower-case name, such as name = 'my-rock'")
    if name in RESERVED and not is_built_in(criterion):
        raise MaterialError(f"the name '{name}' belongs to a built-in criterion: choose another")
    _refuse_material_keys(criterion)
    if is_built_in(criterion):
        cache.FIXED_BY_FILES[criterion] = cache.source_digest(Path(__file__).parent)
    else:
        _import_built_in()  # first, or one of them would replace it
    _REGISTERED[name] = criterion
    return criterion


def registered_criteria() -> dict[str, type[Criterion]]:
    """Every criterion by name: the built-in ones and those registered since."""
    _import_built_in()
    return dict(sorted(_REGISTERED.items()))


def find_criterion(name: str) -> type[Criterion]:
    """The class of the criterion called `name`, whatever its case and its kind of dash.

    Raises:
        MaterialError: no criterion has that name. The message gives the nearest.
    """
    key = plain_name(name)
    if key in RESERVED:  # nothing can replace it, so the others need not be loaded
        _import_built_in(key.replace("-", "_"))
        if key in _REGISTERED:
            return _REGISTERED[key]
    known = registered_criteria()
    if key not in known:
        cure = suggest(key, known)
        raise MaterialError(
            f"criterion '{name}' is unknown: {cure}{'' if cure.endswith('?') else '.'} "
            "For one of your own, give --criteria FILE.py, or in Python import that file"
        )
    return known[key]


def _refuse_material_keys(criterion: type[Criterion]) -> None:
    """A material file holds the criterion's keys and the material's in one table."""
    for key in declared_keys(criterion):
        if key in (*MATERIAL_KEYS, "criterion", "joints"):
            cure = "call it sigma_t" if key == "tensile_strength" else "rename it"
            raise MaterialError(f"{criterion.__name__}.{key} is a key of every material already: {cure}")


@functools.cache
def _import_built_in(ending: str = "") -> None:
    package = importlib.import_module("constitutive.criteria")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        # Private modules import sympy, which a warm run does without.
        if "._" not in module.name and module.name.endswith(ending):
            importlib.import_module(module.name)
