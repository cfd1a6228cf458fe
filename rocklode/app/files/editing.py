"""Changing a case file's values while its comments and layout stay.

An edit has a `path` of keys and indices, and one of: `set` (a value), `insert` (an item of a list, or a
repeated table), `remove`, and `rename` (a table's new name).
"""

import contextlib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import tomlkit

from rocklode.app.files import blocks as toml
from rocklode.app.files.blocks import Block, Place
from rocklode.cases.parsing.toml_files import UNSEEN, parse_toml
from rocklode.errors import InputError

Edit = Mapping[str, Any]
#: A material's own tables. Any other mapping within a table is a value, and is written inline.
NESTED = ("joints", "damaged", "residual")


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The text after the edits. Each is made on the plain tables too, and the two must agree."""
    for edit in edits:
        wanted, found = parse_toml(text, "The case"), None
        with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
            _apply(wanted, tuple(edit["path"]), edit, edit.get("set", edit.get("insert")))
            text = _rewritten(text.translate(UNSEEN), tuple(edit["path"]), edit)
            found = tomllib.loads(text)
        if found is None or repr(_settled(found)) != repr(_settled(wanted)):
            place = ".".join(map(str, edit.get("path", ())))
            raise InputError(f"{place:.80} cannot be changed as the file is laid out: change it in the text")
    return text


def _settled(node: Any) -> Any:
    """In order, and without the tables that hold nothing, which need no header."""
    if isinstance(node, dict):
        items = ((key, _settled(node[key])) for key in sorted(node))
        return {key: value for key, value in items if value not in ({}, [])}
    return [*map(_settled, node)] if isinstance(node, list) else node


def _apply(node: Any, path: Place, edit: Edit, value: Any) -> None:
    """Make the edit on nested dicts and lists, be they plain or tomlkit's."""
    *parents, last = path
    for step, following in zip(parents, path[1:], strict=True):
        if isinstance(step, str) and step not in node:
            if "remove" in edit:
                return
            node[step] = [] if isinstance(following, int) else {}
        node = node[step]
    if "set" in edit:
        node[last] = value
    elif "insert" in edit:
        node.insert(last, value)
    elif "rename" in edit:
        if edit["rename"] in node:
            raise KeyError(edit["rename"])
        node[edit["rename"]] = node.pop(last)
    elif isinstance(last, int) or last in node:
        del node[last]


def _rewritten(text: str, path: Place, edit: Edit) -> str:
    blocks = toml.split(text)
    places = toml.places(blocks)
    within = [index for index, place in enumerate(places) if place[: len(path)] == path]
    owner = max((i for i, place in enumerate(places) if _is_above(place, path)), key=lambda i: len(places[i]))
    rest = path[len(places[owner]) :]
    if rest[0] in tomllib.loads(blocks[owner].body) or not (within or _opens_table(path, rest, edit)):
        _edit_body(blocks[owner], rest, edit)
    elif "rename" in edit:
        for block in (blocks[index] for index in within):
            block.rename([*block.names[: len(path) - 1], edit["rename"], *block.names[len(path) :]])
    else:
        at = within[0] if within else _end_of_kin(places, path)
        if "insert" not in edit:
            blocks = [block for index, block in enumerate(blocks) if index not in within]
        if "remove" not in edit:
            blocks[at:at] = _new_blocks(path, edit)
            if (before := toml.join(blocks[:at])) and not before.endswith("\n\n"):
                blocks[at - 1].body += "\n"
        return toml.join(blocks).rstrip("\n") + "\n"
    return toml.join(blocks)


def _is_above(place: Place, path: Place) -> bool:
    return len(place) < len(path) and path[: len(place)] == place


def _is_table(path: Place, value: Any) -> bool:
    names = [step for step in path if isinstance(step, str)]
    has_header = len(names) == 1 + (names[0] == "materials") or names == ["materials"] or names[-1] in NESTED
    items = value if isinstance(value, list) and value else [value]
    return has_header and all(isinstance(item, dict) for item in items)


def _opens_table(path: Place, rest: Place, edit: Edit) -> bool:
    """Whether the edit needs a header that the file lacks."""
    return "remove" not in edit and (len(rest) > 1 or _is_table(path, edit.get("set", edit.get("insert"))))


def _end_of_kin(places: list[Place], path: Place) -> int:
    """After the last block that shares most of the path."""

    def shared(place: Place) -> int:
        return max(depth for depth in range(len(path) + 1) if place[:depth] == path[:depth])

    return 1 + max(range(len(places)), key=lambda index: (shared(places[index]), index))


def _new_blocks(path: Place, edit: Edit) -> list[Block]:
    value = edit.get("set", edit.get("insert"))
    return list(
        _blocks_of(path, value) if _is_table(path, value) else _blocks_of(path[:-1], {path[-1]: value})
    )


def _blocks_of(path: Place, value: Any) -> Iterator[Block]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _blocks_of((*path, index), item)
        return
    tables = {key: item for key, item in value.items() if _is_table((*path, key), item)}
    lines = [_line(key, item) for key, item in value.items() if key not in tables]
    header = toml.header_of([step for step in path if isinstance(step, str)], isinstance(path[-1], int))
    yield Block("", header + "\n", "".join(lines) + "\n")
    for key, item in tables.items():
        yield from _blocks_of((*path, key), item)


def _line(key: Any, value: Any) -> str:
    return f"{toml.key_text(key)} = {toml.value_text(value)}\n"


def _edit_body(block: Block, path: Place, edit: Edit) -> None:
    value = edit.get("set", edit.get("insert"))
    if "set" in edit and path[0] not in tomllib.loads(block.body):
        # After the last key, and so before any comments that close the table.
        lines = re.findall(r".*\n", block.body)
        keys = [i for i, line in enumerate(lines, 1) if line.strip() and not line.lstrip().startswith("#")]
        at = keys[-1] if keys else 0 if block.header else len(lines)
        lines.insert(at, _line(path[0], value) + "\n" * (not keys and not block.header))
        block.body = "".join(lines)
    else:
        body = tomlkit.parse(block.body)
        _apply(body, path, edit, None if value is None else tomlkit.value(toml.value_text(value)))
        block.body = body.as_string()
