"""The code cache: derived source and machine code, on disk.

An entry is named by a hash of all it was made from, carries a checksum and appears atomically. So a
read-only, damaged or shared folder costs time and never correctness.
"""

import contextlib
import functools
import hashlib
import logging
import os
import uuid
from pathlib import Path

import platformdirs

LOG = logging.getLogger("constitutive.compile")
CHECKSUM_SIZE = hashlib.sha256().digest_size
#: For each built-in formula's class, a hash of the files that fix it, as they were when it was loaded.
FIXED_BY_FILES: dict[type, str] = {}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@functools.cache
def source_digest(*paths: Path) -> str:
    """A hash of the given files, and of the Python files under the given folders, as first read."""
    files = [file for path in paths for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])]
    return digest(*(hashlib.sha256(file.read_bytes()).digest() for file in files))


def folder() -> Path:
    return Path(os.environ.get("ROCKLODE_CACHE") or platformdirs.user_cache_dir("rocklode", appauthor=False))


def load(key: str) -> bytes | None:
    """The entry's content, or None where it is missing or damaged."""
    try:
        stored = (folder() / key).read_bytes()
    except OSError:
        return None
    content = stored[CHECKSUM_SIZE:]
    return content if stored[:CHECKSUM_SIZE] == _checksum(key, content) else None


def store(key: str, content: bytes) -> None:
    draft = folder() / f"{key}.{uuid.uuid4().hex}.part"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(key, content) + content)
        draft.replace(folder() / key)
    except OSError:
        _report_read_only(folder())
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@functools.cache
def report_compiling() -> None:
    LOG.info("Compiling for this machine. It is done once, and takes up to a minute.")


@functools.cache
def _report_read_only(path: Path) -> None:
    LOG.info("Cannot write to %s, so every run compiles. Set ROCKLODE_CACHE to a writable folder.", path)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
