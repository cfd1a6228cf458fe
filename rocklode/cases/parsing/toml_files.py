"""TOML files, with syntax errors that a non-programmer can mend."""

import os
import re
import tomllib
from typing import Any

from rocklode.errors import InputError
from rocklode.text import read_text

MAX_BYTES = 2_000_000
#: Text pasted from a report or an e-mail brings spaces that nobody can see, and that TOML forbids.
UNSEEN = str.maketrans("\u00a0\u2009\u202f", "   ", "\u200b\ufeff")
#: What a faulty line may look like, and the cure.
CURES = (
    (r"[^\x00-\x7f]\\", "save the file as UTF-8"),
    (r"[“”‘’„]", 'use straight quotes ("), not curly ones'),
    (r"=\s*[-+]?\d+,\d", "use a decimal point, and no separator of thousands"),
    (r"=\s*[-+]?[\d.]+\s*(?![eE][-+]?\d)[A-Za-z°%]", 'put a number and its unit in quotes, as in "30 MPa"'),
    (r"[=\[,]\s*[-+]?\.\d|\d\.\s*($|[,\]#])", "a number needs a digit on each side of its point, as in 0.5"),
    (r'"[^"]*\\', "write a path with / between its folders"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r"=\s*[−–]", "use a plain hyphen as the minus sign"),
    (r"=\s*[A-Za-z]", 'put text in quotes, as in criterion = "que"'),
    (r"=\s*(#|$)", "the value is missing"),
    (r"^```", "remove this line, which came with text copied from a web page"),
    (r"^\s*(;|//)", "a comment starts with #"),
    (r"^\s*\w+\s*:", "write key = value"),
)


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file in any common encoding."""
    return parse_toml(read_text(path, MAX_BYTES), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    text = text.translate(UNSEEN)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source}: its brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(_explain(str(error), text, source)) from None


def _explain(message: str, text: str, source: str) -> str:
    match = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
    if not match:
        return f"{source} is not valid TOML: {message}. Is a bracket or a quote left open?"
    line = text.split("\n")[int(match[2]) - 1].strip()[:100]
    if re.search("overwrite|twice", match[1]):
        cure = "this is given twice: remove one"
    else:
        cure = next((cure for pattern, cure in CURES if re.search(pattern, line)), match[1])
    return f"{source}, line {match[2]}, is not valid TOML: {cure}\n    {line}"
