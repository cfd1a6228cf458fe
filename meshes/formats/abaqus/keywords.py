"""The syntax of an Abaqus input file: keyword lines, each with its options and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from meshes.errors import GeometryError
from meshes.formats.common import decode, read_bytes

MAX_INCLUDES = 100


@dataclass
class Keyword:
    """A keyword in lower case without spaces, its options, and its data lines with their places."""

    name: str
    options: dict[str, str]
    where: str
    rows: list[tuple[str, list[str]]] = field(default_factory=list)

    def option(self, key: str) -> str:
        """An option that must be there."""
        if not self.options.get(key):
            raise GeometryError(f"{self.where}: *{self.name.upper()} needs {key.upper()}=.")
        return self.options[key]


def read_keywords(path: Path) -> list[Keyword]:
    """The keywords of a file and of those that it includes."""
    keywords: list[Keyword] = []
    for where, line in _lines(path, "Line {}", []):
        if line.startswith("*"):
            keywords.append(_keyword(line, where))
        elif keywords:
            keywords[-1].rows.append((where, [word.strip(' \t"') for word in line.rstrip(", \t").split(",")]))
    return keywords


def _keyword(line: str, where: str) -> Keyword:
    name, *options = re.findall(r'(?:"[^"]*"|[^,])+', line)
    pairs = (option.partition("=") for option in options)
    return Keyword(
        "".join(name[1:].lower().split()), {k.strip().lower(): v.strip(' \t"') for k, _, v in pairs}, where
    )


def _lines(path: Path, label: str, included: list[Path]) -> Iterator[tuple[str, str]]:
    """Each line that is not a comment, with continued keywords joined and named files read in."""
    lines = [line.strip() for line in decode(read_bytes(path)).split("\n")]
    for index, line in enumerate(lines):
        if not line or line.startswith("**"):
            continue
        where, following = label.replace("{}", str(index + 1), 1), index + 1
        while line[0] == "*" and line[-1] == "," and "".join(lines[following : following + 1])[:1].isalpha():
            if "=" not in lines[following] and not lines[following].lower().startswith(
                ("generate", "internal")
            ):
                break
            line, lines[following], following = line + lines[following], "", following + 1
        keyword = _keyword(line, where) if line[0] == "*" else None
        if not keyword or keyword.name != "include":
            yield where, line
        if keyword and keyword.name in ("include", "node", "element") and "input" in keyword.options:
            included.append(other := path.parent / keyword.option("input").replace("\\", "/"))
            if len(included) > MAX_INCLUDES or other == path:
                raise GeometryError(f"{where}: files include one another in a circle. Remove the *INCLUDE.")
            if not other.is_file():
                raise GeometryError(f"{where} includes {other}, which is missing. Put it there.")
            yield from _lines(other, f"Line {{}} of {other.name}", included)
