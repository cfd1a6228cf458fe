"""The record from which a study resumes: a line of JSON for the plan, then one for each slope as it ends."""

import contextlib
import dataclasses
import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from rocklode.errors import InputError
from rocklode.studies.running.stored import outcome_of
from rocklode.studies.running.tasks import Answer

JOURNAL, RESULTS, REPORT = "slopes.jsonl", "results.csv", "report.html"
FORMAT, FORMAT_VERSION = "rocklode-study", 1


@dataclasses.dataclass(frozen=True)
class Journal:
    """`answers` holds every slope that has ended, by its fingerprint."""

    file: BinaryIO
    answers: dict[str, Answer]

    def save(self, fingerprint: str, answer: Answer) -> None:
        self.write({"slope": fingerprint, **dataclasses.asdict(answer)})
        self.answers[fingerprint] = answer

    def write(self, record: dict[str, Any]) -> None:
        self.file.write(json.dumps(record).encode() + b"\n")
        self.file.flush()
        os.fsync(self.file.fileno())


def digest_of(fingerprints: Sequence[str]) -> str:
    """By which a folder knows its plan."""
    return hashlib.sha256(" ".join(sorted(set(fingerprints))).encode()).hexdigest()[:24]


def read_journal(folder: Path) -> tuple[dict[str, Any], dict[str, Answer]]:
    """The last plan's line and the answers; both empty for a new folder. `open_journal` reports faults."""
    try:
        return _parse((folder / JOURNAL).read_bytes(), folder / JOURNAL)
    except OSError:
        return {}, {}


@contextlib.contextmanager
def open_journal(folder: Path, fingerprints: Sequence[str], update: bool, **notes: Any) -> Iterator[Journal]:
    """Hold the folder against other runs. Another plan's folder is refused, unless `update` is set.

    `notes` go into the plan's line.
    """
    plan = digest_of(fingerprints)
    with _locked(folder), (folder / JOURNAL).open("a+b") as file:
        file.seek(0)
        content = file.read()
        header, answers = _parse(content, folder / JOURNAL)
        changed = header.get("plan") != plan
        if changed and answers and not update:
            raise InputError(_refusal(folder, len(answers.keys() & set(fingerprints))))
        if content[-1:] not in (b"", b"\n"):
            file.write(b"\n")  # a kill cut the last line short
        journal = Journal(file, answers)
        if changed:
            for stale in (RESULTS, REPORT) if header else ():
                (folder / stale).unlink(missing_ok=True)
            journal.write({"format": FORMAT, "format_version": FORMAT_VERSION, "plan": plan, **notes})
        yield journal


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another study is running in {folder}: let it end, or choose another folder"
        ) from None
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to {folder}: {reason}. Choose another folder") from None
    try:
        yield
    finally:
        lock.release()


def _parse(content: bytes, path: Path) -> tuple[dict[str, Any], dict[str, Answer]]:
    """The last plan's header, and the final answers. A damaged line costs only its slope's time."""
    header, answers = {}, {}
    for line in content.splitlines():
        try:
            record = dict(json.loads(line))
            if record.get("format") == FORMAT:
                header = record
            elif record["final"]:
                fingerprint = record.pop("slope")
                older = {"outcome": outcome_of(record["status"]), "revision": 0}
                answers[fingerprint] = Answer(**{**older, **record, "warnings": tuple(record["warnings"])})
        except ValueError, TypeError, KeyError, AttributeError:
            continue
        if header.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(
                f"{path} has format {header['format_version']}, and this rocklode reads {FORMAT_VERSION}: "
                "choose another folder"
            )
    return header, answers


def _refusal(folder: Path, reusable: int) -> str:
    return (
        f"the plan, or a file that it uses, has changed since the study in {folder} began. Choose another "
        f"folder, or add --update to replace its results; {reusable} finished slopes are unchanged and would "
        "be reused"
    )
