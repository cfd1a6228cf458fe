"""Opening and saving case files, with a draft of each that has unsaved edits."""

import contextlib
import dataclasses
import hashlib
import json
from pathlib import Path

from rocklode.app.files.folder import Folder, is_case, numbered, write_whole
from rocklode.cases.parsing.toml_files import MAX_BYTES
from rocklode.errors import InputError
from rocklode.presentation.serialise import stamp
from rocklode.shipped import example_path
from rocklode.text import decode, read_bytes

DRAFTS = ".rocklode-drafts"
DRAFT_FORMAT = 1


class ChangedOnDisk(InputError):
    """Saving would replace what the user has not seen. `version` is that of the file as it now is."""

    def __init__(self, message: str, version: str | None) -> None:
        super().__init__(message)
        self.version = version


@dataclasses.dataclass(frozen=True)
class Opened:
    """A case's `text`, and the `version` of the file that it was edited from: None where there was none.

    `saved` is the text before any edit.
    """

    name: str
    text: str
    saved: str
    version: str | None
    notes: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class Cases:
    folder: Folder

    def open(self, name: str) -> Opened:
        """The file, or its draft if it has one."""
        path = self._path(name)
        name = self.folder.name(path)
        if draft := _read_draft(self._draft_path(name)):
            notes = ["Your unsaved edits were restored."]
            if draft.version != _version_of(path):
                notes.append(f"{name} has changed on disk since you made them.")
            return dataclasses.replace(draft, notes=tuple(notes))
        data = read_bytes(path, MAX_BYTES)
        text, code_page = decode(data, name)
        guess = f"{name} was read as {code_page}: check its letters before you save it, as UTF-8."
        notes = [guess] * bool(code_page)
        return Opened(name, text, text, _digest(data), tuple(notes))

    def example(self, example: str) -> Opened:
        """A shipped case, under a name that no file or draft has."""
        source = example_path(example)
        taken, text = self.drafts(), source.read_text("utf-8")
        paths = numbered(self.folder.root / source.name)
        name = next(path.name for path in paths if not path.exists() and path.name not in taken)
        return Opened(name, text, text, None)

    def save(self, name: str, text: str, version: str | None) -> Opened:
        """Write the file if it is still at `version`, or else raise ChangedOnDisk."""
        path = self._path(name)
        name = self.folder.name(path)
        if (found := _version_of(path)) not in (version, None):
            how = "has changed on disk since it was opened" if version else "exists already"
            raise ChangedOnDisk(f"{name} {how}.", found)
        is_windows = found is not None and b"\r\n" in read_bytes(path, MAX_BYTES).replace(b"\0", b"")
        data = (text.replace("\n", "\r\n") if is_windows else text).encode()
        write_whole(path, data)
        self.discard(name)
        return Opened(name, text, text, _digest(data))

    def keep(self, draft: Opened) -> None:
        """Store unsaved edits, or drop the draft where there are none."""
        if draft.text == draft.saved:
            return self.discard(draft.name)
        path = self._draft_path(draft.name)
        with contextlib.suppress(OSError):  # writing then gives the reason
            path.parent.mkdir(exist_ok=True)
        record = {**stamp("draft", DRAFT_FORMAT), "case": dataclasses.asdict(draft)}
        write_whole(path, json.dumps(record).encode())

    def discard(self, name: str) -> None:
        path = self._draft_path(name)
        with contextlib.suppress(OSError):
            path.unlink()
            path.parent.rmdir()

    def drafts(self) -> list[str]:
        """The cases with unsaved edits, the latest first."""
        paths = sorted(self.folder.path(DRAFTS).glob("*.json"), key=lambda path: -path.lstat().st_mtime)
        return [draft.name for path in paths if not path.is_symlink() and (draft := _read_draft(path))]

    def _path(self, name: str) -> Path:
        path = self.folder.path(name)
        if not is_case(path.name):
            raise InputError(f"the name of a case file ends in .toml, and {name:.80} does not")
        return path

    def _draft_path(self, name: str) -> Path:
        return self.folder.path(f"{DRAFTS}/{_digest(self.folder.name(self._path(name)).encode())}.json")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _version_of(path: Path) -> str | None:
    return _digest(read_bytes(path, MAX_BYTES)) if path.exists() else None


def _read_draft(path: Path) -> Opened | None:
    try:
        return Opened(**json.loads(path.read_bytes())["case"])
    except OSError, ValueError, KeyError, TypeError:
        return None
