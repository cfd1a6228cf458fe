"""Writing a folder of results completely, or not at all."""

import contextlib
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from rocklode.errors import InputError


@contextlib.contextmanager
def output_folder(path: str | os.PathLike[str], ours: str = "") -> Iterator[Path]:
    """Give an empty folder whose files move into `path` once the block has ended without an error.

    Enter it before long work: a place that cannot be written is refused at once. Files of the same name
    in `path` are replaced. `ours` matches the names that only some runs write: older files of those names
    would pass for this run's, so they go too. All others stay.
    """
    target = Path(path).expanduser().resolve()
    home = next(folder for folder in (target, *target.parents) if folder.exists())
    if not home.is_dir():
        raise InputError(f"cannot write to {path}: {home} is a file. Name a folder instead")
    scratch = home / f".rocklode-{os.urandom(4).hex()}"
    try:
        (scratch / "new").mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}. Choose another folder") from None
    try:
        yield scratch / "new"
        _move_in(scratch / "new", target, scratch / "old", ours)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def optional_folder(
    path: str | os.PathLike[str] | None, ours: str = ""
) -> contextlib.AbstractContextManager[Path | None]:
    """`output_folder`, or None where no files are wanted."""
    return contextlib.nullcontext() if path is None else output_folder(path, ours)


def _move_in(new: Path, target: Path, old: Path, ours: str) -> None:
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in _moves(new, target, old, ours):
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
            done.append((source, destination))
    except BaseException as error:
        for source, destination in reversed(done):
            destination.replace(source)
        if isinstance(error, OSError):
            raise InputError(
                f"cannot write {error.filename}: {error.strerror}. Is it open in another program?"
            ) from None
        raise


def _moves(new: Path, target: Path, old: Path, ours: str) -> list[tuple[Path, Path]]:
    moves = []
    for name in sorted(file.relative_to(new) for file in new.rglob("*") if file.is_file()):
        if (target / name).is_dir():
            raise InputError(f"cannot write {target / name}: a folder has that name")
        if (target / name).exists():
            moves.append((target / name, old / name))
        moves.append((new / name, target / name))
    if target.is_dir():
        stale = (file for file in target.iterdir() if re.fullmatch(ours, file.name) and file.is_file())
        moves += [(file, old / file.name) for file in stale if not (new / file.name).exists()]
    return moves
