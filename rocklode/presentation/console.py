"""Talking to a terminal. Progress, notices and warnings go to standard error."""

import codecs
import contextlib
import logging
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import click

from rocklode.errors import InputWarning

SPELLINGS = {
    **dict.fromkeys("–—−", "-"),
    **{"°": " deg", "±": "+/-", "≥": ">=", "≤": "<=", "×": "x", "·": "*", "≈": "~", "√": "sqrt"},
    **{"∞": "inf", "→": "->", "′": "'", "’": "'", "…": "...", "λ": "lambda"},
}
SPELL = "rocklode-spell"  # the name of our handler of encoding errors
#: A log gets news at most so often, which leaves quick work silent, and a sign of life after so long.
QUIET_SECONDS, REPEAT_SECONDS = 2.0, 30.0


def spell_what_cannot_be_encoded() -> None:
    """Print σ3 as sigma3 on a console or pipe whose code page has no Greek."""
    codecs.register_error(SPELL, _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def _spelling(character: str) -> str:
    if character in SPELLINGS:
        return SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and "WITH" not in name:
        return name.split()[-1].lower() if "SMALL" in name else name.split()[-1].title()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def note(message: str) -> None:
    """A line on standard error that leaves any progress bar whole."""
    bars = sys.modules.get("tqdm")
    with bars.tqdm.external_write_mode(sys.stderr) if bars else contextlib.nullcontext():
        click.echo(message, err=True)


class Notices(logging.Handler):
    """Prints the compiler's notices, and prints and keeps each warning once.

    `wording` puts a message into the units in which the user wants to read it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        self.wording: Callable[[str], str] = str
        self._others: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())

    def add(self, warning: str) -> None:
        if warning not in self.messages:
            self.messages.append(warning)
            note(f"Warning: {self.wording(warning)}")

    def show(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        """Stands in for `warnings.showwarning`."""
        if issubclass(category, InputWarning):
            self.add(str(message))
        elif str(message) not in self._others:
            self._others.add(str(message))
            note(f"{category.__name__}: {message}")


@contextlib.contextmanager
def notices(handler: Notices) -> Iterator[Notices]:
    logger = logging.getLogger("constitutive.compile")
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield handler
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def progress(iterable: Iterable[Any] | None = None, **options: Any) -> Any:
    """A tqdm bar on standard error, which clears itself and is silent unless that is a terminal."""
    from tqdm import tqdm

    defaults = {"file": sys.stderr, "disable": None, "leave": False, "dynamic_ncols": True}
    return tqdm(iterable, **{**defaults, **options})


class Status:
    """What long work is doing: one changing line on a terminal, and plain lines in a log."""

    def __init__(self, text: str, bar: Any) -> None:
        self._text, self._bar, self._logged, self._lock = text, bar, "", threading.Lock()
        self._began = self._logged_at = time.monotonic()

    def show(self, text: str) -> None:
        """News that a log may skip, if more follows at once."""
        self._text = text
        if self._bar is not None:
            self._bar.set_description_str(text)

    def tell(self, text: str) -> None:
        """News that a log always gets."""
        with self._lock:
            self.show(text)
            if self._bar is None:
                self._log()

    def follow(self, ended: threading.Event) -> None:
        """Keep the clock or the log going while the work itself is silent."""
        while not ended.wait(QUIET_SECONDS if self._bar is None else 1.0):
            with self._lock:
                if self._bar is not None:
                    self._bar.refresh()
                elif self._text != self._logged or time.monotonic() - self._logged_at >= REPEAT_SECONDS:
                    self._log()

    def _log(self) -> None:
        line = "Still working" if self._text == self._logged else self._text
        self._logged, self._logged_at = self._text, time.monotonic()
        note(f"{line} [{self._logged_at - self._began:.0f} s]")


@contextlib.contextmanager
def status(text: str) -> Iterator[Status]:
    """A Status on standard error, which begins with `text`."""
    # A log needs no bar, and tqdm is slow to load.
    in_terminal = sys.stderr is not None and sys.stderr.isatty()
    with (
        progress(desc=text, bar_format="{desc} [{elapsed}]")
        if in_terminal
        else contextlib.nullcontext() as bar
    ):
        shown, ended = Status(text, bar), threading.Event()
        follower = threading.Thread(target=shown.follow, args=(ended,), daemon=True)
        follower.start()
        try:
            yield shown
        finally:
            ended.set()
            follower.join()


def columns(rows: Iterable[Sequence[object]], indent: str = "") -> str:
    """Rows of cells as lines of left-aligned columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    count = max(map(len, cells), default=0)
    widths = [max((_width(row[i]) for row in cells if i < len(row) - 1), default=0) for i in range(count)]
    return "\n".join((indent + "  ".join(map(_padded, row, widths, strict=False))).rstrip() for row in cells)


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - _width(cell))


def _width(cell: str) -> int:
    """The places that a cell takes once printed: σ may be spelled out, and a Chinese letter takes two."""
    if getattr(sys.stdout, "errors", None) == SPELL:
        cell = cell.encode(sys.stdout.encoding, SPELL).decode(sys.stdout.encoding)
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in cell)
