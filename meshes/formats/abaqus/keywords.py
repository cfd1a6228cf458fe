"""The syntax of an Abaqus input file: keyword lines, each with its options and data lines.

As in Abaqus, blanks and letter case do not count in a keyword line, and a name may be cut short.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from meshes.errors import GeometryError
from meshes.formats.common import MAX_BYTES, decode, read_bytes

MAX_INCLUDES = 1_000
MAX_NESTING = 20
SHORTEST = 3  # letters of a shortened keyword
#: The keywords that we read, with every option that we honour or that cannot change the mesh.
OPTIONS = {
    "include": "input",
    "part": "name",
    "endpart": "",
    "instance": "name part",
    "endinstance": "",
    "node": "nset input system",
    "element": "type elset input",
    "nset": "nset elset generate instance internal unsorted",
    "elset": "elset generate instance internal unsorted",
    "solidsection": "elset material orientation controls refnode nodalthickness",
    "surface": "name type internal trim combine crop filletradius maxratio noffset nothick property "
    "regiontype scalethick",
    "modelchange": "add remove activate type",
}
#: Keywords that would change the mesh, so that passing over them would give another one.
GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system", "import", "imperfection")
KEYWORD_LINE = re.compile(r"^[ \t]*\*.*", re.MULTILINE)


@dataclass
class Keyword:
    """A keyword in lower case without spaces, its options, and the text of its data lines.

    Each of the `blocks` has the pattern of its place, the number of its first line, and its text.
    """

    name: str
    options: dict[str, str]
    where: str
    title: str
    blocks: list[tuple[str, int, str]] = field(default_factory=list)

    def option(self, key: str) -> str:
        """An option that must be there."""
        if not self.options.get(key):
            raise GeometryError(f"{self.where}: {self.title} needs {key.upper()}=.")
        return self.options[key]

    def is_set_to(self, key: str, value: str) -> bool:
        """Whether an option has its default `value`: in full, in short, or by being absent."""
        return value.startswith("".join(self.options.get(key, "").lower().split()))

    @property
    def rows(self) -> Iterator[tuple[str, list[str]]]:
        """The place and the words of each data line."""
        for source, first, text in self.blocks:
            for number, line in enumerate(text.split("\n"), first):
                if line := line.strip():
                    yield (
                        f"Line {number}{source}",
                        [word.strip(' \t"') for word in line.rstrip(", \t").split(",")],
                    )

    def count_rows(self) -> int:
        """The data lines that are not continued, counted without parsing them."""
        return sum(len(re.findall(r"\d[ \t]*$", text, re.MULTILINE)) for *_, text in self.blocks)


def read_keywords(path: Path) -> list[Keyword]:
    """The keywords of a file and of those that it includes."""
    deck = _Deck(path.parent)
    deck.read([path])
    return deck.keywords


def included_files(path: Path, check: Callable[[Path], object] = Path) -> list[Path]:
    """Every file that a deck includes, at any depth. `check` may refuse each before it is touched."""
    deck = _Deck(path.parent, check)
    deck.read([path])
    return deck.files[1:]


@dataclass
class _Deck:
    folder: Path
    check: Callable[[Path], object] = Path
    keywords: list[Keyword] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    size: int = 0

    def read(self, stack: list[Path]) -> None:
        """Add the last of the files, which each include the next."""
        self.check(stack[-1])
        content = read_bytes(stack[-1])
        self.files.append(stack[-1])
        self.size += len(content)
        if len(self.files) > MAX_INCLUDES or self.size > MAX_BYTES:
            raise GeometryError(
                f"The deck has over {MAX_INCLUDES} files or {MAX_BYTES / 1e6:.0f} MB. Export the mesh alone."
            )
        source = f" of {stack[-1].name}" * (len(stack) > 1)
        for number, line, data_line, data in _split(decode(content)):
            if line and not line.startswith("**"):
                keyword = _keyword(line, f"Line {number}{source}")
                self.keywords += [keyword] * (keyword.name != "include")
                if keyword.name == "include" or (keyword.name in OPTIONS and "input" in keyword.options):
                    self.read([*stack, self._find(keyword, stack)])
            if self.keywords and data.strip():
                self.keywords[-1].blocks.append((source, data_line, data))

    def _find(self, keyword: Keyword, stack: list[Path]) -> Path:
        """Abaqus looks in the folder of the job. Other programs look beside the file that includes."""
        name = keyword.option("input").replace("\\", "/")
        places = [self.folder / name, stack[-1].parent / name]
        for place in places:
            self.check(place)
        found = next(filter(None, map(_existing, places)), None)
        if found is None:
            raise GeometryError(f"{keyword.where} includes {places[0]}, which is missing. Put it there.")
        if len(stack) > MAX_NESTING or any(map(found.samefile, stack)):
            raise GeometryError(
                f"{keyword.where}: files include one another in a circle. Remove the *INCLUDE."
            )
        return found


def _existing(path: Path) -> Path | None:
    """A deck from Windows may spell a file's name in another letter case."""
    try:
        alike = (
            [path]
            if path.is_file()
            else [p for p in path.parent.iterdir() if p.name.lower() == path.name.lower()]
        )
        return next((other for other in alike if other.is_file()), None)
    except OSError, ValueError:
        return None


def _split(text: str) -> Iterator[tuple[int, str, int, str]]:
    """Each keyword or comment line with its number, and the data that follow with theirs."""
    number = 1
    starts = [match.start() for match in KEYWORD_LINE.finditer(text)]
    for start, end in zip([0, *starts], [*starts, len(text)], strict=True):
        chunk = text[start:end]
        if not KEYWORD_LINE.match(chunk):
            yield number, "", number, chunk
        else:
            line, _, data = chunk.partition("\n")
            line, taken = line.strip(), 1
            while line.endswith(",") and not line.startswith("**") and _continues(data) and taken < 20:
                more, _, data = data.partition("\n")
                line, taken = line + more.strip(), taken + 1
            yield number, line, number + taken, data
        number += chunk.count("\n")


def _continues(data: str) -> bool:
    """Whether options follow a trailing comma, which some programs also leave before their data."""
    first = re.match(r"[ \t]*([A-Za-z][A-Za-z ]*)(=|,|$)", data[:300], re.MULTILINE)
    if not first:
        return False
    word = "".join(first[1].lower().split())
    flags = ("generate", "internal", "unsorted", "remove", "add")
    return first[2] == "=" or (len(word) >= SHORTEST and _completed(word, flags) in flags)


def _keyword(line: str, where: str) -> Keyword:
    written, *options = re.findall(r'(?:"[^"]*"|[^,])+', line[:5_000])
    name = "".join(written[1:].lower().split())
    name = _completed(name, [*OPTIONS, *GENERATORS]) if len(name) >= SHORTEST else name
    keyword = Keyword(name, {}, where, " ".join(written.upper().split())[:60])
    for key, _, value in (option.partition("=") for option in options if option.strip()):
        key = "".join(key.lower().split())
        if name in OPTIONS and (key := _completed(key, OPTIONS[name].split())) not in OPTIONS[name].split():
            raise GeometryError(
                f"{where}: the option {key.upper():.40} of {keyword.title} is not read, and may "
                "change the mesh. "
                "Spell it in full, or export the mesh without it."
            )
        keyword.options[key] = value.strip(' \t"')
    return keyword


def _completed(short: str, names: Collection[str]) -> str:
    """The one name that begins so, or else the word as it is."""
    found = [name for name in names if name.startswith(short)]
    return found[0] if len(found) == 1 else short
