"""Users' text files, in whichever encoding they were saved."""

import codecs
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from rocklode.errors import InputError, InputWarning

MAX_BYTES = 10_000_000
# UTF-32 comes first: its little-endian mark begins like that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> bytes:
    """A file's content, or an InputError that says why there is none."""
    try:
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder: name a file")
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB")
    return data


def read_text(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES, encoding: str | None = None) -> str:
    """A file's text, with plain line ends.

    UTF-8, UTF-16 and UTF-32 are recognised. Any other code page is guessed, with an InputWarning.
    """
    text, code_page = decode(read_bytes(path, max_bytes), path, encoding)
    if code_page:
        warn_of_code_page(path, code_page)
    return text


def decode(
    data: bytes, path: object, encoding: str | None = None, sense: Callable[[str], int] | None = None
) -> tuple[str, str]:
    """The text, and the name of its code page if that was guessed. More `sense` overrules the detector."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf", b"\x1f\x8b")):
        raise InputError(f"{path} is a document, workbook or archive: save it as plain text")
    encoding, code_page = encoding or _marked_encoding(data), ""
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise InputError(f"{path} is not valid {encoding} text: save it again as UTF-8") from None
        text, code_page = ("\0", "") if b"\0" in data else _guessed(data, sense)
    except LookupError, ValueError:
        raise InputError(f"the encoding '{encoding}' is unknown: try utf-8 or cp1252") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return re.sub("\r{1,2}\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a")), code_page


def warn_of_code_page(path: object, name: str) -> None:
    advice = "if letters look wrong, save it as UTF-8"
    warnings.warn(InputWarning(f"{path} was read as {name}: {advice}"), stacklevel=3)


def _guessed(data: bytes, sense: Callable[[str], int] | None) -> tuple[str, str]:
    from meshes.code_pages import NAMES, code_pages

    pages = code_pages(data)
    page = max(pages, key=lambda page: sense(data.decode(page, "replace"))) if sense else pages[0]
    return data.decode(page, "replace"), NAMES[page]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:400:2].count(0) > len(data[:400]) / 4:
            return encoding
    return None
