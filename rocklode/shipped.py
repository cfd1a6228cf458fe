"""The example cases that come with the package."""

from pathlib import Path

from rocklode.errors import InputError

FOLDER = Path(__file__).with_name("examples")
FIRST = "que"


def list_examples() -> dict[str, str]:
    """Each example's name, and the line that describes it."""
    files = sorted(FOLDER.glob("*.toml"), key=lambda file: (file.stem != FIRST, file.stem))
    return {file.stem: file.read_text("utf-8").partition("\n")[0].lstrip("# ") for file in files}


def example_path(name: str = FIRST) -> Path:
    """Find a shipped case file, for `read_case`.

    Args:
        name: one of those that `rocklode example` lists.

    Returns:
        The file's path.

    Raises:
        InputError: if there is no such example.

    >>> example_path("open-pit").name
    'open-pit.toml'
    """
    from constitutive.errors import suggest

    stem = name.lower().removesuffix(".toml")
    if stem not in (known := list_examples()):
        raise InputError(f"there is no example '{name}': {suggest(stem, known)}")
    return FOLDER / f"{stem}.toml"
