"""Writing a routine's files without losing a user's edits."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

#: Records what was written, so that an edited file can be told from an outdated one.
MANIFEST = ".rocklode-export.json"


def edited_files(files: Mapping[str, str], folder: Path) -> list[Path]:
    """The files in `folder` that writing `files` would replace, and that no export left as they are."""
    written = _read_manifest(folder)
    return [
        path
        for name, text in files.items()
        if (path := folder / name).exists()
        and (path.is_dir() or _digest(path.read_bytes()) not in (written.get(name), _digest(text.encode())))
    ]


def with_manifest(files: Mapping[str, str], folder: Path) -> dict[str, str]:
    """`files` and the manifest that `folder` should have once they are in it."""
    digests = _read_manifest(folder) | {name: _digest(text.encode()) for name, text in files.items()}
    return {**files, MANIFEST: json.dumps({"format_version": 1, "sha256": digests}, indent=2) + "\n"}


def _digest(content: bytes) -> str:
    # Version control may have changed the line ends, which is no edit.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _read_manifest(folder: Path) -> dict[str, str]:
    """Nothing where it is missing or damaged, so that every differing file counts as edited."""
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes())["sha256"])
    except OSError, ValueError, LookupError, TypeError:
        return {}
