"""Gathering the nodes, elements and sets of an Abaqus model from its keywords."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from meshes.errors import GeometryError
from meshes.formats.abaqus.keywords import Keyword

Label = tuple[str, int]  # the instance (in lower case; "" for the model itself) and the number
PLANE_KINDS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
# Keywords that would change the mesh, so that passing over them would give another one.
GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system")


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

    @classmethod
    def of(cls, keywords: list[Keyword]) -> "Model":
        """The model that a file's keywords describe."""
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
        if not model.elements and len(parts) == 1:
            for keyword in parts.popitem()[1]:
                model._take(keyword, "")
        return model

    def _instance(self, instance: Keyword, keywords: list[Keyword]) -> None:
        scope = instance.option("name").lower()
        for keyword in keywords:
            self._take(keyword, scope)
        labels = [label for label in self.nodes if label[0] == scope]
        points = np.array([self.nodes[label] for label in labels]).reshape(-1, 3)
        for where, words in instance.rows:
            with _at(where, words):
                points = _moved(points, [_real(word) for word in words])
        self.nodes.update(zip(labels, points.tolist(), strict=True))

    def _take(self, keyword: Keyword, scope: str) -> None:
        cylindrical = keyword.name == "node" and keyword.options.get("system", "R").upper() != "R"
        if (keyword.name in GENERATORS and keyword.rows) or cylindrical:
            raise GeometryError(
                f"{keyword.where}: this *{keyword.name.upper()} is not read. "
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
        elif keyword.name == "surface" and keyword.options.get("type", "element").lower() == "element":
            for where, (name, *side) in keyword.rows:
                if side and re.fullmatch("[Ss][1-4]", side[0]):
                    faces = [
                        (label, int(side[0][1]) - 1) for label in self._members("elset", name, scope, where)
                    ]
                    self.faces.setdefault(keyword.option("name"), []).extend(faces)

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
        for where, words in keyword.rows:
            if "generate" in keyword.options:
                with _at(where, words):
                    first, last, step = map(int, [*words, "1"][:3])
                    numbers = range(first, last + 1, step)
                known = self.nodes if keyword.name == "nset" else self.elements
                short = len(numbers) <= len(known)
                yield from ((scope, n) for n in (numbers if short else (n for _, n in known if n in numbers)))
            else:
                for word in filter(None, words):
                    yield from self._members(keyword.name, word, scope, where)

    def _members(self, kind: str, word: str, scope: str, where: str) -> list[Label]:
        """What a number, a set's name, or either after "instance." stands for."""
        for instance, name in ((scope, word.lower()), word.lower().rpartition(".")[::2]):
            if name.isdecimal():
                return [(instance, int(name))]
            if (kind, instance, name) in self.sets:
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
    except (ValueError, IndexError) as error:
        raise GeometryError(
            f"{where}: '{', '.join(words)[:80]}' is not the list of numbers expected."
        ) from error
