"""The files on which a study's answers depend: meshes, profiles and users' criteria."""

import contextlib
import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from meshes.errors import GeometryError
from meshes.formats.abaqus.keywords import included_files
from rocklode.cases.keys import TABLES
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError
from rocklode.plugins import criteria_from_environment
from rocklode.studies.planning.declarations import FILE_KINDS, Place
from rocklode.studies.planning.keys import leaves, value_at

FILE_KEYS = {"file", "water_table"} | {
    name for table in TABLES.values() for name, key in table.keys.items() if key.kind in FILE_KINDS
}
ABAQUS_INPUT = re.compile(rb'^[ \t]*\*[^*\r\n]*\binput\s*=\s*"?([^",\r\n]+)', re.IGNORECASE | re.MULTILINE)


class Attachments:
    """Finds the files that cases name. `files` gathers them all, with those that they include."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.criteria = [Path(name).resolve() for name in criteria_from_environment()]
        self.files: dict[Path, str] = {}
        self._common = [*map(self._digest, self.criteria)]

    def named_in(self, document: Mapping[str, Any]) -> dict[Place, Path]:
        """The files that exist. The case's reader reports the others."""
        found = {}
        for place, name in _file_names(document):
            with contextlib.suppress(OSError, InputError):
                if (path := Table({"file": name}, folder=self.folder).path("file")).is_file():
                    found[place] = path.resolve()
        return found

    def fingerprint(self, document: Mapping[str, Any]) -> str:
        """Changes with the case's inputs, but not its title, output or layout. Stored studies rely on it."""
        inputs = {key: value for key, value in document.items() if key != "output"}
        case = json.dumps({**inputs, "title": None}, default=str)
        contents = sorted((str(place), self._digest(path)) for place, path in self.named_in(document).items())
        parts = [json.loads(case, parse_int=float), contents, self._common]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]

    def _digest(self, path: Path) -> str:
        if path not in self.files:
            content = path.read_bytes()
            self.files[path] = ""  # ends a circle of includes
            is_deck = path.suffix.lower() == ".inp"
            named = _named_inputs(path, content) if is_deck else []
            included = "".join(map(self._digest, named))
            # The reader also finds files in another letter case or folder. Stored digests have these last.
            with contextlib.suppress(GeometryError):
                read = [other.resolve() for other in included_files(path)] if is_deck else []
                included += "".join(self._digest(other) for other in read if other not in self.files)
            self.files[path] = hashlib.sha256(content + included.encode()).hexdigest()
        return self.files[path]


def _named_inputs(deck: Path, content: bytes) -> list[Path]:
    names = (
        name.decode(errors="replace").strip().replace("\\", "/") for name in ABAQUS_INPUT.findall(content)
    )
    return [path.resolve() for name in names if (path := deck.parent / name).is_file()]


def _file_names(document: Mapping[str, Any]) -> Iterator[tuple[Place, str]]:
    for place in leaves(document):
        if place[-1] in FILE_KEYS and isinstance(name := value_at(document, place), str):
            yield place, name
