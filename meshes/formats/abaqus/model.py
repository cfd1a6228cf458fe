"""Gathering the nodes, elements and sets of an Abaqus model from its keywords."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from meshes.errors import GeometryError
from meshes.formats.abaqus.keywords import GENERATORS, Keyword
from meshes.formats.common import check_size

Label = tuple[str, int]  # the instance (in lower case; "" for the model itself) and the number
PLANE_KINDS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}


@dataclass
class Model:
    """Instances laid side by side. Sets are keyed by (kind, instance, name in lower case)."""

    nodes: dict[Label, list[float]] = field(default_factory=dict)
    elements: dict[Label, tuple[str, list[Label], str]] = field(default_factory=dict)  # kind, nodes, place
    sets: dict[tuple[str, str, str], dict[Label, None]] = field(default_factory=dict)
    titles: dict[tuple[str, str, str], str] = field(default_factory=dict)  # of the sets that users named
    sections: list[tuple[tuple[str, str, str], str]] = field(default_factory=list)  # set, material
    faces: dict[str, list[tuple[Label, int]]] = field(default_factory=dict)  # surfaces: element, side
    types: set[str] = field(default_factory=set)
    removed: set[Label] = field(default_factory=set)  # by *MODEL CHANGE, at the end of the last step
    scopes: dict[str, str] = field(default_factory=lambda: {"": "Assembly"})  # as they are spelled
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, keywords: list[Keyword]) -> Model:
        """The model that a file's keywords describe."""
        check_size(sum(k.count_rows() for k in keywords if k.name == "element" and _kind(k)[0] != "line"))
        model, stream = cls(), iter(keywords)
        parts: dict[str, list[Keyword]] = {}
        for keyword in stream:
            if keyword.name == "part":
                parts[keyword.option("name").lower()] = _until_end(keyword, stream)
            elif keyword.name == "instance":
                if (part := parts.get(keyword.option("part").lower())) is None:
                    raise GeometryError(f"{keyword.where}: the file has no part '{keyword.option('part')}'.")
                model._instance(keyword, part + _until_end(keyword, stream))
            else:
                model._take(keyword, "")
        if not model.elements and len(parts) > 1:
            raise GeometryError(
                "The file has several parts, and no *INSTANCE that places them. Assemble them."
            )
        if not model.elements and parts:
            for keyword in parts.popitem()[1]:
                model._take(keyword, "")
        return model

    def _instance(self, instance: Keyword, keywords: list[Keyword]) -> None:
        scope = instance.option("name").lower()
        self.scopes[scope] = instance.option("name")
        for keyword in keywords:
            self._take(keyword, scope)
        check_size(sum(kind != "line" for kind, *_ in self.elements.values()))
        labels = [label for label in self.nodes if label[0] == scope]
        points = np.array([self.nodes[label] for label in labels]).reshape(-1, 3).clip(-1e100, 1e100)
        for where, words in instance.rows:
            with _at(where, words):
                points = _moved(points, [_real(word) for word in words])
        self.nodes.update(zip(labels, points.tolist(), strict=True))

    def _take(self, keyword: Keyword, scope: str) -> None:
        cylindrical = keyword.name == "node" and not keyword.is_set_to("system", "rectangular")
        if (keyword.name in GENERATORS and (keyword.blocks or keyword.name != "system")) or cylindrical:
            raise GeometryError(
                f"{keyword.where}: this {keyword.title} is not read. "
                "Export the mesh with every node and element listed, in rectangular coordinates."
            )
        if keyword.name == "node":
            self._set(keyword, "nset", scope).update(dict.fromkeys(self._nodes(keyword, scope)))
        elif keyword.name == "element":
            self._set(keyword, "elset", scope).update(dict.fromkeys(self._elements(keyword, scope)))
        elif keyword.name in ("nset", "elset"):
            self._set(keyword, keyword.name, scope).update(dict.fromkeys(self._listed(keyword, scope)))
        elif keyword.name == "solidsection":
            self.sections.append(
                (("elset", scope, keyword.option("elset").lower()), keyword.options.get("material", ""))
            )
        elif keyword.name == "surface" and keyword.is_set_to("type", "element"):
            self._surface(keyword, scope)
        elif keyword.name == "modelchange" and keyword.is_set_to("type", "element"):
            self._change(keyword, scope)

    def _surface(self, keyword: Keyword, scope: str) -> None:
        title, rows = keyword.option("name"), list(keyword.rows)
        if keyword.options.keys() & {"combine", "crop"} or any(len(words) < 2 for _, words in rows):
            self.notes.append(
                f"The surface '{title}' does not list the sides of its elements, and is not read."
            )
            return
        for where, (name, side, *_) in rows:
            if re.fullmatch("[Ss][1-4]", side):
                faces = [(label, int(side[1]) - 1) for label in self._members("elset", name, scope, where)]
                self.faces.setdefault(title, []).extend(faces)

    def _change(self, keyword: Keyword, scope: str) -> None:
        words = [(word, where) for where, row in keyword.rows for word in filter(None, row)]
        labels = {label for word, where in words for label in self._members("elset", word, scope, where)}
        if missing := labels - self.elements.keys():
            raise GeometryError(
                f"{keyword.where}: {keyword.title} names element {min(missing)[1]}, which the file lacks."
            )
        if "add" in keyword.options:
            self.removed -= labels
        elif "remove" in keyword.options:
            self.removed |= labels
        elif labels:
            raise GeometryError(f"{keyword.where}: {keyword.title} needs ADD or REMOVE.")

    def _set(self, keyword: Keyword, kind: str, scope: str) -> dict[Label, None]:
        key = kind, scope, (name := keyword.options.get(kind, "")).lower()
        if name and "internal" not in keyword.options:
            self.titles.setdefault(key, name)
        return self.sets.setdefault(key, {})

    def _nodes(self, keyword: Keyword, scope: str) -> Iterator[Label]:
        for where, words in keyword.rows:
            if len(words) == 5:
                raise GeometryError(
                    f"{where}: this node has four coordinates. Replace each decimal comma by a point."
                )
            with _at(where, words):
                label, point = (scope, int(words[0])), [*map(_real, words[1:4]), 0.0, 0.0, 0.0][:3]
            if self.nodes.setdefault(label, point) != point:
                raise GeometryError(f"{where}: node {label[1]} is defined twice. Renumber the nodes.")
            yield label

    def _elements(self, keyword: Keyword, scope: str) -> Iterator[Label]:
        self.types.add(keyword.option("type").upper())
        kind, count = _kind(keyword)
        numbers: list[int] = []
        for where, words in keyword.rows:
            with _at(where, words):
                numbers += map(int, words)
            if len(numbers) > count + 1:
                break
            if len(numbers) == count + 1:
                label, *nodes = ((scope, number) for number in numbers)
                if self.elements.setdefault(label, (kind, nodes, where))[1] != nodes:
                    raise GeometryError(
                        f"{where}: element {label[1]} is defined twice. Renumber the elements."
                    )
                numbers = []
                yield label
        if numbers:
            raise GeometryError(
                f"{where}: element {numbers[0]} does not have the {count} nodes of its type. "
                "The file may be truncated; export it again."
            )

    def _listed(self, keyword: Keyword, scope: str) -> Iterator[Label]:
        scope = keyword.options.get("instance", scope).lower()
        if keyword.name == "nset" and "elset" in keyword.options:
            members = self._members("elset", keyword.option("elset"), scope, keyword.where)
            yield from (
                node for label in members if label in self.elements for node in self.elements[label][1]
            )
        for where, words in keyword.rows:
            if "generate" in keyword.options:
                with _at(where, words):
                    first, last, step = int(words[0]), int(words[1]), int([*words, ""][2] or 1)
                    numbers = range(first, last + 1, step)
                known = self.nodes if keyword.name == "nset" else self.elements
                short = abs(last - first) <= len(known) * abs(step)
                yield from ((scope, n) for n in (numbers if short else [n for _, n in known if n in numbers]))
            else:
                for word in filter(None, words):
                    yield from self._members(keyword.name, word, scope, where)

    def _members(self, kind: str, word: str, scope: str, where: str) -> list[Label]:
        """What a number, a set's name, or either after "instance." stands for."""
        for instance, name in ((scope, word.lower()), word.lower().rpartition(".")[::2]):
            if name.isdecimal() and len(name) < 20:
                return [(instance, int(name))]
            if name and (kind, instance, name) in self.sets:
                return list(self.sets[kind, instance, name])
        raise GeometryError(
            f"{where}: there is no set '{word}' before this line. Define it, or remove it here."
        )


def _until_end(opening: Keyword, stream: Iterator[Keyword]) -> list[Keyword]:
    keywords: list[Keyword] = []
    for keyword in stream:
        if keyword.name == "end" + opening.name:
            return keywords
        keywords.append(keyword)
    raise GeometryError(f"{opening.where}: this *{opening.name.upper()} never ends; the file is truncated.")


def _kind(keyword: Keyword) -> tuple[str, int]:
    """The cell kind and node count of an element type."""
    name = keyword.option("type").upper()
    plane = re.match(r"(?:CPEG?|CPS|CAX|DC2D|M3D|STRI|S)(\d)", name)
    if plane and int(plane[1]) in PLANE_KINDS:
        return PLANE_KINDS[int(plane[1])], int(plane[1])
    if line := re.match(r"T[23]D([23])|B[23]([12])", name):
        return "line", int(line[1]) if line[1] else int(line[2]) + 1
    cause = "makes this a 3D mesh" if "3D" in name else "is not read"
    raise GeometryError(
        f"{keyword.where}: element type {name} {cause}. Export a plane section of CPE3, CPE4, CPE6 or CPE8."
    )


def _real(word: str) -> float:
    return float(word.lower().replace("d", "e") or 0)


def _moved(points: np.ndarray, values: list[float]) -> np.ndarray:
    """Apply one data line of *INSTANCE: a translation, or a rotation about the axis from a to b."""
    if not all(abs(value) < 1e12 for value in values) or (len(values) > 3 and values[:3] == values[3:6]):
        raise ValueError("no translation or axis")
    if len(values) <= 3:
        return points + np.pad(values, (0, 3 - len(values)))
    origin, angle = np.array(values[:3]), math.radians(values[6])
    axis = (values[3:6] - origin) / math.dist(values[3:6], origin)
    along = np.outer((points - origin) @ axis, axis)
    across = points - origin - along
    return origin + along + across * math.cos(angle) + np.cross(axis, across) * math.sin(angle)


@contextmanager
def _at(where: str, words: list[str]) -> Iterator[None]:
    try:
        yield
    except (ValueError, IndexError, OverflowError) as error:
        raise GeometryError(
            f"{where}: '{', '.join(words)[:80]}' is not the list of numbers expected."
        ) from error
