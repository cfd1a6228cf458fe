"""Dotted keys such as "slope.angle" or "surcharge.2.pressure", and the places in a case that they name."""

import contextlib
import copy
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from constitutive.errors import suggest
from rocklode.cases.keys import TABLES
from rocklode.errors import InputError
from rocklode.studies.planning.declarations import MATERIALS, Place, common_keys, criterion_keys, keys_in

ROOTS = (*MATERIALS, *TABLES)
STAGED = ("excavation", "point")
#: Tables whose keys a bare name may mean even where the case has no such table.
ALWAYS = ("seismic", "water", "analysis")


def place_of(key: str, document: Mapping[str, Any]) -> Place:
    """Letter case counts only where it tells keys apart. A bare name will do where just one key has it."""
    place = _place_of(key.strip(), document)
    if place[0] in STAGED:
        raise InputError(
            f"{name_of(place)} belongs to `rocklode excavate`, and the final wall's factor does not depend "
            "on it: choose another key"
        )
    return place


def _place_of(key: str, document: Mapping[str, Any]) -> Place:
    if key.partition(".")[0].lower() not in ROOTS:
        known = {name_of(place): place for place in _known_places(document)}
        spelled = key.lower().replace(" ", "_")
        found = [name for name in known if name.lower().endswith(f".{spelled}") or name.lower() == spelled]
        found = [name for name in found if name.endswith(f".{key}")] or found
        found = [name for name in found if value_at(document, known[name]) is not None] or found
        if len(found) > 1:
            raise InputError(f"'{key:.60}' may mean {' or '.join(found)}: write the one you mean")
        if not found:
            names = [*known, *(name.rpartition(".")[2] for name in known if "." not in key)]
            cure = suggest(key[:60], names)
            cure = cure if cure.endswith("?") else 'write its table and its name, as in "slope.angle"'
            raise InputError(f"'{key:.60}' is not a key of the case: {cure}")
        return known[found[0]]
    return _walk(key, document)


def name_of(place: Place) -> str:
    """The dotted key. Repeated tables and the items of lists count from 1."""
    return ".".join(str(step + 1) if isinstance(step, int) else step for step in place)


def value_at(document: Any, place: Place) -> Any:
    """None where the case has nothing there."""
    with contextlib.suppress(LookupError, TypeError):
        for step in place:
            document = document[step]
        return document
    return None


def with_values(document: Mapping[str, Any], values: Mapping[Place, Any]) -> dict[str, Any]:
    """A copy of the case with these values in it. A whole table goes in before any key within it."""
    changed = copy.deepcopy(dict(document))
    for place in sorted(values, key=len):
        node: Any = changed
        try:
            for step in place[:-1]:
                node = node[step] if isinstance(step, int) else node.setdefault(step, {})
            node[place[-1]] = copy.deepcopy(values[place])
        except LookupError, TypeError, AttributeError:
            raise InputError(f"{name_of(place)} has no place in one of the tables that are varied") from None
    return changed


def _walk(key: str, document: Mapping[str, Any]) -> Place:
    place: Place = ()
    parts = key.split(".")
    while parts:
        node = value_at(document, place)
        if isinstance(node, list):
            place += (_index(node, parts, name_of(place)),)
            continue
        if not isinstance(node, Mapping | None):
            raise InputError(f"'{key:.60}' is not a key of the case: {name_of(place)} is a single value")
        # A material's name may have dots of its own.
        prefixes = [".".join(parts[:count]) for count in range(len(parts), 0, -1)]
        name = next((p for p in prefixes if p.lower() in map(str.lower, node or ())), parts[0])
        del parts[: name.count(".") + 1]
        own = criterion_keys(value_at(node, ("criterion",)), place)
        name = _spelling(name, [*(node or ()), *sorted(own)], keys_in(place))
        if place == ("materials",) and name not in (node or ()):
            cure = suggest(name[:60], node) if node else 'for a lone [material], write "material.KEY"'
            raise InputError(f"'{key:.60}' names no material of the case: {cure}")
        if node is None and name.isdigit():
            raise InputError(f"'{key:.60}' counts in {name_of(place)}, which the case does not have: add it")
        place += (name,)
    return place


def _spelling(name: str, *choices: Collection[str]) -> str:
    """The key as the first of the `choices` that has it spells it."""
    plain = name.strip().lower().replace(" ", "_")
    for known in choices:
        if found := [key for key in known if key.lower() in (name.lower(), plain)]:
            return name if name in found else found[0]
    return plain


def _index(items: list[Any], parts: list[str], name: str) -> int:
    """Takes the number from `parts`. A lone table needs none."""
    if re.fullmatch("[0-9]{1,6}", parts[0]) and 1 <= int(parts[0]) <= len(items):
        return int(parts.pop(0)) - 1
    if len(items) == 1 and isinstance(items[0], Mapping) and not parts[0].isdigit():
        return 0
    raise InputError(f"{name} has {len(items)} items: choose one by its number, from {name}.1 on")


def _known_places(document: Mapping[str, Any]) -> list[Place]:
    given = list(leaves({key: value for key, value in document.items() if key in ROOTS}))
    tables = [(name,) for name in ALWAYS] + [
        place[:-1] for place in given if _is_table(place[:-1], place[-1])
    ]
    optional: list[Place] = []
    for table in dict.fromkeys(tables):
        keys = {name for name, key in common_keys(table).items() if key.kind not in ("text", "file")}
        if table[0] in (*MATERIALS, "fault"):
            keys |= criterion_keys(value_at(document, (*table, "criterion")), table)
            keys -= {"ru"}  # that of [water]
        optional += [(*table, key) for key in sorted(keys)]
    return given + optional


def _is_table(place: Place, key: str | int) -> bool:
    """Whether what holds this key is a table with a header, and not a line or the like written as one."""
    if place and place[0] in MATERIALS:
        return key in ("criterion", "dip")
    return bool(place) and all(isinstance(step, int) for step in place[1:])


def leaves(node: Any, place: Place = ()) -> Iterator[Place]:
    """The place of each value that is no table."""
    if isinstance(node, Mapping):
        for key, value in node.items():
            yield from leaves(value, (*place, key))
    elif isinstance(node, list) and node and isinstance(node[0], Mapping):
        for index, value in enumerate(node):
            yield from leaves(value, (*place, index))
    else:
        yield place
