"""One table of a case file, read with checks whose messages name the key."""

import contextlib
import dataclasses
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from constitutive.errors import suggest
from meshes.geometry.view import View
from rocklode.errors import InputError, located
from rocklode.tables import Reading
from rocklode.units import quantity

MAX_TEXT = 500


@dataclasses.dataclass(frozen=True)
class Table:
    """`label` is the table's header. All tables of one file share the rest.

    That is its `folder`, its `warnings`, the `readings` of the files that its keys name, and the `view` in
    which their lines lie.
    """

    keys: Mapping[str, Any]
    label: str = ""
    folder: Path = Path()
    warnings: list[str] = dataclasses.field(default_factory=list)
    readings: dict[str, Reading] = dataclasses.field(default_factory=dict)
    view: View = dataclasses.field(default_factory=lambda: View(on_ground=True))

    def __contains__(self, key: str) -> bool:
        return key in self.keys

    def __getitem__(self, key: str) -> Any:
        if key not in self.keys:
            raise self.error(f"needs {key}")
        return self.keys[key]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.label} {message}".strip())

    def warn(self, message: str) -> None:
        if (text := f"{self.label} {message}".strip()) not in self.warnings:
            self.warnings.append(text)

    def record(self, reading: Reading) -> None:
        """Keep the account of a file, and warn of its doubts."""
        self.readings[self.label] = reading
        for doubt in reading.doubts:
            self.warn(doubt)

    @contextlib.contextmanager
    def blamed(self, key: str = "") -> Iterator[None]:
        """Name this table, and perhaps a key, in any input error of the block."""
        with located(f"{self.label} {key}".strip()):
            yield

    def allow(self, known: Collection[str], hints: Mapping[str, str] | None = None) -> None:
        """Refuse any other key. `hints` has the cures for mistakes that spelling does not explain."""
        for key in self.keys:
            if key not in known:
                cure = (hints or {}).get(str(key).lower()) or suggest(str(key)[:60], known)
                raise InputError(f"{self.label or 'the file'} has an unknown key '{key!s:.60}': {cure}")

    def check_format(self, version: int) -> None:
        if "format" in self and self.number("format") != version:
            raise self.error(f"format = {self['format']} needs another rocklode: this one reads {version}")

    def number(self, key: str, unit: str = "") -> float:
        value = self[key]
        with self.blamed(key):
            return quantity(value, unit)

    def numbers(self, **units: str) -> dict[str, Any]:
        """Those of the named quantities that are given, each in its unit."""
        return {key: self.number(key, unit) for key, unit in units.items() if key in self}

    def is_bare(self, key: str) -> bool:
        """Whether `key` is a number without a unit."""
        value = self.keys.get(key)
        if isinstance(value, str):
            return value.strip()[-1:].isdigit() and "/" not in value
        return isinstance(value, int | float)

    def text(self, key: str, default: str | None = None) -> str:
        value = self[key] if default is None else self.keys.get(key, default)
        if not isinstance(value, str):
            raise self.error(f"{key} must be text in quotes, not {value!r:.60}")
        if len(value) > MAX_TEXT:
            raise self.error(f"{key} is longer than the limit of {MAX_TEXT} characters")
        return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", value).split())

    def path(self, key: str) -> Path:
        """A file, relative to the case file. Either kind of slash separates folders."""
        self.text(key)
        return self.folder / self[key].strip().replace("\\", "/").replace("\0", "")

    def table(self, key: str) -> Table:
        """The table under `key`; an empty one where it is absent."""
        label = f"[{self.label.strip('[]')}.{key}]" if self.label else f"[{key}]"
        value = self.keys.get(key, {})
        if not isinstance(value, Mapping):
            raise self.error(f"{key} must be one table: put its keys under the header {label}")
        return dataclasses.replace(self, keys=value, label=label)

    def tables(self, key: str) -> list[Table]:
        """The repeated tables under `key`."""
        value = self.keys.get(key, [])
        items = [value] if isinstance(value, Mapping) else value
        if not isinstance(items, list) or not all(isinstance(item, Mapping) for item in items):
            raise self.error(f"{key} must be tables: put the keys of each under a header [[{key}]]")
        return [dataclasses.replace(self, keys=k, label=f"[[{key}]] {i}") for i, k in enumerate(items, 1)]


def synonym_hints(synonyms: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    """For `Table.allow`, from other programs' names for each of our keys."""
    return {word: f"write {key}" for key, words in synonyms.items() if key in known for word in words.split()}
