"""The package's exceptions."""

import difflib
import re
from collections.abc import Collection, Iterable

from rocklode_errors import InputError


class MaterialError(InputError):
    """A material or criterion cannot be used as given. The message names the key and the cure."""


class ReturnMappingError(ArithmeticError):
    """The stress update did not converge at some point."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    return "choose from " + ", ".join(by_lower_case.values())


def refuse_unknown_keys(owner: str, keys: Iterable[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            raise MaterialError(f"{owner} has no key '{key}': {suggest(key, known)}")


def plain_name(name: object) -> str:
    """A name in lower case, with hyphens for any kind of dash or space."""
    return re.sub(r"[\s_–—]+", "-", str(name).strip().lower())
